package webplot

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/resulttest"
	"psdbench/masks"
	"psdbench/units"
)

func finite(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !display.Finite(v) })
}

func TestThinningKeepsTheWorstPointAndTheWorstFailure(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	for range 300 {
		c := analysis.CheckResult{Kind: masks.InBand, MBW: 10}
		worst, worstFailed := math.Inf(1), math.Inf(1)
		gaps := random.Float64() * float64(random.IntN(2))
		var f units.Hz
		for range 1 + random.IntN(3000) {
			f++
			p := analysis.Point{Freq: f, Limit: units.DBmPerHz(-60 - 20*random.Float64()), PSD: units.DBmPerHz(-85 + 5*random.NormFloat64())}
			switch luck := random.Float64(); {
			case luck < gaps/4:
				f += 50
			case luck < gaps/2 && f > 1:
				p.PSD = units.DBmPerHz(math.NaN())
			}
			if margin := float64(p.Margin()); display.Finite(margin) {
				worst = min(worst, margin)
				if p.Failed = margin < 0 && random.IntN(4) == 0; p.Failed {
					worstFailed = min(worstFailed, margin)
				}
			}
			c.Points = append(c.Points, p)
		}
		budget := 8 + random.IntN(400)
		j := FromResult(&analysis.Result{Checks: []analysis.CheckResult{c}}, "", budget).Checks[0]

		require.Equal(t, worst, slices.Min(finite(j.Margin)))
		keptFailed := math.Inf(1)
		for i, flags := range j.Flags {
			if flags&Failed != 0 {
				keptFailed = min(keptFailed, j.Margin[i])
			}
		}
		require.Equal(t, worstFailed, keptFailed)
		require.True(t, slices.IsSorted(j.Freq))
		require.LessOrEqual(t, len(j.Freq), 3*budget+2)
	}
}

func TestPeaksKeepsThePeakAndTheBreak(t *testing.T) {
	freq, psd := make([]units.Hz, 10_000), make([]units.DBmPerHz, 10_000)
	for i := range freq {
		freq[i], psd[i] = units.Hz(i), -100
	}
	psd[4321], psd[7777] = -60, units.DBmPerHz(math.NaN())
	c := Peaks(freq, psd, 100)
	assert.LessOrEqual(t, len(c.Freq), 100)
	assert.InDelta(t, 4321, c.Freq[slices.Index(c.Level, -60)], 0)
	assert.InDelta(t, 7777, c.Freq[slices.IndexFunc(c.Level, math.IsNaN)], 0)
}

// limitsAt returns the level of every curve that spans f.
func limitsAt(curves []Curve, f float64) []float64 {
	var levels []float64
	for _, c := range curves {
		if i, _ := slices.BinarySearch(c.Freq, f); i > 0 && i < len(c.Freq) {
			levels = append(levels, c.Level[i-1]+(c.Level[i]-c.Level[i-1])*(f-c.Freq[i-1])/(c.Freq[i]-c.Freq[i-1]))
		}
	}
	return finite(levels)
}

func TestDrawnLimitsAreThoseOfTheStandard(t *testing.T) {
	r := resulttest.New(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}, 4)
	withSpec := FromResult(r, "", 10_000)
	r.Spec = nil
	for name, d := range map[string]*Data{"from the line": withSpec, "from the points": FromResult(r, "", 10_000)} {
		// G.9700 Tables 7-2 and 8-1, and 6.5 for the notch.
		for f, want := range map[float64]float64{20e6: -65, 68.5e6: -74.5} {
			assert.InDeltaSlice(t, []float64{want}, limitsAt(d.Limits, f), 0.03, "%s at %g Hz", name, f)
			assert.Empty(t, limitsAt(d.AssumedLimits, f), name)
		}
		assert.InDelta(t, -85, slices.Min(limitsAt(d.Limits, 7.15e6)), 0.03, name)
		assert.InDeltaSlice(t, []float64{-100}, limitsAt(d.AssumedLimits, 200e6), 0.03, name)
		assert.Empty(t, limitsAt(d.Limits, 200e6), name)
	}
}

func TestTheInBandLineDoesNotCrossANotch(t *testing.T) {
	r := resulttest.New(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}, 10)
	for _, j := range FromResult(r, "", 50_000).Checks {
		if j.Kind == masks.InBand {
			assert.Empty(t, limitsAt([]Curve{{j.Freq, j.Margin}}, 7.15e6), j.Name)
		}
	}
}

func TestLinkStaysBelowThePage(t *testing.T) {
	for folder, want := range map[string]string{
		"cases/a b#1?": "cases/a%20b%231%3F/report.html", "javascript:x": "./javascript:x/report.html",
		"../up": "", "cases/../../up": "", "/etc": "", "//host": "", "": "",
	} {
		assert.Equal(t, want, Link(folder, "report.html"), folder)
	}
}
