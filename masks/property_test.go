package masks_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

// eachLine calls test with seeded lines of every standard.
func eachLine(t *testing.T, test func(*rand.Rand, *masks.Spec)) {
	t.Helper()
	profiles := masks.Profiles()
	for seed := range uint64(150) {
		r := rand.New(rand.NewPCG(seed, 1))
		p := profiles[int(seed)%len(profiles)]
		line := masks.Line{Profile: p.Name}
		tones := r.Perm(p.Tones)[:r.IntN(33)]
		slices.Sort(tones)
		for _, tone := range tones {
			line.Shaping = append(line.Shaping, masks.Breakpoint{Tone: tone, PSD: units.DBmPerHz(-89.5 + float64(r.IntN(110))/2)})
		}
		if p.Standard == "G.992.5" {
			line.Overlapped = r.IntN(2) == 0
			line.DPBO = &masks.DPBO{ESEL: units.DB(1 + 60*r.Float64()), A: r.Float64() / 4, B: r.Float64(), C: r.Float64() / 4, MUS: -100}
		} else {
			for range r.IntN(33) {
				start := r.IntN(p.Tones + 50)
				line.RFI = append(line.RFI, rfi(start, start+r.IntN(40)))
			}
			line.IAR = []string{"all"}[:r.IntN(2)]
			line.LESM = units.Hz(r.IntN(2)) * (2*mHz + 28*mHz*units.Hz(r.Float64()))
		}
		test(r, build(t, line))
	}
}

// somewhere returns a frequency in the span: half the time one near a corner of the mask.
func somewhere(r *rand.Rand, span units.Span, corners []masks.Segment) units.Hz {
	if f := corners[r.IntN(len(corners))].From + units.Hz(r.NormFloat64())*min(300*kHz, span.Width()/100); r.IntN(2) == 0 && span.Contains(f) {
		return f
	}
	return span.From + span.Width()*units.Hz(r.Float64())
}

func TestNoReductionRaisesALimit(t *testing.T) {
	eachLine(t, func(r *rand.Rand, spec *masks.Spec) {
		plain := build(t, masks.Line{Profile: spec.Line.Profile, Overlapped: spec.Line.Overlapped}).Transmissions[0].Mask
		for _, c := range spec.Checks {
			if c.Kind == masks.Power {
				continue
			}
			corners := c.Mask.Segments()
			for range 30 {
				f := somewhere(r, c.Span(), corners)
				reduced, _ := c.Limit(f)
				full, _ := plain.Max(units.Span{From: f - c.MBW/2, To: f + c.MBW/2})
				require.LessOrEqual(t, reduced, full+exact, "%s at %v of %+v", c.Name, f, spec.Line)
			}
		}
	})
}

func TestWindowMaximumMatchesDenseSampling(t *testing.T) {
	eachLine(t, func(r *rand.Rand, spec *masks.Spec) {
		mask := spec.Transmissions[0].Mask
		corners := mask.Segments()
		for range 20 {
			f := somewhere(r, units.Span{From: 10 * kHz, To: spec.Profile.Band.To * 1.3}, corners)
			window := units.Span{From: f, To: f + spec.Profile.ToneSpacing*units.Hz(0.1+20*r.Float64())}
			const samples = 2000
			sampled := units.DBmPerHz(math.Inf(-1))
			for i := range samples + 1 {
				sampled = max(sampled, mask.At(window.From+window.Width()*units.Hz(i)/samples))
			}
			level, _ := mask.Max(window)
			require.GreaterOrEqual(t, level, sampled-exact, "%v of %+v", window, spec.Line)
			// The steepest slope is 55 dB a tone, and the samples are at most a hundredth of a tone apart.
			require.Less(t, level, sampled+0.6, "%v of %+v", window, spec.Line)
			for _, s := range corners {
				for _, beside := range []units.Hz{s.From - 1e-4, s.From + 1e-4} {
					if window.Contains(beside) {
						sampled = max(sampled, mask.At(beside))
					}
				}
			}
			require.InDelta(t, float64(sampled), float64(level), 1e-4, "%v of %+v", window, spec.Line)
		}
	})
}

// interpolate evaluates breakpoints directly, with the end levels held.
func interpolate(points []masks.Breakpoint, tone float64) float64 {
	i := slices.IndexFunc(points, func(b masks.Breakpoint) bool { return float64(b.Tone) > tone })
	switch {
	case len(points) == 0:
		return 0
	case i == 0:
		return float64(points[0].PSD)
	case i < 0:
		return float64(points[len(points)-1].PSD)
	}
	a, b := points[i-1], points[i]
	return float64(a.PSD) + float64(b.PSD-a.PSD)*(tone-float64(a.Tone))/float64(b.Tone-a.Tone)
}

