package masks_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

const deltaF = 4312.5

// overLog interpolates between (f1, l1) and (f2, l2) over log f.
func overLog(f, f1, l1, f2, l2 float64) float64 { return l1 + (l2-l1)*math.Log(f/f1)/math.Log(f2/f1) }

func adsl(points []masks.Breakpoint, bands ...masks.Band) masks.Line {
	return masks.Line{Profile: "adsl2plus-a", Shaping: points, RFI: bands}
}

func TestADSLLimitMasks(t *testing.T) {
	for _, c := range []struct {
		profile    string
		overlapped bool
		start      units.Hz
		power      units.DBm
		at60kHz    float64
	}{
		{"adsl2plus-a", false, 138 * kHz, 20.4, overLog(60, 4, -92.5, 80, -72.5)},
		{"adsl2plus-a", true, 25875, 20.9, -36.5},
		{"adsl2plus-b", false, 254 * kHz, 19.8, -90},
		{"adsl2plus-b", true, 120 * kHz, 20.4, overLog(60, 50, -90, 80, -81.8)},
		{"adsl2plus-i", false, 138 * kHz, 20.4, overLog(60, 4, -92.5, 80, -72.5)},
		{"adsl2plus-i", true, 3 * kHz, 20.9, -36.5},
	} {
		spec := build(t, masks.Line{Profile: c.profile, Overlapped: c.overlapped})
		assert.Equal(t, units.Span{From: c.start, To: 2208 * kHz}, spec.Profile.Band)
		assert.Equal(t, c.power, spec.MaxPower)
		assert.InDelta(t, c.at60kHz, float64(spec.Transmissions[0].Mask.At(60*kHz)), exact)
		assert.Zero(t, spec.Frame.Period)
		assertLimits(t, spec,
			want{masks.InBand, 500 * kHz, 10 * kHz, -36.5, true},
			want{masks.InBand, 1405 * kHz, 10 * kHz, overLog(1400, 1104, -36.5, 1622, -46.5), true},
			want{masks.HighBand, 2505 * kHz, 10 * kHz, -59.4, true},
			want{masks.HighBand, 12 * mHz, 10 * kHz, -100, true},
			want{masks.HighBandW, 5045 * kHz, mHz, -110, true},
			want{masks.HighBandW, 12 * mHz, mHz, -112, true})
		for _, check := range spec.Checks {
			assert.True(t, check.Assumed, check.Name)
			assert.LessOrEqual(t, check.RBW, 10*kHz, check.Name)
		}
	}
	assertLimits(t, build(t, adsl(nil)), want{masks.LowBand, 2 * kHz, 100, -97.5, true})
	assertLimits(t, build(t, masks.Line{Profile: "adsl2plus-i", Overlapped: true}),
		want{masks.LowBand, kHz, 100, -48.5, true}, want{masks.InBand, 3500, 100, -36.5, true})
}

func TestMIBMaskAndItsFlatExtensions(t *testing.T) {
	mask := build(t, adsl(shaping(32, -50, 232, -40, 511, -55))).Transmissions[0].Mask
	for f, level := range map[units.Hz]float64{
		50 * kHz:     overLog(50, 4, -92.5, 80, -72.5),
		135 * kHz:    -50, // the limit mask is −45.3 here
		132 * deltaF: -45,
		2300 * kHz:   -55,
		2500 * kHz:   -59.4,
	} {
		assert.InDelta(t, level, float64(mask.At(f)), exact, f)
	}
	// Where the breakpoints lie above the limit mask, the limit mask holds.
	assert.InDelta(t, -46.5, float64(build(t, adsl(shaping(32, -40, 512, -40))).Transmissions[0].Mask.At(1622*kHz)), exact)
}

func TestMIBLowStopBand(t *testing.T) {
	// 55 dB at 2.2 dB a tone are exactly 25 tones, where floating point would give 24.999.
	spec := build(t, adsl(shaping(75, -95, 100, -40, 512, -50)))
	assert.Equal(t, units.Hz(100*deltaF), spec.Passband.From)
	assertLimits(t, spec,
		want{masks.LowBand, 100 * kHz, 10 * kHz, -95, false},
		want{masks.InBand, 200 * kHz, 10 * kHz, -95, false},
		want{masks.InBand, 90*deltaF - 5*kHz, 10 * kHz, overLog(90, 75, -95, 100, -40), false})
	build(t, adsl(shaping(254, -95, 280, -39.5, 512, -50)))
}

