package scpi_test

import (
	"context"
	"encoding/binary"
	"flag"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"psdbench/internal/wire"
	"psdbench/scpi"
)

func TestMain(m *testing.M) {
	// The parallel tests mostly wait for timeouts, so they need not be limited to one a core.
	if err := flag.Set("test.parallel", "64"); err != nil {
		panic(err)
	}
	goleak.VerifyTestMain(m)
}

const (
	identity = "Example,Analyzer 1,42,1.0"
	// patient is a timeout that no test should reach, and brief is one for tests that wait it out.
	patient = 20 * time.Second
	brief   = 400 * time.Millisecond
)

// levels are exact in 32 bits. The big-endian bytes of the second hold CR and LF.
var levels = []float64{-80, float64(math.Float32frombits(0xC2A00D0A)), -61.25, -100.5}

func encode(values []float64) []byte {
	var data []byte
	for _, v := range values {
		data = binary.BigEndian.AppendUint32(data, math.Float32bits(float32(v)))
	}
	return data
}

// device is a small instrument. "SAY? x" answers x, and "STUCK?" runs until it is cut short.
type device struct {
	trace []byte
	stuck chan struct{} // gets a value when STUCK? starts

	mu       sync.Mutex
	messages []string
}

func newDevice() *device { return &device{trace: encode(levels), stuck: make(chan struct{}, 8)} }

func (d *device) Clear() {}

func (d *device) Handle(ctx context.Context, message string) wire.Reply {
	d.mu.Lock()
	d.messages = append(d.messages, message)
	d.mu.Unlock()
	text, say := strings.CutPrefix(message, "SAY? ")
	switch {
	case say:
		return wire.Reply{Data: []byte(text)}
	case message == "*IDN?":
		return wire.Reply{Data: []byte(identity)}
	case message == "TRAC?":
		return wire.Reply{Data: d.trace, Block: true}
	case strings.HasSuffix(message, "*OPC?"):
		return wire.Reply{Data: []byte("1")}
	case message == "STUCK?":
		d.stuck <- struct{}{}
		<-ctx.Done()
	}
	return wire.Reply{}
}

func (d *device) heard() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.messages)
}

func serve(t testing.TB, config wire.Config, d wire.Device) *wire.Server {
	t.Helper()
	if strings.Contains(string(config.Transport), "serial") && runtime.GOOS != "linux" {
		t.Skip("pseudo-terminals need Linux")
	}
	server, err := wire.Serve(config, d)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, server.Close()) })
	return server
}

func open(t testing.TB, address string, options scpi.Options) *scpi.Session {
	t.Helper()
	s, err := scpi.Open(t.Context(), address, options)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// connect opens a session to a new device.
func connect(t testing.TB, transport wire.Transport, timeout time.Duration, faults ...wire.Fault) (*scpi.Session, *device) {
	t.Helper()
	d := newDevice()
	return open(t, serve(t, wire.Config{Transport: transport, Faults: faults}, d).Address(), scpi.Options{Timeout: timeout}), d
}

// together runs subtests all at once. They mostly wait, so t.Parallel's limit of one a core would waste time.
func together[T ~string](t *testing.T, names []T, test func(*testing.T, T)) {
	var all sync.WaitGroup
	for _, name := range names {
		all.Go(func() { t.Run(string(name), func(t *testing.T) { test(t, name) }) })
	}
	all.Wait()
}

func onEveryTransport(t *testing.T, test func(*testing.T, wire.Transport)) {
	together(t, wire.Transports(), test)
}

// requireInStep checks that each of a few queries gets its own answer.
func requireInStep(t testing.TB, s *scpi.Session) {
	t.Helper()
	for _, word := range []string{"one", "two"} {
		got, err := s.Query(t.Context(), "SAY? "+word)
		require.NoError(t, err)
		require.Equal(t, word, got)
	}
}
