package instruments_test

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/wire"
	"psdbench/units"
)

func openLine(t *testing.T, config instruments.LineSimulatorConfig) instruments.LineSimulator {
	t.Helper()
	config.SCPI.Timeout, config.SCPI.GreetingWait = patient.Timeout, patient.GreetingWait
	simulator, err := instruments.OpenLineSimulator(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, simulator.Close()) })
	return simulator
}

func TestParseLoop(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]instruments.Loop{
		"B05a:100m": {Cable: "B05a", Length: 100}, "CAT5: 0.2 km": {Cable: "CAT5", Length: 200}, "Bypass": {},
	} {
		got, err := instruments.ParseLoop(text)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "B05a", "B05a:100", ":100m", "B05a:-1m"} {
		_, err := instruments.ParseLoop(text)
		assert.Error(t, err, text)
	}
}

// The losses are those of 100 m by the TNO/EAB model of G.9701 appendix I, between 100 Ω ends.
func TestTheSimulatedLoopAttenuatesTheFarEnd(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{})
	analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true})
	simulator := openLine(t, instruments.LineSimulatorConfig{Address: bench.LineSimulatorAddress()})
	assert.True(t, simulator.Identity().Simulated)

	farEnd := func(loop instruments.Loop, f units.Hz) float64 {
		got, err := simulator.Set(t.Context(), loop)
		require.NoError(t, err)
		require.Equal(t, loop, got)
		want := gated()
		want.Span, want.Attenuation = units.Span{From: f - 10*units.KHz, To: f + 10*units.KHz}, 10
		want.Gate.Delay, want.Gate.Length = 630_000, 90_000 // ns, inside the upstream burst
		return meanLevel(sweep(t, analyzer, want).Levels)
	}
	for cable, losses := range map[string][2]float64{
		"B05a": {6.330, 12.098}, "CAT5": {5.730, 9.834}, "T05u": {5.245, 9.284}, "T05b": {4.817, 8.271}, "T05h": {7.107, 12.962},
	} {
		for i, f := range []units.Hz{10 * units.MHz, 30 * units.MHz} {
			loss := farEnd(instruments.Loop{}, f) - farEnd(instruments.Loop{Cable: cable, Length: 100}, f)
			assert.InDelta(t, losses[i], loss, 0.02, "%s at %v, in dB", cable, f)
		}
	}
}

func TestALoopThatCannotBeSetIsNotRecorded(t *testing.T) {
	t.Parallel()
	transcript := new(recorder)
	config := instruments.LineSimulatorConfig{Address: startBench(t, sim.Config{}).LineSimulatorAddress()}
	config.SCPI.Transcript = transcript
	simulator := openLine(t, config)

	_, err := simulator.Set(t.Context(), instruments.Loop{Cable: "RG6", Length: 10})
	require.ErrorContains(t, err, "the cables are B05a")
	_, err = simulator.Set(t.Context(), instruments.Loop{Cable: "B05a", Length: 20000})
	require.ErrorContains(t, err, "out of range")
	for _, cable := range []string{"B05a;*RST", "B05a\n*RST", "B05a *RST", `"*RST`, "{channel}", ""} {
		_, err = simulator.Set(t.Context(), instruments.Loop{Cable: cable, Length: 10})
		require.ErrorContains(t, err, "not the name of a cable")
	}
	assert.NotContains(t, transcript.String(), "*RST")
}

// fakeLine plays a Spirent DLS or a Telebyte, as far as their manuals and users' scripts show them.
type fakeLine struct {
	model string

	mu       sync.Mutex
	messages []string
	loop     string
	feet     [3]int
	events   int
	// deaf is the number of lengths that it will drop without a word.
	deaf int
	// ignores matches the messages that it does not know.
	ignores *regexp.Regexp
}

const longestFake = 24000

var (
	dlsLength      = regexp.MustCompile(`^:SET:CHAN:(LINE|LEN) (?:([12]), )?(\d+) ft$`)
	telebyteLength = regexp.MustCompile(`^sl:(\d\d):a:(\d+),n$`)
	telebyteRead   = regexp.MustCompile(`^rl:0([12]):1$`)
)

func (f *fakeLine) Clear() {}

func (f *fakeLine) Handle(_ context.Context, message string) wire.Reply {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.messages = append(f.messages, message)
	if f.ignores != nil && f.ignores.MatchString(message) {
		f.events |= 32
		return wire.Reply{}
	}
	reply := f.dls
	if f.model == "458" {
		reply = f.telebyte
	}
	if text := reply(message); text != "" {
		return wire.Reply{Data: []byte(text)}
	}
	return wire.Reply{}
}

func (f *fakeLine) sent() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.messages
}

func atoi(text string) int {
	n, _ := strconv.Atoi(text) // an absent channel is zero
	return n
}

