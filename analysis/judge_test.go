package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

var plain = masks.Line{Profile: "106a"}

func TestAGoodTransmitterPasses(t *testing.T) {
	r := judge(t, build(t, plain), analysis.Options{}, everything(quiet)...)
	assert.Equal(t, analysis.Pass, r.Verdict)
	assert.InDelta(t, 13, float64(*checkAt(t, r, masks.InBand, 10*mHz).WorstMargin), 1e-6)
	assert.InDelta(t, -78+decibels(102.79e6), float64(*checkAt(t, r, masks.Power, 10*mHz).Power), 0.001)
}

func TestReadingBecomesPSDByTheFormula(t *testing.T) {
	c := trace(2*mHz, 30*mHz, 500*kHz, mHz, func(units.Hz) float64 { return -30 })
	c.Density, c.ENBW, c.Duty = false, 1.057*mHz, 7.0/36
	path := analysis.Path{{Loss: 3}, {Table: []analysis.LossPoint{{Freq: 0, Loss: 0}, {Freq: 40 * mHz, Loss: 4}}}}
	points := checkAt(t, judge(t, build(t, plain), analysis.Options{Path: path}, c), masks.InBand, 10*mHz).Points
	i := slices.IndexFunc(points, func(p analysis.Point) bool { return p.Freq == 10*mHz })
	assert.InDelta(t, -30-60.2407+3+1+7.1120, float64(points[i].PSD), 0.001)
}

func TestAPathMustSpanWhatIsJudged(t *testing.T) {
	path := analysis.Path{{Name: "balun.s2p", Table: []analysis.LossPoint{{Freq: 300 * kHz, Loss: 1}, {Freq: 400 * mHz, Loss: 1}}}}
	_, err := analysis.Judge(build(t, plain), everything(quiet), analysis.Options{Path: path})
	require.ErrorContains(t, err, "balun.s2p: the correction spans 300 kHz to 400 MHz")

	assert.Equal(t, analysis.Pass, judge(t, build(t, plain), analysis.Options{Path: path, Skip: []masks.Kind{masks.LowBand}}, everything(quiet)...).Verdict)
	path[0].Extend = true
	assert.Contains(t, judge(t, build(t, plain), analysis.Options{Path: path}, everything(quiet)...).Warnings[0], "end values were held")
}

func TestRidingTheMaskFailsOnlyPower(t *testing.T) {
	riding := func(f units.Hz) float64 {
		switch {
		case f <= 2*mHz || f >= 106*mHz:
			return -130
		case f < 30*mHz:
			return -65
		default:
			return -73 - 3*float64(f-30*mHz)/76e6
		}
	}
	r := judge(t, build(t, plain), analysis.Options{}, everything(riding)...)
	for _, c := range r.Checks {
		assert.Equal(t, c.Kind == masks.Power, c.Verdict == analysis.Fail, c.Name)
		assert.NotEqual(t, analysis.Inconclusive, c.Verdict, c.Name)
	}
	assert.InDelta(t, 10.6, float64(*checkAt(t, r, masks.Power, 10*mHz).Power), 0.05)
}

func TestWidebandAverageMatchesThePlainFormula(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", LESM: 6 * mHz})
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		c := trace(1500*kHz, 6*mHz, 10*kHz, 10*kHz, quiet)
		for i := range c.Level {
			c.Level[i] = units.DBm(-170 * random.Float64())
		}
		// A long quiet stretch after strong points is where a running sum loses its digits.
		for i := 200; i < 400; i++ {
			c.Level[i] = -170
		}
		points := checkAt(t, judge(t, spec, analysis.Options{}, c), masks.LESMW, 3*mHz).Points
		require.Len(t, points, 281, "2.51 to 5.31 MHz")
		for _, p := range points {
			centre := slices.Index(c.Freq, p.Freq)
			sum := 0.0
			for i := -49; i <= 50; i++ {
				sum += linear(float64(c.Level[centre+i]))
			}
			require.InDelta(t, decibels(sum/100), float64(p.PSD), 1e-9)
		}
	}
}

