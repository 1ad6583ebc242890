// Package resulttest makes up results with known margins, for the tests of what renders and compares them.
package resulttest

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

// Margin is the worst margin of every check of a new result.
const Margin units.DB = 4

// Start is when every new result started.
var Start = time.Date(2026, 3, 2, 0, 30, 0, 0, time.UTC)

// New returns a passing result for a line, with perMBW points in each measurement bandwidth.
func New(t testing.TB, line masks.Line, perMBW int) *analysis.Result {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	r := &analysis.Result{
		Format: analysis.ResultFormat, Verdict: analysis.Pass, Complete: true, Spec: spec,
		Profile: spec.Profile.Name, Standard: spec.Profile.Standard, Direction: spec.Line.Direction,
		Provenance: analysis.Provenance{ID: "test", Simulated: true, Started: Start, Software: "test"},
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range spec.Checks {
		c := &spec.Checks[i]
		result := analysis.CheckResult{
			Name: c.Name, Kind: c.Kind, Subframe: c.Subframe, Clause: c.Clause, MBW: c.MBW, Span: c.Span(),
			Verdict: analysis.Pass, WorstMargin: new(Margin), Assumed: c.Assumed, Noise: 0.05, Gated: true,
		}
		if c.Kind == masks.Power {
			result.Power, result.MaxPower = new(c.MaxPower-units.DBm(Margin)), new(c.MaxPower)
		} else {
			result.Points = points(c, c.MBW/units.Hz(perMBW), random)
			worst := &result.Points[len(result.Points)/2]
			worst.PSD, result.WorstAt = worst.Limit-units.DBmPerHz(Margin), new(worst.Freq)
		}
		r.Checks = append(r.Checks, result)
	}
	return r
}

func points(c *masks.Check, step units.Hz, random *rand.Rand) []analysis.Point {
	var all []analysis.Point
	for _, r := range c.Ranges {
		for f := r.From + min(step, r.Width())/2; f <= r.To; f += step {
			p := analysis.Point{Freq: f, Limit: -70, Noise: 0.05}
			if c.Kind != masks.FDXEqual {
				p.Limit, p.Assumed = c.Limit(f)
			}
			p.PSD = p.Limit - units.DBmPerHz(Margin) - 1 - units.DBmPerHz(2*random.Float64())
			all = append(all, p)
		}
	}
	return all
}

// Check returns the first check whose name starts with prefix.
func Check(t testing.TB, r *analysis.Result, prefix string) *analysis.CheckResult {
	t.Helper()
	i := slices.IndexFunc(r.Checks, func(c analysis.CheckResult) bool { return strings.HasPrefix(c.Name, prefix) })
	require.GreaterOrEqual(t, i, 0, "no check is named %s…", prefix)
	return &r.Checks[i]
}

// SetMargin gives the first check whose name starts with prefix a worst point with a lower margin,
// a third of the way along it. A negative margin fails the check and the result.
func SetMargin(t testing.TB, r *analysis.Result, prefix string, margin units.DB) *analysis.CheckResult {
	t.Helper()
	c := Check(t, r, prefix)
	c.WorstMargin = &margin
	if len(c.Points) > 0 {
		p := &c.Points[len(c.Points)/3]
		p.PSD, p.Failed, c.WorstAt = p.Limit-units.DBmPerHz(margin), margin < 0, new(p.Freq)
	}
	if margin < 0 {
		r.Verdict, c.Verdict, c.Reason = analysis.Fail, analysis.Fail, "over the limit"
	}
	return c
}
