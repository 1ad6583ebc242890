package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

// A guard band of no width changes no verdict, but has every reading judged by itself.
func TestDenseDataIsJudgedAsIfPointByPoint(t *testing.T) {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(3, 4))
	riding := func(from, step units.Hz, points int, over float64) Capture {
		c := Capture{Density: true, Freq: make([]units.Hz, points), Level: make([]units.DBm, points)}
		for i := range points {
			c.Freq[i] = from + step*units.Hz(i)
			c.Level[i] = units.DBm(float64(spec.Transmissions[0].Mask.At(c.Freq[i])) + over + 0.3*random.NormFloat64())
		}
		return c
	}
	for name, change := range map[string]func(*Capture){
		"plain":       func(*Capture) {},
		"direct":      func(c *Capture) { c.RBW = 100 * units.KHz },
		"mixed":       func(c *Capture) { c.Mixed, c.Duty = true, 0.99 },
		"AC-coupled":  func(c *Capture) { c.ReadsLowBelow = 110 * units.MHz },
		"log average": func(c *Capture) { c.Detector = LogAverage },
		"uneven":      func(c *Capture) { c.Freq[0] -= 100; c.Freq[30_000] += 80 },
		"holed":       func(c *Capture) { c.Level[20_000] = units.DBm(math.NaN()) },
	} {
		for _, over := range []float64{-3, -0.01, 0.1} {
			captures := []Capture{riding(103*units.MHz, 230, 40_000, over), riding(108.0005*units.MHz, 5*units.KHz, 200, -1)}
			change(&captures[0])
			quick, err := Judge(spec, captures, Options{})
			require.NoError(t, err)
			slow, err := Judge(spec, captures, Options{GuardBand: true})
			require.NoError(t, err)
			require.NotEmpty(t, quick.Checks[4].Points)
			assert.True(t, assert.ObjectsAreEqual(roundedChecks(slow), roundedChecks(quick)), "%s, %g dB over", name, over)
		}
	}
}

// roundedChecks hides the rounding of sums that were taken in another order.
func roundedChecks(r *Result) []CheckResult {
	for i, c := range r.Checks {
		for k, p := range c.Points {
			c.Points[k].PSD = units.DBmPerHz(math.Round(float64(p.PSD) * 1e5))
		}
		if c.WorstMargin != nil {
			r.Checks[i].WorstMargin = new(units.DB(math.Round(float64(*c.WorstMargin) * 1e5)))
		}
	}
	return r.Checks
}

func TestQuickRatio(t *testing.T) {
	for d := -1010.0; d < 1010; d += 0.0173 {
		if got, want := quickRatio(units.DB(d)), math.Pow(10, d/10); math.Abs(got/want-1) > 1e-13 {
			t.Fatalf("%g dB gave %g, not %g", d, got, want)
		}
	}
	assert.True(t, math.IsNaN(quickRatio(units.DB(math.NaN()))))
}
