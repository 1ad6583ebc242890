package benchfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/scpi"
	"psdbench/units"
)

const full = `name: Rack 2
lab: Example Labs
operator: night shift
analyzer:
  address: TCPIP::127.0.0.1::5025::SOCKET
  gate: External
  coupling: DC
  timeout: 20s
  calibrated: 2026-03-01
  calibration_due: 2027-03-01
line_simulator: {address: ASRL/dev/ttyUSB0::INSTR, baud: 19200, framing: 7e1, terminator: CRLF, channel: 2}
path:
  - {loss_db: 10, name: pad}
  - {file: balun.csv, extend: true}
far_end: silent
waive: [below-range, RBW, rbw]
uncertainty:
  - {name: amplitude, value_db: 0.5, distribution: normal, k: 2}
  - {name: flatness, value_db: 0.3, distribution: rectangular, band: {from: 0, to: 30 MHz}}
  - {name: mismatch, value_db: 0.2 dB, distribution: u-shaped}
decision_rule: guard-band
accessories: {name: balun, model: B-100, serial: 0012, calibration_due: 2026-12-31}
`

func TestEveryKey(t *testing.T) {
	dir := t.TempDir()
	table := filepath.Join(dir, "balun.csv")
	require.NoError(t, os.WriteFile(table, []byte("frequency_hz,loss_db\n1000000,1\n3000000,2\n"), 0o600))
	b, err := Parse(filepath.Join(dir, "bench.yaml"), []byte(full))
	require.NoError(t, err)

	assert.Equal(t, []string{"Rack 2", "Example Labs", "night shift"}, []string{b.Name, b.Lab, b.Operator})
	assert.False(t, b.Simulated)
	assert.Equal(t, instruments.External, b.Gate)
	assert.True(t, b.Analyzer.DCCoupling)
	assert.Equal(t, 20*time.Second, b.Analyzer.SCPI.Timeout)
	assert.Equal(t, scpi.SerialOptions{Baud: 19200, Framing: "7E1", Terminator: "crlf"}, b.LineSimulator.SCPI.Serial)
	assert.Equal(t, 2, b.LineSimulator.Channel)
	assert.True(t, b.FarEndSilent)
	assert.Equal(t, []string{"below-range", "rbw"}, b.Waive)
	assert.Equal(t, []string{table}, b.Inputs)
	assert.Empty(t, b.Warnings)

	path, err := b.Path(100)
	require.NoError(t, err)
	assert.InDelta(t, 11.5, float64(path.Loss(2*units.MHz)), 1e-9)

	assert.True(t, b.GuardBand)
	require.Len(t, b.Budget, 3)
	for i, want := range []float64{0.25, 0.1732, 0.1414} {
		assert.InDelta(t, want, float64(b.Budget[i].Standard), 1e-4)
	}
	assert.Equal(t, &units.Span{To: 30e6}, b.Budget[1].Band)
	assert.Equal(t, []analysis.Equipment{
		{Role: "analyzer", Calibrated: "2026-03-01", CalibrationDue: "2027-03-01"},
		{Role: "balun", Model: "B-100", Serial: "0012", CalibrationDue: "2026-12-31"},
	}, b.Equipment)
}

func TestDefaultsAreTheSafeOnes(t *testing.T) {
	b, err := Parse("rack-1.yaml", []byte("analyzer: {address: localhost:5025}"))
	require.NoError(t, err)
	assert.Equal(t, "rack-1", b.Name)
	assert.Equal(t, instruments.FreeRun, b.Gate)
	assert.False(t, b.Analyzer.DCCoupling)
	assert.False(t, b.FarEndSilent)
	assert.Nil(t, b.LineSimulator)
	assert.Contains(t, strings.Join(b.Warnings, ""), "taken as 0 dB")

	b, err = Parse("b.yaml", []byte("analyzer: {address: localhost:5025}\npath: {loss_db: -10}"))
	require.NoError(t, err)
	assert.Contains(t, strings.Join(b.Warnings, ""), "b.yaml:2: loss_db: a negative loss is a gain")
}