func TestFinerTracesAreSummedOverTheWindow(t *testing.T) {
	// One 10 kHz point at −40 dBm/Hz is a hundredth of a 1 MHz window.
	r := judge(t, build(t, plain), analysis.Options{}, everything(with(quiet, 10*mHz, 10*mHz, -40))...)
	c := checkAt(t, r, masks.InBand, 10*mHz)
	assert.Equal(t, analysis.Fail, c.Verdict)
	assert.InDelta(t, -65-decibels((linear(-40)+99*linear(-78))/100), float64(*c.WorstMargin), 1e-6)
}

func TestDenseDataIsJudgedInFullAndListedThinly(t *testing.T) {
	dense := trace(105*mHz, 301*mHz, 500, 100*kHz, with(quiet, 200_000_500, 200_000_500, -99))
	c := checkAt(t, judge(t, build(t, plain), analysis.Options{}, dense), masks.HighBand, 200*mHz)
	assert.Equal(t, analysis.Fail, c.Verdict)
	assert.InDelta(t, 194_000, len(c.Points), 1)
	assert.True(t, slices.ContainsFunc(c.Points, func(p analysis.Point) bool { return p.Freq == 200_000_500 && p.Failed }))
}

func TestWhatWasNotMeasuredDoesNotPass(t *testing.T) {
	cut := func(from, to units.Hz) []analysis.Capture {
		all := everything(quiet)
		c := &all[1]
		i, j := slices.Index(c.Freq, from), slices.Index(c.Freq, to)
		c.Freq, c.Level = slices.Delete(c.Freq, i, j+1), slices.Delete(c.Level, i, j+1)
		return all
	}
	overloaded := everything(quiet)
	overloaded[1].Overloaded = true
	for name, captures := range map[string][]analysis.Capture{
		"NaN":           everything(with(quiet, 50*mHz, 50*mHz, math.NaN())),
		"9.91E37":       everything(with(quiet, 50*mHz, 50*mHz, 9.91e37)),
		"-999":          everything(with(quiet, 50*mHz, 50*mHz, -999)),
		"one row gone":  cut(50*mHz, 50*mHz),
		"rows gone":     cut(50*mHz, 50.4*mHz),
		"ends early":    cut(105*mHz, 301*mHz),
		"RBW too wide":  {trace(mHz, 301*mHz, 10*kHz, 3*mHz, quiet)},
		"points sparse": {trace(mHz, 301*mHz, 2*mHz, 10*kHz, quiet)},
		"overloaded":    overloaded,
		"nothing":       nil,
	} {
		t.Run(name, func(t *testing.T) {
			r := judge(t, build(t, plain), analysis.Options{}, captures...)
			assert.Equal(t, analysis.Inconclusive, r.Verdict)
			for _, kind := range []masks.Kind{masks.InBand, masks.Power} {
				c := checkAt(t, r, kind, 50*mHz)
				assert.Equal(t, analysis.Inconclusive, c.Verdict, kind)
				assert.Contains(t, c.Reason, "Not measured")
				assert.Contains(t, c.Remedy, "RBW of 1 MHz")
			}
		})
	}
}

func TestAPassNeedsEveryPoint(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", IAR: []string{"all"}, LESM: 5 * mHz})
	notched := func(f units.Hz) float64 {
		if f < 5.1*mHz || slices.ContainsFunc(spec.Notches, func(n units.Span) bool { return n.Contains(f) }) {
			return -130
		}
		return quiet(f)
	}
	whole := everything(notched)
	require.Equal(t, analysis.Pass, judge(t, spec, analysis.Options{}, whole...).Verdict)
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		broken := slices.Clone(whole)
		broken[1].Level = slices.Clone(whole[1].Level)
		i := 2 + random.IntN([]int{3000, 29_997}[random.IntN(2)])
		want := []analysis.Verdict{analysis.Inconclusive, analysis.Fail}[random.IntN(2)]
		if broken[1].Level[i] = 10; want == analysis.Inconclusive {
			broken[1].Level[i] = units.DBm(math.NaN())
		}
		require.Equal(t, want, judge(t, spec, analysis.Options{}, broken...).Verdict, "at %v", broken[1].Freq[i])
	}
}

