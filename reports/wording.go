package reports

import (
	"cmp"
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/words"
	"psdbench/units"
)

// finding says in a few words what a check found.
func finding(margin *units.DB, at *units.Hz, assumed bool) string {
	text := "no margin was measured"
	if margin != nil {
		text = "worst margin " + display.Margin(margin) + " dB"
		if at != nil {
			text += " at " + display.Freq(at)
		}
	}
	if assumed {
		text += " (assumed limit)"
	}
	return text
}

// worstCheck returns the check with the least margin, or nil if none has a margin.
// A failed check comes before any other, whose exceedance may be the bench's.
func worstCheck(r *analysis.Result) *analysis.CheckResult {
	var worst *analysis.CheckResult
	for i := range r.Checks {
		c := &r.Checks[i]
		if c.WorstMargin == nil || !display.Finite(*c.WorstMargin) {
			continue
		}
		if worst == nil || worse(c.Verdict, *c.WorstMargin, worst.Verdict, *worst.WorstMargin) {
			worst = c
		}
	}
	return worst
}

func worse(verdict analysis.Verdict, margin units.DB, thanVerdict analysis.Verdict, thanMargin units.DB) bool {
	if failed := verdict == analysis.Fail; failed != (thanVerdict == analysis.Fail) {
		return failed
	}
	return margin < thanMargin
}

// tally counts verdicts.
type tally map[analysis.Verdict]int

func tallyChecks(r *analysis.Result) tally {
	t := tally{}
	for i := range r.Checks {
		t[r.Checks[i].Verdict]++
	}
	return t
}

// describe returns a phrase such as "12 checks: 1 failed, 11 passed".
func (t tally) describe(noun string) string {
	total := 0
	for _, n := range t {
		total += n
	}
	part := func(v analysis.Verdict, word string) string {
		if t[v] == 0 {
			return ""
		}
		return fmt.Sprintf("%d %s", t[v], word)
	}
	return display.Join(": ", display.Count(total, noun), display.Join(", ", part(analysis.Fail, "failed"),
		part(analysis.Error, "in error"), part(analysis.Inconclusive, "inconclusive"), part(analysis.Pass, "passed")))
}

// runReason says why a verdict is what it is, where the parts do not.
func runReason(reason string, complete bool) string {
	if reason == "" && !complete {
		return "The measurement did not finish."
	}
	return reason
}

// sharedFinding is a reason and a remedy, with the checks that have them in common.
type sharedFinding struct {
	Verdict        analysis.Verdict
	Reason, Remedy string
	Checks         []string
}

// Names lists the checks, or the first few of many.
func (f sharedFinding) Names() string { return words.Few(f.Checks, 2) }

// findings groups the checks that have a reason by that reason, failures first.
func findings(r *analysis.Result) []sharedFinding {
	var all []sharedFinding
	for _, failures := range []bool{true, false} {
		for i := range r.Checks {
			c := &r.Checks[i]
			if c.Reason == "" || (c.Verdict == analysis.Fail) != failures {
				continue
			}
			at := slices.IndexFunc(all, func(f sharedFinding) bool {
				return f.Verdict == c.Verdict && f.Reason == c.Reason && f.Remedy == c.Remedy
			})
			if at < 0 {
				at, all = len(all), append(all, sharedFinding{Verdict: c.Verdict, Reason: c.Reason, Remedy: c.Remedy})
			}
			all[at].Checks = append(all[at].Checks, c.Name)
		}
	}
	return all
}

func (c *Campaign) tally() tally {
	t := tally{}
	for i := range c.Cases {
		t[c.Cases[i].Verdict]++
	}
	return t
}

// reasons says why a case did not pass, in a few lines, failures first.
func (c *Case) reasons() []string {
	const most = 3
	var lines []string
	if reason := runReason(c.Reason, c.Complete); reason != "" {
		lines = append(lines, reason)
	}
	checks := slices.DeleteFunc(slices.Clone(c.Checks), func(check CaseCheck) bool { return check.Verdict == analysis.Pass })
	slices.SortStableFunc(checks, func(a, b CaseCheck) int { return gravity(b.Verdict) - gravity(a.Verdict) })
	if !c.Complete {
		// That the rest were not measured goes without saying.
		checks = slices.DeleteFunc(checks, func(check CaseCheck) bool { return check.Verdict != analysis.Fail })
	}
	for _, check := range checks[:min(len(checks), most)] {
		lines = append(lines, check.Name+": "+cmp.Or(check.Reason, string(check.Verdict)))
	}
	if len(checks) > most {
		lines = append(lines, "and "+display.Count(len(checks)-most, "more check"))
	}
	return lines
}