// The crossings are found if the built mask equals the formulas, taken one frequency at a time.
func TestTransmitMaskMatchesThePointwiseFormula(t *testing.T) {
	eachLine(t, func(r *rand.Rand, spec *masks.Spec) {
		if spec.Line.DPBO != nil {
			spec.Line.DPBO = &masks.DPBO{ESEL: 1}
			spec.Line.Shaping = append(spec.Line.Shaping[:min(31, len(spec.Line.Shaping))], masks.Breakpoint{Tone: 512, PSD: -60})
			spec = build(t, spec.Line)
		}
		lpm := build(t, masks.Line{Profile: spec.Line.Profile, Overlapped: spec.Line.Overlapped}).Transmissions[0].Mask
		mask := spec.Transmissions[0].Mask
		corners := mask.Segments()
		for range 500 {
			f := somewhere(r, units.Span{From: 4 * kHz, To: spec.Profile.Band.To * 1.4}, corners)
			want := min(float64(lpm.At(f)), interpolate(spec.Line.Shaping, float64(f/spec.Profile.ToneSpacing)))
			if slices.ContainsFunc(spec.Notches, func(notch units.Span) bool { return notch.Contains(f) }) {
				want = min(want, max(float64(lpm.At(f))-20, -100))
			}
			if ftr3 := spec.Line.LESM; f > 500*kHz && f < ftr3 {
				want = min(want, max(-100, -80-20*float64((ftr3-f)/(175*kHz))))
			}
			require.InDelta(t, want, float64(mask.At(f)), 1e-6, "%v of %+v", f, spec.Line)
		}
	})
}

func TestChecksAreWellFormed(t *testing.T) {
	eachLine(t, func(_ *rand.Rand, spec *masks.Spec) {
		assert.Len(t, slices.Compact(slices.Sorted(slices.Values(names(spec)))), len(spec.Checks), "names are unique")
		for _, c := range spec.Checks {
			require.NotEmpty(t, c.Ranges, c.Name)
			for i, r := range c.Ranges {
				require.True(t, r.Width() > 0 && (i == 0 || c.Ranges[i-1].To < r.From), c.Name)
			}
			segments := c.Mask.Segments()
			for i, s := range segments {
				require.True(t, s.From < s.To && (i == 0 || segments[i-1].To == s.From), c.Name)
			}
		}
		assert.Equal(t, spec, build(t, spec.Line), "the line with its defaults gives the same again")
	})
}

func TestALineCrossesALogCurveTwice(t *testing.T) {
	// This line lies just above the limit mask at tones 2 and 18, and the mask bulges through it between them.
	line := masks.Line{Profile: "adsl2plus-a", DPBO: &masks.DPBO{ESEL: 1}, Shaping: shaping(2, -87, 18, -72)}
	var clauses []string
	for _, s := range build(t, line).Transmissions[0].Mask.Segments() {
		if s.To > 2*deltaF && s.From < 18*deltaF {
			clauses = append(clauses, s.Clause)
		}
	}
	assert.Equal(t, []string{"G.992.5 Annex A", "G.992.5 8.5.1", "G.992.5 Annex A"}, clauses)
}

func TestMaskEdges(t *testing.T) {
	mask := build(t, masks.Line{Profile: "106a"}).Transmissions[0].Mask
	highest := func(from, to units.Hz) float64 {
		level, _ := mask.Max(units.Span{From: from, To: to})
		return float64(level)
	}
	nan, inf := units.Hz(math.NaN()), units.Hz(math.Inf(1))
	assert.InDelta(t, -73, float64(mask.At(30*mHz)), exact, "on a step, the lower level")
	assert.InDelta(t, -80, float64(mask.At(2*mHz)), exact)
	assert.InDelta(t, -73, highest(30*mHz-1e-7, 31*mHz), exact, "rounding does not reach over a step")
	assert.InDelta(t, -65, highest(30*mHz-1e-3, 31*mHz), exact)
	assert.InDelta(t, -92.5, highest(0, kHz), exact, "the end levels hold")
	assert.InDelta(t, -100, highest(units.GHz, inf), exact)
	assert.InDelta(t, -65, highest(-inf, inf), exact)
	for _, level := range []float64{highest(nan, mHz), highest(mHz, nan), highest(2, 1), float64(mask.At(nan)), float64(masks.Mask{}.At(mHz))} {
		assert.True(t, math.IsNaN(level))
	}
	assert.Zero(t, testing.AllocsPerRun(10, func() { highest(29*mHz, 31*mHz) }))
}

func TestAKnownLevelWinsATie(t *testing.T) {
	mask := build(t, masks.Line{Profile: "106a", LESM: 10 * mHz}).Transmissions[0].Mask
	_, assumed := mask.Max(units.Span{From: 400 * kHz, To: 600 * kHz})
	assert.False(t, assumed, "the stop band gives −100 above 500 kHz")
	_, assumed = mask.Max(units.Span{From: 400 * kHz, To: 500 * kHz})
	assert.True(t, assumed)
}

func BenchmarkLimit(b *testing.B) {
	c := checkAt(build(b, masks.Line{Profile: "212a", IAR: []string{"all"}}), masks.InBand, 100*mHz)
	b.ReportAllocs()
	f := c.Span().From
	for b.Loop() {
		c.Limit(f)
		if f += 181; f > c.Span().To {
			f = c.Span().From
		}
	}
}