func TestMIBRFIBandIsStepwise(t *testing.T) {
	spec := build(t, adsl(shaping(32, -40, 100, -40, 120, -70, 140, -70, 160, -44, 180, -70, 190, -70, 210, -40, 512, -50), rfi(180, 190), rfi(120, 140)))
	assert.Equal(t, []units.Span{{From: 120 * deltaF, To: 140 * deltaF}, {From: 180 * deltaF, To: 190 * deltaF}}, spec.Notches)
	assertLimits(t, spec,
		want{masks.InBand, 110 * deltaF, 10 * kHz, -40, false},
		want{masks.InBand, 120*deltaF + 4999, 10 * kHz, -40, false},
		want{masks.InBand, 120*deltaF + 5000, 10 * kHz, -70, false},
		want{masks.InBand, 150 * deltaF, 10 * kHz, -44, false},
		want{masks.InBand, 170 * deltaF, 10 * kHz, -44, false},
		want{masks.InBand, 200 * deltaF, 10 * kHz, -40, false})
}

func TestMIBRestrictions(t *testing.T) {
	var many []masks.Breakpoint
	for i := range 33 {
		many = append(many, masks.Breakpoint{Tone: 32 + 15*i, PSD: -40})
	}
	band := func(a, b float64, flank int) []masks.Breakpoint {
		return shaping(32, -40, float64(120-flank), -40, 120, a, 140, b, 160, -40, 512, -50)
	}
	for _, c := range []struct {
		line              masks.Line
		key               string
		item              int
		rule, explanation string
		bindsBackOff      bool
	}{
		{adsl(many), "shaping", 33, "coding", "at most 32 breakpoints", true},
		{adsl(shaping(32, -40, 513, -40)), "shaping", 2, "coding", "a tone must be within", true},
		{adsl(shaping(32, -40, 512, -95.5)), "shaping", 2, "coding", "within 0 to -95", true},
		{adsl(shaping(32, -40.25, 512, -40)), "shaping", 1, "coding", "multiple of 0.5", true},
		{adsl(shaping(32, -40, 32, -41, 512, -40)), "shaping", 2, "rule 1", "tones must rise", true},
		{adsl(shaping(33, -40, 512, -40)), "shaping", 1, "rule 2", "the first tone must be 32", false},
		{adsl(shaping(272, -95, 512, -40)), "shaping", 1, "rule 2", "the first tone must be 32", false},
		{adsl(shaping(32, -40, 510, -40)), "shaping", 2, "rule 2", "the last tone must be 512", false},
		{adsl(shaping(75, -94, 100, -40, 512, -40)), "shaping", 1, "rule 3", "must start at -95", false},
		{adsl(shaping(80, -95, 105, -40, 512, -40)), "shaping", 2, "rule 3", "one of 100, 110", false},
		{adsl(shaping(265, -95, 290, -40, 512, -40)), "shaping", 2, "rule 3", "one of 100, 110", false},
		{adsl(shaping(76, -95, 100, -40, 512, -40)), "shaping", 1, "rule 3", "puts the first tone at 75", false},
		{adsl(shaping(32, -40, 42, -48, 512, -48)), "shaping", 2, "rule 4", "0.8 dB a tone", false},
		{adsl(shaping(32, -40, 512, -60.5)), "shaping", 2, "rule 4", "span at most 20 dB", false},
		{adsl(shaping(32, -40, 512, -36)), "shaping", 2, "rule 4", "may not exceed", false},
		{adsl(shaping(32, -57, 512, -60)), "shaping", 1, "rule 4", "at least -56.5", false},
		{adsl(band(-70, -70, 20)), "shaping", 3, "rule 4", "1.5 dB a tone", false},
		{adsl(band(-70, -69, 20), rfi(120, 140)), "shaping", 4, "rule 5", "equal levels", false},
		{adsl(band(-70.5, -70.5, 30), rfi(120, 140)), "shaping", 3, "rule 5", "at most 33.5 dB below", false},
		{adsl(band(-70, -70, 19), rfi(120, 140)), "shaping", 3, "rule 5", "may slope at most 1.5", false},
		{adsl(shaping(32, -40, 120, -70, 140, -70, 150, -40, 512, -50), rfi(120, 140)), "shaping", 4, "rule 5", "slopes 3 dB a tone", false},
		{adsl(band(-70, -70, 20), rfi(120, 141)), "rfi", 1, "rule 5", "consecutive breakpoints", true},
		{adsl(nil, rfi(120, 140)), "rfi", 1, "rule 5", "consecutive breakpoints", true},
		{adsl(band(-70, -70, 20), rfi(160, 512)), "rfi", 1, "rule 5", "on each side", true},
		{adsl(band(-70, -70, 20), rfi(120, 140), rfi(140, 160)), "rfi", 2, "rule 5", "another band", true},
		{adsl(band(-70, -70, 20), masks.Band{Name: "fm"}), "rfi", 1, "rule 5", "{start, stop}", true},
	} {
		_, err := masks.Build(c.line)
		var wrong *masks.LineError
		require.ErrorAs(t, err, &wrong, c.explanation)
		assert.Equal(t, c.key, wrong.Key, err)
		assert.Equal(t, c.item, wrong.Item, err)
		assert.Contains(t, wrong.Reason, "G.992.5 8.5.1, "+c.rule)
		assert.Contains(t, wrong.Reason, c.explanation)

		c.line.DPBO = &masks.DPBO{}
		_, err = masks.Build(c.line)
		require.Error(t, err, "an ESEL of zero is no back-off: %s", c.explanation)
		c.line.DPBO.ESEL = 20
		_, err = masks.Build(c.line)
		assert.Equal(t, c.bindsBackOff, err != nil, "with back-off: %s: %v", c.explanation, err)
	}
}

