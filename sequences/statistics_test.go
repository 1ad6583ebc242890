package sequences_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"psdbench/analysis"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/sequences"
	"psdbench/units"
)

// scenario is a transmitter with one fault, at a place that the seed picks.
type scenario struct {
	name string
	// faults take turns. Each has the frequency still to be filled in.
	faults []string
	kinds  []masks.Kind
}

var (
	anywhere  = []masks.Kind{masks.InBand, masks.NotchN, masks.LESMN, masks.LowBand, masks.HighBand}
	justOver  = scenario{"0.5dB-over", []string{"hump:%.0f:+0.5dB", "spur:%.0f:+0.5dB"}, anywhere}
	justUnder = scenario{"0.5dB-under", []string{"hump:%.0f:-0.5dB", "spur:%.0f:-0.5dB"}, anywhere}
	spurOver  = scenario{"spur-3dB-over", []string{"spur:%.0f:+3dB"}, anywhere[1:]}
)

// trial returns the scenario's run for one seed, on 106a and 212a in turn.
func (s scenario) trial(t testing.TB, seed int, dwell sequences.Dwell) trial {
	t.Helper()
	tr := trial{line: busy([]string{"106a", "212a"}[seed/2%2])}
	spec, err := masks.Build(tr.line)
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(uint64(seed), 6))
	kind := s.kinds[random.IntN(len(s.kinds))]
	checks := slices.DeleteFunc(slices.Clone(spec.Checks), func(c masks.Check) bool { return c.Kind != kind })
	ranges := checks[random.IntN(len(checks))].Ranges
	place := ranges[random.IntN(len(ranges))]
	fault := s.faults[seed%len(s.faults)]
	if kind == masks.InBand {
		// A planted carrier's level is that of a Gaussian filter's reading. In band the rectangular window decides, and it reads more.
		fault = s.faults[0]
	}
	tr.sim = faults(fmt.Sprintf(fault, float64(place.From)+random.Float64()*float64(place.Width())))
	tr.sim.Seed, tr.m.Method.Dwell = uint64(seed), dwell
	// With the far end silent the ungated 1 kHz row can fail too.
	tr.sim.FarEndSilent = true
	return tr
}

func TestHalfADecibelEitherWay(t *testing.T) {
	for seed := range 6 {
		for s, never := range map[*scenario]analysis.Verdict{&justOver: analysis.Pass, &justUnder: analysis.Fail, &spurOver: analysis.Pass} {
			t.Run(fmt.Sprint(s.name, "/", seed), func(t *testing.T) {
				t.Parallel()
				assert.NotEqual(t, never, s.trial(t, seed, sequences.Adaptive).run(t).Verdict)
			})
		}
	}
}

// BenchmarkErrorRates counts the verdicts of one seeded run an iteration: use -benchtime 1000x.
func BenchmarkErrorRates(b *testing.B) {
	for _, dwell := range []sequences.Dwell{sequences.Adaptive, sequences.Fixed} {
		for _, s := range []scenario{justOver, justUnder, spurOver} {
			b.Run(string(dwell)+"/"+s.name, func(b *testing.B) {
				counts := map[analysis.Verdict]float64{analysis.Pass: 0, analysis.Fail: 0, analysis.Inconclusive: 0}
				var clock time.Duration
				seed := 0
				for ; b.Loop(); seed++ {
					got := s.trial(b, seed, dwell).run(b)
					counts[got.Verdict]++
					clock += got.clock
				}
				for verdict, count := range counts {
					b.ReportMetric(count, string(verdict))
				}
				b.ReportMetric(clock.Seconds()/float64(seed), "instrument-s/run")
			})
		}
	}
}

