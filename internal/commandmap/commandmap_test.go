package commandmap

import (
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/testkit"
	"psdbench/internal/yamlfile"
	"psdbench/masks"
	"psdbench/units"
)

// documented returns the manual's two examples.
func documented(t testing.TB) (analyzerMap, lineMap string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/instruments.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1)
	require.Len(t, blocks, 2)
	return blocks[0][1], blocks[1][1]
}

func start(t *testing.T, model string) *sim.Bench {
	t.Helper()
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	require.NoError(t, err)
	bench, err := sim.Start(sim.Config{Spec: spec, Model: model, Faults: []string{"front-panel"}})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, bench.Close()) })
	return bench
}

// assertLikeTheDriver sweeps one bench with a map and another with the built-in driver.
func assertLikeTheDriver(t *testing.T, model, text string, want instruments.Settings) {
	t.Helper()
	m, err := LoadAnalyzer(testkit.File(t, "map.yaml", text))
	require.NoError(t, err)
	var means []float64
	for _, m := range []*instruments.AnalyzerMap{m, nil} {
		analyzer, err := instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: start(t, model).AnalyzerAddress(), Map: m, DCCoupling: true})
		require.NoError(t, err)
		trace, err := analyzer.Sweep(t.Context(), want)
		require.NoError(t, err)
		require.NoError(t, analyzer.Close())
		assert.Equal(t, want, trace.Settings)
		sum := 0.0
		for _, level := range trace.Levels {
			sum += level.Milliwatts()
		}
		means = append(means, 10*math.Log10(sum))
	}
	assert.InDelta(t, means[1], means[0], 0.01, "dB")
}

var sweep = instruments.Settings{
	Span: units.Span{From: 3 * units.MHz, To: 9 * units.MHz}, Points: 601, RBW: 10 * units.KHz, Time: time.Second, Attenuation: 40, Preamp: true,
}

func TestTheManualsAnalyzerMapMeasures(t *testing.T) {
	text, _ := documented(t)
	assertLikeTheDriver(t, "rigol-rsa", text, sweep)
}

const gatedMap = `
limits: {from: 10, to: 4 GHz, reads_low_below: 10 MHz, points: {min: 101, max: 32001}, rbw: [1 MHz, 10 kHz], enbw: 1.065,
  max_attenuation_db: 70, attenuation_step_db: 5, preamp_gain_db: 15, noise_floor_dbm_hz: -150}
reset: "*RST"
setup: [INIT:CONT OFF, "FORM REAL,64", CORR:TRAN OFF]
unit: UNIT:POW DBM
detector: DET RMS
commands: {start: FREQ:STAR, stop: FREQ:STOP, centre: FREQ:CENT, span: FREQ:SPAN, rbw: BAND, vbw: BAND:VID, points: SWE:POIN,
  sweep_time: SWE:TIME, attenuation: INP:ATT, preamp: INP:GAIN:STAT, coupling: INP:COUP, trigger_source: TRIG:SOUR,
  gate: SWE:EGAT, gate_delay: SWE:EGAT:HOLD, gate_length: SWE:EGAT:LENG}
trigger: {free_run: IMM, external: EXT, follows_gate: true}
abort: ABOR
trace: {query: "TRAC? TRACE1", format: real64-little}
overload: {query: "STAT:QUES:POW:COND?", bits: [0, 2]}
`

func TestAMapCanGate(t *testing.T) {
	want := sweep
	want.Trigger = instruments.External
	want.Gate = instruments.Gate{Delay: 200 * time.Microsecond, Length: 300 * time.Microsecond, Period: 750 * time.Microsecond}
	assertLikeTheDriver(t, "rs-fsv", gatedMap, want)

	m, err := LoadAnalyzer(testkit.File(t, "map.yaml", gatedMap))
	require.NoError(t, err)
	assert.Equal(t, "map.yaml", m.Name)
	assert.Equal(t, 5, m.OverloadBits)
	caps := m.Capabilities(false)
	assert.True(t, caps.Gate && caps.ZeroSpan && !caps.BurstGate)
	assert.Equal(t, []units.Hz{10 * units.KHz, units.MHz}, caps.RBWs)
}

