// Package analysis judges captured spectra against a line's checks. It is pure arithmetic,
// so a stored run can be judged again with no bench.
package analysis

import (
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"psdbench/masks"
	"psdbench/units"
)

// judge holds the captures of one run in the form that the checks read.
type judge struct {
	Options
	spec     *masks.Spec
	captures []Capture
	byRole   map[Role][]*series
	// z is the width of the confidence bounds, in standard deviations.
	z      float64
	timing *TimingResult
	// findWorst asks each check for the points that may be its worst.
	findWorst bool
}

// Judge returns the result of the captures against the line's checks. The caller fills in its Provenance.
func Judge(spec *masks.Spec, captures []Capture, opts Options) (*Result, error) {
	j, err := newJudge(spec, captures, opts)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Format: ResultFormat, Complete: true,
		Profile: spec.Profile.Name, Standard: spec.Profile.Standard, Direction: spec.Line.Direction,
		DecisionRule: opts.decisionRule(slices.ContainsFunc(captures, func(c Capture) bool { return c.Dwell > 0 })),
		Checks:       []CheckResult{}, Skipped: j.leftOut(), Timing: j.timing,
		Spec: spec, Path: opts.Path,
	}
	for i := range captures {
		if sweep := captures[i].Sweep; sweep != nil {
			r.Sweeps++
			r.InstrumentSeconds += sweep.Seconds
		}
	}
	for _, f := range j.judgeChecks() {
		r.Skipped = append(r.Skipped, f.waived...)
		if !f.void {
			r.Checks = append(r.Checks, f.CheckResult)
		}
	}
	r.Masked, r.Spectra = j.maskedTones(), j.spectra()
	r.Warnings = j.warnings(r.Masked)
	j.requireSignal(r)
	j.requireSteadySignal(r)
	r.Verdict = r.overall()
	return r, nil
}

func newJudge(spec *masks.Spec, captures []Capture, opts Options) (*judge, error) {
	if err := opts.Validate(spec, captures); err != nil {
		return nil, err
	}
	j := &judge{Options: opts, spec: spec, captures: captures, byRole: map[Role][]*series{}}
	j.z = deviationsFor(opts.confidence(), spec.Checks)
	for i := range captures {
		if c := &captures[i]; c.Role != Timing {
			if s := newSeries(c, opts.Path); s != nil {
				j.byRole[c.Role] = append(j.byRole[c.Role], s)
			}
		}
	}
	var reach units.Hz
	for i := range spec.Checks {
		reach = max(reach, spec.Checks[i].MBW)
	}
	for _, role := range []Role{Measure, Step, Confirm} {
		j.byRole[role] = stitch(j.byRole[role], reach)
	}
	j.timing = FindBursts(spec, captures)
	return j, nil
}

func (j *judge) selected() []*masks.Check {
	var out []*masks.Check
	for i := range j.spec.Checks {
		if j.Selects(j.spec.Checks[i].Kind) {
			out = append(out, &j.spec.Checks[i])
		}
	}
	return out
}

func (j *judge) leftOut() []string {
	out := []string{}
	for i := range j.spec.Checks {
		if c := &j.spec.Checks[i]; !j.Selects(c.Kind) {
			out = append(out, c.Name+": left out at the user's request.")
		}
	}
	return out
}

func (j *judge) judgeChecks() []*finding {
	checks := j.selected()
	findings := make([]*finding, len(checks))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range checks {
		group.Go(func() error {
			f := newFinding(j, c)
			switch c.Kind {
			case masks.Power:
				f.judgePower()
			case masks.FDXEqual:
				f.judgeEqual()
			default:
				f.judgeMask()
			}
			f.conclude()
			findings[i] = f
			return nil
		})
	}
	_ = group.Wait() // No check returns an error.
	return findings
}

func (r *Result) overall() Verdict {
	has := func(v Verdict) bool {
		return slices.ContainsFunc(r.Checks, func(c CheckResult) bool { return c.Verdict == v })
	}
	if len(r.Checks) == 0 {
		r.Reason = "No check was judged: every one was left out or waived."
	}
	switch {
	case has(Fail):
		r.Reason = ""
		return Fail
	case has(Inconclusive), r.Reason != "":
		return Inconclusive
	default:
		return Pass
	}
}

// Stopped marks the result of a measurement that ended early, so that it cannot be read as a pass.
// The verdict becomes Error if the bench broke. Otherwise a failure that was already shown stands.
func (r *Result) Stopped(reason string, benchBroke bool) {
	r.Complete, r.Reason = false, reason
	for i := range r.Checks {
		if r.Checks[i].Verdict == Inconclusive {
			r.Checks[i].inconclusive(advice{"The run stopped before this check was settled.", "Go on with --resume."})
		}
	}
	switch {
	case benchBroke:
		r.Verdict = Error
	case r.Verdict != Fail:
		r.Verdict = Inconclusive
	}
}