func TestSpansAreStitched(t *testing.T) {
	spec, opts := build(t, plain), analysis.Options{Only: []masks.Kind{masks.InBand, masks.Power}}
	hump := with(quiet, 49.6*mHz, 50.39*mHz, -72)
	whole := judge(t, spec, opts, trace(2*mHz, 106*mHz, 10*kHz, 10*kHz, hump))
	for name, second := range map[string]units.Hz{"adjoining": 50.01 * mHz, "sharing a point": 50 * mHz, "overlapping": 49.8 * mHz} {
		parts := judge(t, spec, opts, trace(second, 106*mHz, 10*kHz, 10*kHz, hump), trace(2*mHz, 50*mHz, 10*kHz, 10*kHz, hump))
		for i, c := range parts.Checks {
			assert.Equal(t, whole.Checks[i].Verdict, c.Verdict, name)
			assert.InDelta(t, float64(*whole.Checks[i].WorstMargin), float64(*c.WorstMargin), 1e-3, name)
		}
	}
	gap := judge(t, spec, opts, trace(2*mHz, 50*mHz, 10*kHz, 10*kHz, quiet), trace(50.02*mHz, 106*mHz, 10*kHz, 10*kHz, quiet))
	assert.Equal(t, analysis.Inconclusive, gap.Verdict)
}

func TestOfTwoEqualTracesTheWorseCounts(t *testing.T) {
	bad := trace(10*kHz, 301*mHz, 10*kHz, 10*kHz, with(quiet, 3*mHz, 29*mHz, -64))
	for _, captures := range [][]analysis.Capture{append(everything(quiet), bad), append([]analysis.Capture{bad}, everything(quiet)...)} {
		r := judge(t, build(t, plain), analysis.Options{}, captures...)
		assert.Equal(t, analysis.Fail, checkAt(t, r, masks.InBand, 10*mHz).Verdict)
		assert.Equal(t, analysis.Fail, checkAt(t, r, masks.Power, 10*mHz).Verdict)
	}
}

func TestANarrowReadingDecidesBesideAStep(t *testing.T) {
	// 1.5 dB under both sides of the step, seen through a Gaussian filter whose −3 dB width is the RBW.
	seen := func(rbw units.Hz) shape {
		return func(f units.Hz) float64 {
			below := math.Erfc(float64((f-30*mHz)/rbw)*2*math.Sqrt(math.Ln2)) / 2
			return decibels(below*linear(-66.5) + (1-below)*linear(-74.5-3*max(float64(f-30*mHz), 0)/76e6))
		}
	}
	spec, opts := build(t, plain), analysis.Options{Only: []masks.Kind{masks.InBand}}
	coarse := trace(2*mHz, 106*mHz, 500*kHz, mHz, seen(mHz))
	c := checkAt(t, judge(t, spec, opts, coarse), masks.InBand, 31*mHz)
	assert.InDelta(t, 1.5-2.1, float64(*c.WorstMargin), 0.05)
	assert.Equal(t, analysis.Inconclusive, c.Verdict)
	assert.Equal(t, "Sweep 29.5 MHz to 31.5 MHz with an RBW of at most 100 kHz.", c.Remedy)

	assert.Equal(t, analysis.Pass, judge(t, spec, opts, coarse, trace(29.5*mHz, 31.5*mHz, 50*kHz, 100*kHz, seen(100*kHz))).Verdict)
	hump := trace(2*mHz, 106*mHz, 500*kHz, mHz, with(quiet, 60*mHz, 62*mHz, -73))
	assert.Equal(t, analysis.Fail, judge(t, spec, opts, hump).Verdict, "away from the step a coarse reading fails")
}

