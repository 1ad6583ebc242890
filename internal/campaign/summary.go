package campaign

import (
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/reports"
)

// bySeverity orders verdicts for a campaign. A FAIL comes first, because it stands whatever else broke.
var bySeverity = []analysis.Verdict{analysis.Fail, analysis.Error, analysis.Inconclusive}

// conclude sets a campaign's verdict from its cases. why says what kept it from finishing, if something did.
func conclude(c *reports.Campaign, why string) {
	unfinished := 0
	for i := range c.Cases {
		if !c.Cases[i].Complete {
			unfinished++
		}
	}
	c.Complete, c.Verdict, c.Reason = unfinished == 0 && len(c.Cases) > 0, analysis.Pass, ""
	if !c.Complete {
		c.Verdict = analysis.Inconclusive
		c.Reason = fmt.Sprintf("Unfinished, with %d of %d cases run to their end: %s.", len(c.Cases)-unfinished, len(c.Cases), why)
	}
	for _, verdict := range bySeverity {
		if slices.ContainsFunc(c.Cases, func(one reports.Case) bool { return one.Verdict == verdict }) {
			c.Verdict = verdict
			return
		}
	}
}

// notRun is the record of a case that has not been started.
func notRun(c *Case) reports.Case {
	return reports.Case{
		Name: c.Name, Line: c.entry.label, Direction: c.Direction, Loop: c.loopText(),
		Verdict: analysis.Inconclusive, Reason: "The case was not run.",
	}
}
