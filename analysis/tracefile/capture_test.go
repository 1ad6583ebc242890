package tracefile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/units"
)

func mustCapture(t *testing.T, text string, o Options) (analysis.Capture, string) {
	t.Helper()
	c, warnings, err := mustRead(t, text).Capture(o)
	require.NoError(t, err)
	return c, strings.Join(warnings, "\n")
}

// The expected values are the textbook ones: 0 dBm is 106.99 dBµV or 223.6 mV at 50 Ω, and 48.75 dBmV at 75 Ω.
func TestUnitsBecomeDBm(t *testing.T) {
	for _, c := range []struct {
		heading string
		reading float64
		ohms    units.Ohms
		want    float64
		density bool
	}{
		{"Level [dBm]", -40, 75, -40, false},
		{"Level (dBµV)", 106.99, 0, 0, false},
		{"Level (dB\xb5V)", 106.99, 0, 0, false},
		{"Level (dB\xe6V)", 106.99, 0, 0, false},
		{"Level dB(µV)", 106.99, 0, 0, false},
		{"LEVEL_DBUV", 108.75, 75, 0, false},
		{"dBmV", 48.75, 75, 0, false},
		{"level_dbv", -13.01, 0, 0, false},
		{"level_dbw", -30, 0, 0, false},
		{"U (V)", 0.2236, 0, 0, false},
		{"u_mv", 223.6, 0, 0, false},
		{"P (W)", 1e-6, 0, -30, false},
		{"power_mw", 100, 0, 20, false},
		{"psd_dbm_hz", -65, 0, -65, true},
		{"psd_dbm_per_hz", -65, 0, -65, true},
		{"PSD dBm / Hz", -65, 0, -65, true},
		{"PSD (dBm)/Hz", -65, 0, -65, true},
		{"PSD [dB(mW/Hz)]", -65, 0, -65, true},
		{"PSD (dBm Hz^-1)", -65, 0, -65, true},
		{"psdDbmHz", -65, 0, -65, true},
		{"PSD (dBm/10kHz)", -25, 0, -65, true},
		{"PSD (dBm/MHz)", -5, 0, -65, true},
		{"PSD (W/Hz)", 1e-10, 0, -70, true},
		{"psd_mw_hz", 1e-7, 0, -70, true},
		{"PSD (V²/Hz)", 1e-8, 100, -70, true},
		{"PSD (µV/√Hz)", 100, 100, -70, true},
		{"PSD (dBuV/Hz)", 40, 100, -70, true},
	} {
		t.Run(c.heading, func(t *testing.T) {
			text := fmt.Sprintf("f_mhz,%s\n1,%g\n2,%[2]g\n", c.heading, c.reading)
			got, _ := mustCapture(t, text, Options{RBW: units.MHz, Impedance: c.ohms})
			assert.InDelta(t, c.want, float64(got.Level[0]), 0.005)
			assert.Equal(t, c.density, got.Density)
		})
	}
}

func TestSettingsComeFromTheFile(t *testing.T) {
	c, warnings := mustCapture(t, sample(t, "keysight.csv", "Coupling,DC", "Coupling,AC", "Level Offset,0", "Level Offset,10"), Options{})
	assert.InDelta(t, 10570, float64(c.ENBW), 1)
	assert.Equal(t, 10*units.MHz, c.ReadsLowBelow)
	assert.Contains(t, warnings, "already in the data")
	assert.Contains(t, warnings, "--trace picks from 1 (Trace1), 3 (Trace3)")

	c, _ = mustCapture(t, sample(t, "siglent.csv", "dBm", "dBmV"), Options{})
	assert.InDelta(t, -40.5-48.75, float64(c.Level[0]), 0.005, "the file says 75 Ω")

	_, warnings = mustCapture(t, sample(t, "rohdeschwarz.dat", "\n100", "\n50"), Options{})
	assert.Contains(t, warnings, "--coupling ac")
}

// A Gaussian filter's response is exp(−k·f²), which the test integrates for itself.
func TestNoiseBandwidthOfA6DBFilter(t *testing.T) {
	k, want := math.Log(4)/(5000*5000), 0.0
	for f := -50e3; f < 50e3; f++ {
		want += math.Exp(-k * f * f)
	}
	for _, text := range []string{sample(t, "keysight.csv", "BW,3dB", "BW,6dB"), sample(t, "tektronix-emc.csv")} {
		c, _ := mustCapture(t, text, Options{})
		assert.InEpsilon(t, want, float64(c.ENBW), 0.001)
	}
}