func TestSimulatedBenches(t *testing.T) {
	b, err := Load("sim")
	require.NoError(t, err)
	assert.True(t, b.Simulated && b.Analyzer.DCCoupling && !b.FarEndSilent)
	assert.Equal(t, instruments.External, b.Gate)
	assert.Equal(t, units.DB(10), *b.Parts[0].Loss)
	assert.NotNil(t, b.LineSimulator)

	b, err = Parse("b.yaml", []byte("analyzer: {address: SIM}\nsim: {transport: HiSLIP, seed: 7, faults: spur, real_time: yes}"))
	require.NoError(t, err)
	assert.True(t, b.Simulated && b.Sim.RealTime)
	assert.Equal(t, "hislip", b.Sim.Transport)
	assert.Equal(t, uint64(7), b.Sim.Seed)
	assert.Equal(t, []string{"spur"}, b.Sim.Faults)
}

func TestErrorsNameLineAndCause(t *testing.T) {
	const lan, simulated = "analyzer:\n  address: 127.0.0.1:5025\n", "analyzer:\n  address: sim\n"
	const term = lan + "uncertainty: {name: a, value_db: 1"
	for text, want := range map[string]string{
		"path: {loss_db: 1}":                        `b.yaml:1: the key "analyzer" is missing`,
		"analyzer:\npath: {loss_db: 1}":             `b.yaml:1: analyzer: the key "address" is missing`,
		"analyzer:\n  address: TCPIP::host::SOCKET": "b.yaml:2: address: ",
		lan + "  gating: burst":                     `b.yaml:3: unknown key "gating"; the nearest known key is "gate"`,
		lan + "  gate: yes":                         `b.yaml:3: gate: "yes" is not one of external, burst, none`,
		lan + "  driver: acme":                      `b.yaml:3: driver: "acme" is not one of`,
		lan + "  timeout: 0s":                       "b.yaml:3: timeout: it must be more than zero",
		lan + "  framing: 9Z3":                      "b.yaml:3: framing: ",
		lan + "  map: nowhere.yaml":                 "b.yaml:3: map: nowhere.yaml",
		lan + "  calibrated: 2026-05-01\n  calibration_due: 2026-04-01":   "b.yaml:4: calibration_due: 2026-04-01 is before",
		lan + "line_simulator: {address: sim}":                            `b.yaml:3: address: the analyzer and the line simulator must both be "sim"`,
		lan + "line_simulator: {address: TCPIP::127.0.0.1::5025::SOCKET}": "b.yaml:3: address: this is the analyzer's address",
		lan + "path: 10":                                     "b.yaml:3: path: expected keys such as",
		lan + "path: {loss_db: 10,5}":                        "b.yaml:3: loss_db: 10,5 is not a number",
		lan + "path: {name: pad}":                            "b.yaml:3: path: a part of the path needs",
		lan + "path: {loss_db: 1, extend: true}":             `b.yaml:3: extend: it has no effect without "file"`,
		lan + "path:\n- loss_db: 1\n- file: no.s2p":          "b.yaml:5: file: no.s2p",
		lan + "waive: [everything]":                          `b.yaml:3: waive: "everything" is not one of`,
		lan + "decision_rule: guard-band":                    "b.yaml:3: decision_rule: a guard band",
		lan + "sim: {seed: 1}":                               "b.yaml:3: sim: it has no effect",
		term + "}":                                           `b.yaml:3: uncertainty: the key "distribution" is missing`,
		term + ", distribution: normal}":                     `a normal term needs "k"`,
		term + ", distribution: u-shaped, k: 2}":             "only a normal distribution",
		term + ", k: 0}":                                     "a coverage factor of 0",
		term + ", k: 2, band: {from: 5MHz, to: 30}}":         "5 MHz to 30 Hz is not a rising range",
		simulated + "sim: {model: acme}":                     "b.yaml:3: model: ",
		simulated + "sim:\n  faults:\n  - spur\n  - gremlin": "b.yaml:6: faults: ",
	} {
		_, err := Parse("b.yaml", []byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(strings.Replace(full, "file: balun.csv, extend: true", "match: probe", 1))
	f.Add(builtIn + "sim: {faults: [spur], seed: 3}")
	f.Fuzz(func(t *testing.T, text string) {
		if lower := strings.ToLower(text); strings.Contains(lower, "file") || strings.Contains(lower, "map") {
			t.Skip("it would open a file of the fuzzer's choice")
		}
		if b, err := Parse("b.yaml", []byte(text)); err != nil {
			assert.True(t, strings.HasPrefix(err.Error(), "b.yaml:"), err)
		} else {
			assert.NotEmpty(t, b.Analyzer.Address)
		}
	})
}
