// Package compare finds what changed between two runs, or two campaigns.
package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/reports"
	"psdbench/units"
)

// DefaultThreshold is the least change of a margin that counts, unless the user sets another.
const DefaultThreshold units.DB = 1

// Tolerance returns how far two margins may differ without having moved: the threshold, or three
// standard deviations of their difference, 3·√(σ₁² + σ₂²), whichever is greater.
func Tolerance(threshold, noise1, noise2 units.DB) units.DB {
	return max(threshold, 3*units.DB(math.Hypot(float64(noise1), float64(noise2))))
}

// Effect says what a difference means.
type Effect string

// The effects.
const (
	Regressed Effect = "regressed"
	// Changed is neither better nor worse, such as a new check that passes.
	Changed  Effect = "changed"
	Improved Effect = "improved"
	Same     Effect = "same"
)

var byGravity = []Effect{Regressed, Changed, Improved, Same}

// Side is a check, or a case, in one of the two folders.
type Side struct {
	Verdict analysis.Verdict `json:"verdict"`
	Margin  *units.DB        `json:"worst_margin_db"`
	At      *units.Hz        `json:"worst_hz,omitempty"`
}

// Difference compares one check, or with no Check, a case as a whole.
type Difference struct {
	Case   string `json:"case,omitempty"`
	Check  string `json:"check,omitempty"`
	Effect Effect `json:"effect"`
	// What says what changed, in a few words.
	What string `json:"what,omitempty"`
	// Old or New is nil for what came or went.
	Old *Side `json:"old"`
	New *Side `json:"new"`
	// Shift is the new margin less the old, and Tolerance what it had to exceed. They are nil unless both were measured.
	Shift     *units.DB `json:"shift_db"`
	Tolerance *units.DB `json:"tolerance_db"`
	Assumed   bool      `json:"assumed"`
}

// Outcome is the sum of a comparison.
type Outcome string

// The outcomes.
const (
	Regression   Outcome = "REGRESSION"
	NoRegression Outcome = "NO REGRESSION"
	// NoBaseline means that no regression was found, but that the old folder is unfinished and could hide one.
	NoBaseline Outcome = "INCONCLUSIVE"
)

// Verdict returns the verdict that has the outcome's exit code and colour.
func (o Outcome) Verdict() analysis.Verdict {
	switch o {
	case NoRegression:
		return analysis.Pass
	case Regression:
		return analysis.Fail
	default:
		return analysis.Inconclusive
	}
}

// Comparison is all that differs between two folders.
type Comparison struct {
	Outcome   Outcome  `json:"outcome"`
	Simulated bool     `json:"simulated"`
	Threshold units.DB `json:"threshold_db"`
	Old       *Folder  `json:"old"`
	New       *Folder  `json:"new"`
	Warnings  []string `json:"warnings"`
	// Differences has the regressions first, and the checks that stayed the same last.
	Differences []Difference `json:"differences"`
}

// Folders compares two runs or two campaigns. Cases and checks are matched by name.
func Folders(old, now *Folder, threshold units.DB) (*Comparison, error) {
	if old.Campaign != now.Campaign {
		return nil, fmt.Errorf("%s is %s, but %s is %s: compare like with like, such as one folder under the campaign's cases/",
			old.Dir, old.kind(), now.Dir, now.kind())
	}
	c := &Comparison{
		Threshold: threshold, Old: old, New: now, Simulated: old.Simulated || now.Simulated,
		Warnings: warnings(old, now), Differences: []Difference{},
	}
	if now.Campaign && !now.Complete {
		c.Differences = append(c.Differences, Difference{
			Effect: Regressed, What: "the campaign did not finish", Old: &Side{Verdict: old.Verdict}, New: &Side{Verdict: now.Verdict},
		})
	}
	pairUp(old.Cases, now.Cases, func(one *reports.Case) string { return one.Name }, c.addCase)
	if effect, what := verdictChange(old.Verdict, now.Verdict); effect == Regressed && c.Count(Regressed) == 0 {
		c.Differences = append(c.Differences, Difference{
			Effect: effect, What: what, Old: &Side{Verdict: old.Verdict}, New: &Side{Verdict: now.Verdict},
		})
	}
	slices.SortStableFunc(c.Differences, func(a, b Difference) int {
		return slices.Index(byGravity, a.Effect) - slices.Index(byGravity, b.Effect)
	})
	switch {
	case c.Count(Regressed) > 0:
		c.Outcome = Regression
	case !old.Complete:
		c.Outcome = NoBaseline
	default:
		c.Outcome = NoRegression
	}
	return c, nil
}

// Count returns how many differences have an effect.
func (c *Comparison) Count(effect Effect) int {
	n := 0
	for i := range c.Differences {
		if c.Differences[i].Effect == effect {
			n++
		}
	}
	return n
}