func TestTheManualsLineSimulatorMapSetsLoops(t *testing.T) {
	_, text := documented(t)
	m, err := LoadLineSimulator(testkit.File(t, "map.yaml", text))
	require.NoError(t, err)
	simulator, err := instruments.OpenLineSimulator(t.Context(), instruments.LineSimulatorConfig{Address: start(t, "").LineSimulatorAddress(), Map: m})
	require.NoError(t, err)
	for want, set := range map[instruments.Loop]string{{Cable: "Drop-Wire", Length: 123}: "drop-wire:125m", {}: "bypass"} {
		got, err := simulator.Set(t.Context(), want)
		require.NoError(t, err)
		assert.Equal(t, set, got.String())
	}
	_, err = simulator.Set(t.Context(), instruments.Loop{Cable: "T05u", Length: 10})
	require.ErrorContains(t, err, "ask for drop-wire or cat5")
	require.NoError(t, simulator.Close())
}

func TestMistakesNameTheirLine(t *testing.T) {
	analyzerMap, lineMap := documented(t)
	for _, c := range []struct{ old, new, want string }{
		{"  stop:", "  stops:", `:22: unknown key "stops"`},
		{"  stop: FREQ:STOP\n", "", `the key "stop" is missing`},
		{"FREQ:STOP", "FREQ:STOP?", ":22: stop: \"FREQ:STOP?\" is a query"},
		{"FREQ:STOP", "FREQ:STOP 5", ":22: stop: \"FREQ:STOP 5\" needs {value}"},
		{"{value} HZ", "{rbw} HZ", `:23: rbw: "{rbw}" has no meaning`},
		{"{value} HZ", `{value}\n*RST`, "control character"},
		{"enbw: 1.06", "enbw: 1060", ":7: enbw: 1060 is not from"},
		{"4.5 GHz", "4.5", ":4: to: 4.5 Hz is not above"},
		{"max: 10001", "max: 11", ":5: max:"},
		{"format: ascii", "format: real32", ":30: format:"},
		{`, query: "DET?", expect: [RMS, RAV]`, "", ":19: detector: every level depends on this"},
		{"unit: UNIT:POW DBM\n", "", `the key "unit" is missing`},
		{"expect: 0, ", "", ":16: setup: query: and expect: go together"},
		{"  points: SWE:POIN\n", "", "needs a command for the points"},
		{"  preamp:", "  coupling:", "AC coupling reads low"},
		{"  preamp:", "  gate:", "the gate's delay and length"},
		{analyzerMap, "", "map.yaml"},
	} {
		require.Contains(t, analyzerMap, c.old)
		_, err := LoadAnalyzer(testkit.File(t, "map.yaml", strings.Replace(analyzerMap, c.old, c.new, 1)))
		assert.ErrorContains(t, err, c.want)
	}
	for _, c := range []struct{ old, new, want string }{
		{"unit: m", "unit: yd", ":4: unit:"},
		{"step: 5", `pattern: "\\d+"`, "exactly one group"},
		{"step: 5", `pattern: "("`, "the pattern for the length"},
		{"cable: LOOP:CABL\n", "", "the one cable that is fitted"},
		{"error-queue", "opc", ":6: done:"},
		{lineMap, "", "map.yaml"},
	} {
		require.Contains(t, lineMap, c.old)
		_, err := LoadLineSimulator(testkit.File(t, "map.yaml", strings.Replace(lineMap, c.old, c.new, 1)))
		assert.ErrorContains(t, err, c.want)
	}
}

func FuzzMaps(f *testing.F) {
	analyzerMap, lineMap := documented(f)
	for _, seed := range []string{analyzerMap, gatedMap, lineMap} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := yamlfile.Parse("map.yaml", data)
		if err != nil {
			return
		}
		if m, err := analyzer(root); err == nil {
			require.NotEmpty(t, m.Capabilities(true).RBWs)
		}
		root, err = yamlfile.Parse("map.yaml", data)
		require.NoError(t, err)
		if m, err := lineSimulator(root); err == nil {
			require.Positive(t, m.Unit)
		}
	})
}