func TestMIBRestrictionsAcceptTheirBounds(t *testing.T) {
	build(t, adsl(shaping(32, -36.5, 42, -44, 512, -56.5)))
	build(t, adsl(shaping(32, -56.5, 511, -76.5)))
	build(t, masks.Line{Profile: "adsl2plus-b", Shaping: shaping(59, -40, 512, -50)})
	build(t, masks.Line{Profile: "adsl2plus-a", Overlapped: true, Shaping: shaping(6, -40, 512, -50)})
	build(t, masks.Line{Profile: "adsl2plus-a", Shaping: shaping(33, -40, 512, -50), Limits: masks.Limits{PassbandStart: 140 * kHz}})
}

func TestPowerBackOff(t *testing.T) {
	// With a flat −40 dBm/Hz at the exchange, PEPSD = −40 − 50·√f falls to the MUS at f = 1.44 MHz.
	backOff := &masks.DPBO{ESEL: 50, B: 1, MUS: -100, FMin: 200 * kHz, EPSD: shaping(0, -40)}
	maskOf := func() masks.Mask {
		return build(t, masks.Line{Profile: "adsl2plus-a", DPBO: backOff}).Transmissions[0].Mask
	}
	mask := maskOf()
	for f := 201 * kHz; f < 1060*kHz; f += 1237 {
		require.InDelta(t, -40-50*math.Sqrt(float64(f/mHz)), float64(mask.At(f)), 0.001, f)
	}
	for f, level := range map[units.Hz]float64{
		199 * kHz:    -36.5,
		1200 * kHz:   -91.5,
		1352.5 * kHz: -85.75,
		1441 * kHz:   overLog(1441, 1104, -36.5, 1622, -46.5),
	} {
		assert.InDelta(t, level, float64(mask.At(f)), 0.005, f)
	}
	_, assumed := mask.Max(units.Span{From: 500 * kHz, To: 510 * kHz})
	assert.True(t, assumed)

	backOff.FMin, backOff.FMax, backOff.LFO = 0, mHz, shaping(0, -85)
	mask = maskOf()
	assert.InDelta(t, -85, float64(mask.At(820*kHz)), exact, "the LFO")
	assert.InDelta(t, -36.5, float64(mask.At(1001*kHz)), exact, "above FMAX")
	assert.InDelta(t, -97.5, float64(mask.At(2*kHz)), exact, "the floor never lifts the limit mask")
}

func TestPowerBackOffRefuses(t *testing.T) {
	for want, backOff := range map[string]masks.DPBO{
		"dpbo.esel: ":         {ESEL: -1},
		"dpbo.b: NaN":         {ESEL: 1, B: math.NaN()},
		"dpbo.mus: ":          {ESEL: 1, B: 1, MUS: 100},
		"dpbo.fmin: ":         {ESEL: 1, B: 1, FMin: 3 * mHz},
		"dpbo.epsd, item 2: ": {ESEL: 1, B: 1, EPSD: shaping(9, -40, 8, -40)},
		"give the cable":      {ESEL: 1},
	} {
		_, err := masks.Build(masks.Line{Profile: "adsl2plus-a", DPBO: &backOff})
		assert.ErrorContains(t, err, want)
	}
}