func TestAnUngatedReadingIsAnUpperBound(t *testing.T) {
	ungated := func(psd shape, mixed bool) analysis.Verdict {
		captures := everything(psd)
		for i := range captures {
			captures[i].Duty, captures[i].Mixed = 28.0/36, mixed
		}
		return judge(t, build(t, plain), analysis.Options{}, captures...).Verdict
	}
	spur := with(quiet, 150*mHz, 151*mHz, -100.5)
	assert.Equal(t, analysis.Pass, ungated(quiet, true))
	assert.Equal(t, analysis.Inconclusive, ungated(spur, true))
	assert.Equal(t, analysis.Fail, ungated(spur, false))
}

func TestSilenceNeverPasses(t *testing.T) {
	silent := func(units.Hz) float64 { return -130 }
	for name, psd := range map[string]shape{"silent": silent, "a lone carrier": with(silent, 20*mHz, 20.05*mHz, -70)} {
		for _, only := range [][]masks.Kind{nil, {masks.HighBand}} {
			r := judge(t, build(t, plain), analysis.Options{Only: only}, everything(psd)...)
			assert.Equal(t, analysis.Inconclusive, r.Verdict, name)
			assert.Contains(t, r.Checks[0].Reason, "No signal", name)
		}
	}
	r := judge(t, build(t, plain), analysis.Options{Only: []masks.Kind{masks.HighBand}}, trace(106*mHz, 300*mHz, 100*kHz, 100*kHz, silent))
	assert.Equal(t, analysis.Inconclusive, r.Verdict)
	assert.Contains(t, r.Reason, "Nothing shows that the transmitter was on")
}

func TestACCouplingCanFailButNotPass(t *testing.T) {
	coupled := func(psd shape, waive ...string) *analysis.Result {
		captures := everything(psd)
		for i := range captures {
			captures[i].ReadsLowBelow = 10 * mHz
		}
		return judge(t, build(t, plain), analysis.Options{Waive: waive}, captures...)
	}
	r := coupled(quiet)
	assert.Equal(t, analysis.Inconclusive, r.Verdict)
	assert.Contains(t, checkAt(t, r, masks.InBand, 5*mHz).Reason, "AC-coupled")
	assert.Equal(t, analysis.Pass, checkAt(t, r, masks.InBand, 50*mHz).Verdict)

	r = coupled(quiet, "ac-coupling")
	assert.Equal(t, analysis.Pass, r.Verdict)
	assert.Len(t, r.Skipped, 4)
	assert.Equal(t, analysis.Fail, coupled(with(quiet, mHz, mHz, -90), "ac-coupling").Verdict)
}

func TestDetectorsThatReadLowNeedMoreMargin(t *testing.T) {
	for _, c := range []struct {
		detector analysis.Detector
		margin   float64
		want     analysis.Verdict
	}{
		{analysis.Peak, 0.1, analysis.Pass},
		{analysis.LogAverage, 2.4, analysis.Inconclusive},
		{analysis.LogAverage, 2.6, analysis.Pass},
		{analysis.LogAverage, -0.1, analysis.Fail},
		{analysis.Minimum, 12, analysis.Inconclusive},
	} {
		captures := everything(with(quiet, 150*mHz, 151*mHz, -100-c.margin))
		captures[1].Detector = c.detector
		r := judge(t, build(t, plain), analysis.Options{Only: []masks.Kind{masks.HighBand}}, captures...)
		assert.Equal(t, c.want, r.Verdict, "%+v", c)
		assert.Contains(t, r.Warnings[0], "not RMS")
	}
}

