package campaign

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/internal/job"
	"psdbench/masks"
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

// warnings are what the reader of the summary must know without opening a case.
func (p *Plan) warnings() []string {
	var list []string
	if scope := p.options.Base.Scope; len(scope.Only)+len(scope.Skip) > 0 {
		var left []string
		for _, kind := range masks.Kinds() {
			if !(analysis.Options{Only: scope.Only, Skip: scope.Skip}).Selects(kind) {
				left = append(left, string(kind))
			}
		}
		list = append(list, "These kinds of check were left out: "+strings.Join(left, ", ")+".")
	}
	if dropped := len(p.sequence.Cases) - len(p.all); dropped > 0 {
		list = append(list, fmt.Sprintf("--include and --exclude left out %d of the sequence's %d cases.", dropped, len(p.sequence.Cases)))
	}
	for _, b := range p.benches {
		for _, warning := range slices.Concat(b.Warnings, job.ExpiredCalibrations(b.Equipment, time.Now())) {
			list = append(list, "Bench "+b.Name+": "+warning)
		}
		if len(b.Waive) > 0 {
			list = append(list, "Bench "+b.Name+" waives what these limits put out of reach: "+strings.Join(b.Waive, ", ")+".")
		}
	}
	return list
}

// notRun is the record of a case that has not been started.
func notRun(c *Case) reports.Case {
	return reports.Case{
		Name: c.Name, Line: c.entry.label, Direction: c.Direction, Loop: c.loopText(),
		Verdict: analysis.Inconclusive, Reason: "The case was not run.",
	}
}