func warnings(old, now *Folder) []string {
	all := []string{}
	if !old.Complete {
		all = append(all, old.Dir+" did not finish, so a regression in what it lacks cannot be seen")
	}
	if old.Simulated != now.Simulated {
		all = append(all, "one side is SIMULATED, and the other is not")
	}
	if old.Subject != now.Subject {
		all = append(all, fmt.Sprintf("the old side is %q, but the new side is %q", old.Subject, now.Subject))
	}
	for _, f := range []*Folder{old, now} {
		if f.Shard != nil && f.Shard.Count > 1 {
			all = append(all, fmt.Sprintf("%s is only shard %d of %d: merge the shards first", f.Dir, f.Shard.Index, f.Shard.Count))
		}
	}
	return all
}

// pairUp visits each new item with the old one of its name, and then each old item that is left. The missing one is nil.
func pairUp[T any](old, now []T, name func(*T) string, visit func(old, now *T)) {
	left := make(map[string]*T, len(old))
	for i := range old {
		left[name(&old[i])] = &old[i]
	}
	for i := range now {
		visit(left[name(&now[i])], &now[i])
		delete(left, name(&now[i]))
	}
	for i := range old {
		if left[name(&old[i])] != nil {
			visit(&old[i], nil)
		}
	}
}

func (c *Comparison) addCase(old, now *reports.Case) {
	whole := Difference{Case: cmp.Or(now, old).Name, Old: caseSide(old), New: caseSide(now)}
	first := len(c.Differences)
	switch {
	case now != nil && !now.Complete:
		// Its checks would all differ, for one reason.
		whole.Effect, whole.What = Regressed, display.Join(": ", "did not finish", now.Reason)
	case old == nil || now == nil:
		whole.Effect, whole.What = cameOrWent(whole.New)
	case !old.Complete && now.Verdict == analysis.Pass:
		whole.Effect, whole.What = Improved, "passes, but there are no finished old margins to compare"
	default:
		pairUp(old.Checks, now.Checks, func(check *reports.CaseCheck) string { return check.Name }, func(old, now *reports.CaseCheck) {
			c.Differences = append(c.Differences, compareCheck(whole.Case, old, now, c.Threshold))
		})
		whole.Effect, whole.What = verdictChange(old.Verdict, now.Verdict)
		whole.What = display.Join(": ", whole.What, now.Reason)
		told := slices.ContainsFunc(c.Differences[first:], func(d Difference) bool {
			return d.Effect == whole.Effect && d.New != nil && d.New.Verdict == now.Verdict
		})
		if told || whole.Effect == Same {
			return
		}
	}
	c.Differences = append(c.Differences, whole)
}

func caseSide(c *reports.Case) *Side {
	if c == nil {
		return nil
	}
	return &Side{Verdict: c.Verdict, Margin: c.WorstMargin}
}

func checkSide(c *reports.CaseCheck) *Side {
	if c == nil {
		return nil
	}
	return &Side{Verdict: c.Verdict, Margin: c.WorstMargin, At: c.WorstAt}
}

func cameOrWent(now *Side) (Effect, string) {
	switch {
	case now == nil:
		return Regressed, "went missing"
	case now.Verdict == analysis.Fail || now.Verdict == analysis.Error:
		return Regressed, "new, and does not pass"
	}
	return Changed, "new"
}

func verdictChange(old, now analysis.Verdict) (Effect, string) {
	switch {
	case old == now:
		return Same, ""
	case now == analysis.Pass:
		return Improved, "verdict got better"
	case old == analysis.Pass || now != analysis.Inconclusive:
		return Regressed, "verdict got worse"
	}
	// A failure that can no longer be shown has not been mended.
	return Changed, "verdict changed"
}

func compareCheck(caseName string, old, now *reports.CaseCheck, threshold units.DB) Difference {
	either := cmp.Or(now, old)
	d := Difference{Case: caseName, Check: either.Name, Assumed: either.Assumed, Old: checkSide(old), New: checkSide(now)}
	if old == nil || now == nil {
		d.Effect, d.What = cameOrWent(d.New)
		return d
	}
	d.Effect, d.What = verdictChange(old.Verdict, now.Verdict)
	also := func(effect Effect, what string) {
		d.Effect = byGravity[min(slices.Index(byGravity, d.Effect), slices.Index(byGravity, effect))]
		d.What = display.Join(", ", d.What, what)
	}
	switch {
	case old.WorstMargin != nil && now.WorstMargin != nil:
		d.Shift = new(units.DB(math.Round(float64(*now.WorstMargin-*old.WorstMargin)*1000) / 1000))
		d.Tolerance = new(units.DB(display.Round(float64(Tolerance(threshold, old.Noise, now.Noise)), 3)))
		if *d.Shift < -*d.Tolerance {
			also(Regressed, "margin fell")
		} else if *d.Shift > *d.Tolerance {
			also(Improved, "margin rose")
		}
	case old.WorstMargin != nil:
		also(Regressed, "no longer measured")
	case now.WorstMargin != nil:
		also(Improved, "now measured")
	}
	return d
}