func TestFlagsOverride(t *testing.T) {
	c, warnings := mustCapture(t, sample(t, "keysight.csv"),
		Options{RBW: 30 * units.KHz, Unit: "dBuV", Impedance: 75, Detector: analysis.Sample, Coupling: AC, Trace: "trace 3"})
	assert.InDelta(t, -30.5-108.75, float64(c.Level[0]), 0.005)
	assert.InDelta(t, 30e3*1.057, float64(c.ENBW), 1)
	assert.Equal(t, analysis.Sample, c.Detector)
	assert.Equal(t, 10*units.MHz, c.ReadsLowBelow)
	assert.Contains(t, warnings, "overrides the file's RBW of 10 kHz")
	assert.Contains(t, warnings, "overrides the file's unit, dBm")

	_, _, err := mustRead(t, sample(t, "keysight.csv")).Capture(Options{Trace: "2"})
	assert.ErrorContains(t, err, "blank")
	for flag, o := range map[string]Options{
		"--unit": {Unit: "furlongs"}, "--rbw": {RBW: -1}, "--impedance": {Impedance: units.Ohms(math.NaN())},
		"--detector": {Detector: "x"}, "--coupling": {Coupling: "x"}, "--frequency-unit": {FrequencyUnit: "THz"},
	} {
		assert.ErrorContains(t, o.Validate(), flag)
	}
}

func TestBias(t *testing.T) {
	for want, traces := range map[analysis.Detector][][3]string{
		analysis.RMS:        {{"RMS", "AVERAGE"}, {"Average", "Clearwrite", "Power(RMS)"}, {"RAV"}, {"Sample", "Average", "Power"}, {"AverageVRMS"}},
		analysis.Peak:       {{"Peak"}, {"AUTOPEAK"}, {"Normal"}, {"Quasi-Peak"}, {"RMS", "MAX HOLD"}, {"CISPRPk"}, {"Pos Peak", "Average", "Log Pwr"}, {"", "SA Max Hold"}},
		analysis.Sample:     {{"Sample", "Clearwrite", "LogPower(Video)"}},
		analysis.LogAverage: {{"Average", "", "LogPower(Video)"}, {"Average", "", "Voltage"}, {"AVERAGE"}, {"Sample", "AVERAGE"}, {"Sample", "Average", "Log Pwr"}, {"Average", "Maxhold", "Log Pwr"}, {"", "SA Average"}},
		analysis.Minimum:    {{"NegPeak"}, {"MINPEAK"}, {"MinusPeak"}, {"-Peak"}, {"RMS", "Minhold"}, {"Peak", "MIN HOLD"}},
		"":                  {{}, {"code 2"}},
	} {
		for _, s := range traces {
			assert.Equal(t, want, (&Trace{Detector: s[0], Mode: s[1], Averaging: s[2]}).bias(), s)
		}
	}
}

func TestANarrowVideoFilterAveragesInDB(t *testing.T) {
	for settings, want := range map[[2]string]analysis.Detector{
		{"1000", "AUTOPEAK"}: analysis.LogAverage, {"3000", "AUTOPEAK"}: analysis.Peak,
		{"3000", "SAMPLE"}: analysis.LogAverage, {"30000", "SAMPLE"}: analysis.Sample, {"100", "RMS"}: analysis.RMS,
	} {
		c, _ := mustCapture(t, sample(t, "rohdeschwarz.dat", "x-Unit", "VBW;"+settings[0]+";Hz\nx-Unit", ";RMS;", ";"+settings[1]+";"), Options{})
		assert.Equal(t, want, c.Detector, settings)
	}
}

func TestATraceKeepsTheAnalyzersNumber(t *testing.T) {
	f := mustRead(t, sample(t, "rohdeschwarz.dat", "Trace 2:", "Trace 4:"))
	_, err := f.Pick("2")
	require.ErrorContains(t, err, "1 (Trace 1), 4 (Trace 4)")
	c, _, err := f.Capture(Options{Trace: "4"})
	require.NoError(t, err)
	assert.Equal(t, "file (Trace 4)", c.Source)
}