func (f *fakeLine) dls(message string) string {
	const commandError, executionError = 32, 16
	header := map[string]string{"400": "LINE", "6100": "LEN", "6700": "LINE"}[f.model]
	set := dlsLength.FindStringSubmatch(message)
	switch {
	case message == "*IDN?":
		return "Spirent,DLS " + f.model + ",1,1"
	case message == "*ESR?":
		events := f.events
		f.events = 0
		return strconv.Itoa(events)
	case f.model == "400" && message == ":SET:CHAN:LOOP?":
		return f.loop
	case f.model == "400" && strings.HasPrefix(message, ":SET:CHAN:LOOP VARIABLE_"):
		f.loop = strings.Fields(message)[1]
	case f.model == "6700" && message == ":SET:CHAN:LINE?":
		return fmt.Sprintf("1,%d FT,2,%d FT", f.feet[1], f.feet[2])
	case message == ":SET:CHAN:"+header+"?":
		return fmt.Sprintf("%d FT", f.feet[0])
	case set == nil || set[1] != header || (set[2] != "") != (f.model == "6700"):
		f.events |= commandError
	case atoi(set[3]) > longestFake:
		f.events |= executionError
	case f.deaf > 0:
		f.deaf--
	default:
		f.feet[atoi(set[2])] = (atoi(set[3]) + 25) / 50 * 50
	}
	return ""
}

func (f *fakeLine) telebyte(message string) string {
	if read := telebyteRead.FindStringSubmatch(message); read != nil {
		return fmt.Sprintf("0%s:1:%d,N", read[1], f.feet[atoi(read[1])])
	}
	switch set := telebyteLength.FindStringSubmatch(message); {
	case set == nil:
		return "?[005] Invalid Command"
	case atoi(set[1]) > 2:
		return "?[001] Card Not Found"
	case atoi(set[2]) > longestFake || atoi(set[2])%500 != 0:
		return "?[004] Invalid Length"
	default:
		f.feet[atoi(set[1])] = atoi(set[2])
		return "*"
	}
}

func openFake(t *testing.T, fake *fakeLine, channel int) instruments.LineSimulator {
	t.Helper()
	config := instruments.LineSimulatorConfig{Channel: channel}
	served := wire.Config{}
	if fake.model == "458" {
		config.Driver, config.SCPI.Serial.Terminator, served.Terminator = "telebyte458", "cr", "\r"
	}
	config.Address = serve(t, served, fake)
	return openLine(t, config)
}

func TestRealLineSimulatorsGetTheirMakersCommands(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		model, cable string
		ask          units.Metres
		messages     []string
	}{
		{"400", "26AWG", 4010, []string{
			"*IDN?", "*ESR?", ":SET:CHAN:LOOP VARIABLE_26_AWG", "*ESR?", ":SET:CHAN:LINE 4010 ft", "*ESR?", ":SET:CHAN:LOOP?", ":SET:CHAN:LINE?",
		}},
		{"6100", "fitted", 3990, []string{"*IDN?", "*ESR?", ":SET:CHAN:LEN 3990 ft", "*ESR?", ":SET:CHAN:LEN?"}},
		{"6700", "fitted", 4000, []string{"*IDN?", "*ESR?", ":SET:CHAN:LINE 2, 4000 ft", "*ESR?", ":SET:CHAN:LINE?"}},
		{"458", "fitted", 4000, []string{"rl:02:1", "sl:02:a:4000,n", "rl:02:1"}},
	} {
		t.Run(c.model, func(t *testing.T) {
			t.Parallel()
			fake := &fakeLine{model: c.model, events: 32}
			simulator := openFake(t, fake, 2)
			got, err := simulator.Set(t.Context(), instruments.Loop{Cable: strings.ToUpper(c.cable), Length: c.ask * units.Foot})
			require.NoError(t, err)
			assert.Equal(t, c.cable, got.Cable)
			assert.InDelta(t, 1219.2, float64(got.Length), 1e-9, "the length as read, in metres")

			_, err = simulator.Set(t.Context(), instruments.Loop{Cable: "B05a", Length: 100})
			require.ErrorIs(t, err, instruments.ErrUnsupported)
			require.ErrorContains(t, err, "ask for "+c.cable)
			assert.Equal(t, c.messages, fake.sent())

			_, err = simulator.Set(t.Context(), instruments.Loop{Cable: c.cable, Length: 30000 * units.Foot})
			require.ErrorContains(t, err, "was refused")
		})
	}
}

func TestWithoutABypassTheShortestLoopIsRecorded(t *testing.T) {
	t.Parallel()
	got, err := openFake(t, &fakeLine{model: "458", feet: [3]int{0, 500}}, 0).Set(t.Context(), instruments.Loop{})
	require.NoError(t, err)
	assert.Equal(t, "fitted:0m", got.String())
}

func TestADroppedLengthIsSentOnceMore(t *testing.T) {
	t.Parallel()
	for deaf, works := range map[int]bool{1: true, 2: false} {
		t.Run(strconv.Itoa(deaf), func(t *testing.T) {
			t.Parallel()
			_, err := openFake(t, &fakeLine{model: "6700", deaf: deaf}, 1).Set(t.Context(), instruments.Loop{Cable: "fitted", Length: 1000})
			assert.Equal(t, works, err == nil, err)
		})
	}
}

func TestCheckLoopNeedsNoConnection(t *testing.T) {
	t.Parallel()
	loop := instruments.Loop{Cable: "B05a", Length: 100}
	assert.NoError(t, instruments.LineSimulatorConfig{}.CheckLoop(loop))
	assert.NoError(t, instruments.LineSimulatorConfig{Driver: "sim"}.CheckLoop(loop))
	assert.ErrorContains(t, instruments.LineSimulatorConfig{Driver: "dls400"}.CheckLoop(loop), "26AWG or 24AWG")
	assert.ErrorContains(t, instruments.LineSimulatorConfig{Driver: "dls"}.CheckLoop(loop), "choose from")
}
