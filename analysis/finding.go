package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// cause is why a reading is neither a pass nor a failure.
type cause int

// The causes, the most telling first.
const (
	analyzersOwn cause = iota
	unsteady
	mixedSignal
	steepEdge
	notAttributed
	biasedDetector
	guardBand
	tooNoisy
	tooCoarse
	causes
)

// finding gathers what the readings say of one check.
type finding struct {
	CheckResult
	j     *judge
	check *masks.Check
	// covered is the centre frequencies that were measured well enough to pass.
	covered spans
	// deciding is the series that have covered it.
	deciding []*series
	// failure is the worst exceedance that is the transmitter's, and open the worst reading left open by each cause.
	failure *reading
	open    [causes]*reading
	worst   *reading
	// doubts could be settled by more measuring, and rivals may be the true worst point.
	doubts []Doubt
	rivals []reading
	// waived lists the gaps that the user accepts, and void says that they leave nothing to judge.
	waived []string
	void   bool
}

// reading is one level against its limit.
type reading struct {
	s      *series
	at     units.Hz
	margin units.DB
	estimate
}

func newFinding(j *judge, c *masks.Check) *finding {
	return &finding{j: j, check: c, CheckResult: CheckResult{
		Name: c.Name, Kind: c.Kind, Subframe: c.Subframe, Clause: c.Clause,
		MBW: c.MBW, Span: c.Span(), Assumed: c.Assumed, Gated: true,
	}}
}

// keepWorse stores r in slot if it has less margin than what is there.
func keepWorse(slot **reading, r reading) {
	switch {
	case *slot == nil:
		*slot = new(reading)
		**slot = r
	case r.margin < (*slot).margin:
		**slot = r
	}
}

// conclude turns the readings into the check's verdict.
func (f *finding) conclude() {
	gap := f.explainGaps()
	f.reportWorst()
	why := slices.IndexFunc(f.open[:], func(r *reading) bool { return r != nil })
	switch {
	case f.j.timing.mismatch():
		f.inconclusive(advice{
			"The bursts do not match the line file, so neither the gate nor the duty correction can be trusted. " + f.j.timing.Summary,
			"Check tdd and direction in the line file, that the transmitter is on, and that the trigger marks the start of the downstream burst.",
		})
		f.doubts, f.rivals = nil, nil
	case f.failure != nil:
		f.Verdict, f.doubts = Fail, nil
		f.Reason = fmt.Sprintf("%.2f dB over the limit%s.", -*f.WorstMargin, f.where(f.WorstAt))
	case why >= 0:
		a := f.advise(cause(why), *f.open[why])
		f.inconclusive(advice{join(a.reason, gap.reason), join(a.remedy, gap.remedy)})
	case gap.reason != "":
		f.inconclusive(gap)
	case f.WorstMargin == nil:
		f.inconclusive(advice{"No reading lies in its range.", "Sweep it with more points."})
	case *f.WorstMargin < 0:
		f.inconclusive(advice{
			fmt.Sprintf("A repeated reading%s was %.2f dB over the limit, where the first was under it.", f.where(f.WorstAt), -*f.WorstMargin),
			findTheChange,
		})
	default:
		f.Verdict = Pass
	}
	if f.Verdict != Fail {
		for i := range f.Points {
			f.Points[i].Failed = false
		}
	}
}

func (c *CheckResult) inconclusive(a advice) {
	c.Verdict, c.Reason, c.Remedy = Inconclusive, a.reason, a.remedy
}

func (f *finding) where(at *units.Hz) string {
	if at == nil || f.Kind == masks.Power {
		return ""
	}
	return " at " + units.Hz(math.Round(float64(*at))).String()
}

// reportWorst fills in the worst margin. The worst of many noisy readings is biased low, so
// a fresh reading of that point takes its place, if there is one.
func (f *finding) reportWorst() {
	worst := cmp.Or(f.failure, f.worst)
	if worst == nil {
		return
	}
	r, noise := *worst, deviation(worst.shape)
	if fresh, ok := f.confirmation(); ok && (f.failure == nil || fresh.margin < 0) {
		// The choice of the point varies from run to run as well, by about the noise of the readings that it rested on.
		r, noise = fresh, units.DB(math.Sqrt(3)*float64(deviation(fresh.shape)))
	}
	f.WorstMargin, f.Noise = &r.margin, noise
	span := f.Span
	if f.Kind != masks.Power {
		f.WorstAt, span = &r.at, units.Span{From: r.at, To: r.at}
	}
	if len(f.j.Budget) > 0 {
		f.Uncertainty = new(f.j.Budget.expanded(span, noise))
	}
}

// confirmation returns the latest Confirm reading of this check.
func (f *finding) confirmation() (reading, bool) {
	if f.j.OtherLine {
		// The point was picked under another line's limits, so it need not be the worst now.
		return reading{}, false
	}
	for _, s := range slices.Backward(f.j.byRole[Confirm]) {
		if s.Check != f.Name {
			continue
		}
		span := f.check.Window(s.At)
		if s.direct(f.check) {
			span = s.own
		}
		if e, ok := s.meanOver(span, f.check.RBW); ok {
			limit, _ := f.check.Limit(s.At)
			return reading{s, s.At, units.DB(limit - toPSD(e.psd)), e}, true
		}
	}
	return reading{}, false
}
