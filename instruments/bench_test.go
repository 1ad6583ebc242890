package instruments_test

import (
	"context"
	"flag"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/wire"
	"psdbench/masks"
	"psdbench/scpi"
	"psdbench/units"
)

func TestMain(m *testing.M) {
	// The parallel tests mostly wait for timeouts, so they need not be limited to one a core.
	if err := flag.Set("test.parallel", "64"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m)
}

var line106a = sync.OnceValue(func() *masks.Spec {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	if err != nil {
		panic(err)
	}
	return spec
})

// recorder collects a transcript or a log.
type recorder struct {
	mu   sync.Mutex
	text strings.Builder
}

func (r *recorder) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(p)
}

func (r *recorder) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.String()
}

func startBench(t testing.TB, config sim.Config) *sim.Bench {
	t.Helper()
	config.Spec = line106a()
	bench, err := sim.Start(config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, bench.Close()) })
	return bench
}

// patient suits a test in which no timeout is expected, even on a busy machine, and hasty one that waits for some.
var (
	patient = scpi.Options{Timeout: 20 * time.Second, GreetingWait: time.Nanosecond}
	hasty   = scpi.Options{Timeout: time.Second, GreetingWait: time.Nanosecond}
)

func open(t testing.TB, config instruments.AnalyzerConfig) instruments.Analyzer {
	t.Helper()
	if config.SCPI.Timeout == 0 {
		config.SCPI = patient
	}
	analyzer, err := instruments.OpenAnalyzer(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = analyzer.Close() }) // the tests of Close look at its error
	return analyzer
}

func connect(t testing.TB, address string) *scpi.Session {
	t.Helper()
	session, err := scpi.Open(context.Background(), address, patient)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, session.Close()) })
	return session
}

func query(t testing.TB, session *scpi.Session, message string) string {
	t.Helper()
	reply, err := session.Query(t.Context(), message)
	require.NoError(t, err)
	return reply
}

// tap stands between a driver and the simulated analyzer. It records the messages, and lets a test bend them.
type tap struct {
	session *scpi.Session
	address string

	mu       sync.Mutex
	messages []string
	bend     func(message string, forward func(string) wire.Reply) wire.Reply
}

func newTap(t testing.TB, config sim.Config) *tap {
	t.Helper()
	p := &tap{session: connect(t, startBench(t, config).AnalyzerAddress())}
	p.address = serve(t, wire.Config{}, p)
	return p
}

func serve(t testing.TB, config wire.Config, device wire.Device) string {
	t.Helper()
	server, err := wire.Serve(config, device)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, server.Close()) })
	return server.Address()
}

func (p *tap) Clear() {}

func (p *tap) Handle(ctx context.Context, message string) wire.Reply {
	p.mu.Lock()
	p.messages = append(p.messages, message)
	bend := p.bend
	p.mu.Unlock()
	forward := func(message string) wire.Reply {
		if !scpi.IsQuery(message) {
			_ = p.session.Write(ctx, message) // a failure shows in what the driver reads next
			return wire.Reply{}
		}
		replies, err := p.session.Exchange(ctx, message)
		if err != nil {
			return wire.Reply{}
		}
		return wire.Reply{Data: replies[0].Data, Block: replies[0].Block}
	}
	if bend != nil {
		return bend(message, forward)
	}
	return forward(message)
}

func (p *tap) bendWith(bend func(message string, forward func(string) wire.Reply) wire.Reply) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.bend = bend
}

// answer makes the analyzer give another reply to one message, or ignore it if the reply is empty.
func (p *tap) answer(message, reply string) {
	p.bendWith(func(got string, forward func(string) wire.Reply) wire.Reply {
		switch {
		case got != message:
			return forward(got)
		case reply == "":
			return wire.Reply{}
		}
		return wire.Reply{Data: []byte(reply)}
	})
}

// take returns the messages since the last call.
func (p *tap) take() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	messages := p.messages
	p.messages = nil
	return messages
}

func logTo(r *recorder) zerolog.Logger { return zerolog.New(r) }

// inBand is a free-running sweep that every model can make.
func inBand() instruments.Settings {
	return instruments.Settings{
		Span: units.Span{From: 40 * units.MHz, To: 70 * units.MHz}, Points: 601, RBW: 100 * units.KHz,
		Time: 30 * time.Second, Attenuation: 20,
	}
}

// gated is inBand with a gate inside the downstream burst, which fills the first 583 µs of 750.
func gated() instruments.Settings {
	s := inBand()
	s.Trigger = instruments.External
	s.Gate = instruments.Gate{Delay: 50 * time.Microsecond, Length: 500 * time.Microsecond, Period: 750 * time.Microsecond}
	return s
}

// quickly shortens a sweep whose deadline a test waits for.
func quickly(s instruments.Settings) instruments.Settings {
	s.Time = 10 * time.Millisecond
	return s
}

func sweep(t testing.TB, analyzer instruments.Analyzer, want instruments.Settings) instruments.Trace {
	t.Helper()
	trace, err := analyzer.Sweep(t.Context(), want)
	require.NoError(t, err)
	require.Len(t, trace.Levels, trace.Settings.Points)
	return trace
}

// meanLevel averages the points that are not missing, in power.
func meanLevel(levels []units.DBm) float64 {
	sum, count := 0.0, 0.0
	for _, level := range levels {
		if !math.IsNaN(float64(level)) {
			sum, count = sum+level.Milliwatts(), count+1
		}
	}
	return 10 * math.Log10(sum/count)
}

// linePSD takes levels back to the line, through the 10 dB path and the duty of 28 symbols in 36.
func linePSD(analyzer instruments.Analyzer, trace instruments.Trace, levels []units.DBm) float64 {
	psd := meanLevel(levels) - 10*math.Log10(analyzer.Capabilities().ENBW*float64(trace.Settings.RBW)) + 10
	if trace.Settings.Trigger == instruments.FreeRun {
		psd -= 10 * math.Log10(28.0/36)
	}
	return psd
}