// BenchmarkInstrumentTime sets the two methods beside the statistical lower bound, by the simulator's clock.
func BenchmarkInstrumentTime(b *testing.B) {
	for _, profile := range []string{"106a", "212a"} {
		b.Run(profile, func(b *testing.B) {
			tr := trial{line: busy(profile)}
			var adaptive, fixed, slowest float64
			seeds := 0.0
			for ; b.Loop(); seeds++ {
				tr.sim.Seed = uint64(seeds)
				quick, slow := bothMethods(b, tr)
				adaptive, fixed, slowest = adaptive+quick, fixed+slow, max(slowest, quick)
			}
			b.ReportMetric(adaptive/seeds, "adaptive-s")
			b.ReportMetric(slowest, "slowest-adaptive-s")
			b.ReportMetric(fixed/seeds, "fixed-s")
			b.ReportMetric(fixed/adaptive, "ratio")
			b.ReportMetric(lowerBound(b, tr), "bound-s")
		})
	}
}

func bothMethods(t testing.TB, tr trial) (adaptive, fixed float64) {
	t.Helper()
	quick := tr.run(t)
	tr.m.Method.Dwell = sequences.Fixed
	slow := tr.run(t)
	require.Equal(t, analysis.Pass, quick.Verdict)
	require.Equal(t, analysis.Pass, slow.Verdict)
	return quick.clock.Seconds(), slow.clock.Seconds()
}

func TestAdaptiveTakesATwentiethOfTheInstrumentTime(t *testing.T) {
	for _, profile := range []string{"106a", "212a"} {
		adaptive, fixed := bothMethods(t, trial{line: busy(profile)})
		assert.Less(t, adaptive, fixed/20, profile)
		assert.Greater(t, adaptive, lowerBound(t, trial{line: busy(profile)}), profile)
	}
}

// lowerBound returns the least time in which any swept method, told every true level in advance, could pass the transmitter.
//
// Any one cell of width RBW might be on its limit, and must then pass at most once in 100. By Wald's
// bound that takes 0.98·ln(99)/KL exponential samples, with KL = r − 1 − ln r for a true level r times
// the limit, and never less than one. A sample takes 1/RBW of a burst. Set-up and settling are free.
func lowerBound(t testing.TB, tr trial) float64 {
	scene, spec := tr.truth(t)
	type cell struct{ rbw, at units.Hz }
	samples := map[cell]float64{}
	for i := range spec.Checks {
		c := &spec.Checks[i]
		for f := c.RBW * units.Hz(math.Ceil(float64(c.Span().From/c.RBW))); c.MBW == c.RBW && f <= c.Span().To; f += c.RBW {
			if c.Contains(f) {
				limit, _ := c.Limit(f)
				r := units.DB(scene.PSD("", c.Window(f)) - limit).Ratio()
				samples[cell{c.RBW, f}] = max(samples[cell{c.RBW, f}], 1, 0.98*math.Log(99)/(r-1-math.Log(r)))
			}
		}
	}
	var seconds float64
	for c, n := range samples {
		seconds += n / float64(c.rbw) / spec.Transmissions[0].Duty
	}
	return seconds
}

func TestTheWorstMarginIsNotBiased(t *testing.T) {
	tr := trial{line: small}
	scene, spec := tr.truth(t)
	var misses, picked []float64
	for seed := range testkit.Size(12, 200) {
		tr.sim.Seed = uint64(seed)
		for i, c := range tr.run(t).Checks {
			// Elsewhere the analyzer's noise is a good part of the reading.
			if c.Kind != masks.InBand && c.Kind != masks.NotchN {
				continue
			}
			truth, _ := scene.Margin(&spec.Checks[i])
			worst := slices.MinFunc(c.Points, func(a, b analysis.Point) int { return int(1e6 * (a.Margin() - b.Margin())) })
			misses, picked = append(misses, float64(*c.WorstMargin-truth)), append(picked, float64(worst.Margin()-truth))
		}
	}
	mean, deviation := stat.MeanStdDev(misses, nil)
	t.Logf("reported − true worst margin: mean %+.3f dB, deviation %.3f dB; worst point − true: mean %+.3f dB", mean, deviation, stat.Mean(picked, nil))
	assert.InDelta(t, 0, mean, 0.15)
	assert.Less(t, deviation, 0.3)
	assert.Less(t, stat.Mean(picked, nil), mean-0.1, "the worst of the points is biased, which is why it is read again")
}