func TestUncertaintyAndGuardBand(t *testing.T) {
	budget := analysis.Budget{
		{Standard: 0.3},
		{Standard: 0.4, Band: &units.Span{From: 100 * mHz, To: 400 * mHz}},
		{Standard: 0.1, Band: &units.Span{To: 100 * mHz}},
	}
	for _, c := range []struct {
		margin        float64
		simple, guard analysis.Verdict
	}{
		{1.1, analysis.Pass, analysis.Pass},
		{0.9, analysis.Pass, analysis.Inconclusive},
		{0, analysis.Pass, analysis.Inconclusive},
		{-0.9, analysis.Fail, analysis.Inconclusive},
		{-1.1, analysis.Fail, analysis.Fail},
	} {
		captures := everything(with(quiet, 150*mHz, 151*mHz, -100-c.margin))
		simple := judge(t, build(t, plain), analysis.Options{Budget: budget}, captures...)
		assert.Equal(t, c.simple, simple.Verdict, c.margin)
		assert.InDelta(t, 1.0, float64(*checkAt(t, simple, masks.HighBand, 150*mHz).Uncertainty), 1e-9, "2·√(0.3² + 0.4²)")
		guarded := judge(t, build(t, plain), analysis.Options{Budget: budget, GuardBand: true}, captures...)
		assert.Equal(t, c.guard, guarded.Verdict, c.margin)
		assert.Contains(t, guarded.DecisionRule, "Guard band")
	}
}

func TestMaskedTonesWarnButDoNotFail(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", Masked: []masks.Tones{{Start: 300, Stop: 320}}})
	on := judge(t, spec, analysis.Options{}, everything(quiet)...)
	assert.Equal(t, analysis.Pass, on.Verdict)
	assert.Contains(t, on.Warnings[0], "Masked tones 300-320")

	off := judge(t, spec, analysis.Options{}, everything(with(quiet, 299.5*51750, 320.5*51750, -95))...)
	assert.Empty(t, off.Warnings)
	assert.InDelta(t, -95, float64(*off.Masked[0].Level), 1e-6)
}

func TestSubframesMustBeEqualOnCoax(t *testing.T) {
	spec := build(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX})
	for difference, want := range map[float64]analysis.Verdict{0.9: analysis.Pass, 1.1: analysis.Fail, -1.1: analysis.Fail} {
		flat := func(units.Hz) float64 { return -86 }
		fds, fus := trace(mHz, 425*mHz, 500*kHz, mHz, flat), trace(mHz, 425*mHz, 500*kHz, mHz, with(flat, 200*mHz, 210*mHz, -86+difference))
		fds.Subframe, fus.Subframe = masks.FDS, masks.FUS
		opts := analysis.Options{Only: []masks.Kind{masks.FDXEqual}}
		r := judge(t, spec, opts, fds, fus)
		assert.Equal(t, want, r.Verdict, difference)
		assert.InDelta(t, 1-math.Abs(difference), float64(*r.Checks[0].WorstMargin), 1e-6)
		assert.Equal(t, analysis.Inconclusive, judge(t, spec, opts, fds).Verdict)
	}
}

func TestAStoppedRunIsNeverAPass(t *testing.T) {
	for _, c := range []struct {
		psd   shape
		broke bool
		want  analysis.Verdict
	}{
		{quiet, false, analysis.Inconclusive},
		{quiet, true, analysis.Error},
		{with(quiet, mHz, mHz, -90), false, analysis.Fail},
		{with(quiet, mHz, mHz, -90), true, analysis.Error},
	} {
		r := judge(t, build(t, plain), analysis.Options{}, everything(c.psd)...)
		r.Stopped("stopped", c.broke)
		assert.Equal(t, c.want, r.Verdict)
		assert.False(t, r.Complete)
	}
}

func TestMalformedCapturesAreRefused(t *testing.T) {
	for want, c := range map[string]analysis.Capture{
		"2 frequencies but 1 levels": {Freq: []units.Hz{1, 2}, Level: []units.DBm{0}, Density: true},
		"needs its RBW":              {Freq: []units.Hz{1, 2}, Level: []units.DBm{0, 0}},
		"does not rise":              {Freq: []units.Hz{2, 2}, Level: []units.DBm{0, 0}, Density: true},
		"duty of 1.5":                {Density: true, Duty: 1.5},
	} {
		_, err := analysis.Judge(build(t, plain), []analysis.Capture{c}, analysis.Options{})
		assert.ErrorContains(t, err, want)
	}
}
