package analysis

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"psdbench/internal/bigslice"
	"psdbench/units"
)

// listedPerMBW is how many points each MBW are kept for reports. All are judged.
const listedPerMBW = 100

// judgeMask judges every centre frequency of the check by the series that has precedence there.
func (f *finding) judgeMask() {
	views := 0
	for _, tier := range tiers(f.j.byRole[Measure], f.check, f.Subframe) {
		var added spans
		for _, s := range tier {
			for _, v := range s.views(f.check) {
				f.judgeView(v)
				if trusted := f.trusted(s, v.centres.Span); trusted.Width() >= 0 {
					added = append(added, trusted)
				}
				views++
			}
			if f.judgePartial(s) {
				views++
			}
		}
		f.covered, f.deciding = union(f.covered, added), append(f.deciding, tier...)
	}
	if views > 1 {
		points := f.Points
		slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(a.Freq, b.Freq) })
		f.Points = points[:0]
		for _, p := range points {
			f.list(p)
		}
	}
}

// trusted returns the centres whose whole window lies above an AC-coupled input's corner.
func (f *finding) trusted(s *series, centres units.Span) units.Span {
	if s.ReadsLowBelow > 0 {
		centres.From = max(centres.From, s.ReadsLowBelow+f.MBW/2)
	}
	return centres
}

// viewJudge is the state of judging one view's readings.
type viewJudge struct {
	view
	f       *finding
	rule    rule
	trusted units.Hz
	// decided is what a series of higher precedence has covered.
	decided spans
}

func (f *finding) newViewJudge(v view) *viewJudge {
	return &viewJudge{v, f, f.ruleFor(v.s), f.trusted(v.s, v.centres.Span).From, f.covered.from(v.centres.From)}
}

func (f *finding) judgeView(v view) {
	listed := min(float64(v.centres.Width()/max(v.s.step, f.MBW/listedPerMBW)), float64(v.st.end-v.st.first))
	f.Points = bigslice.Grow(f.Points, int(listed)+3)
	vj := f.newViewJudge(v)
	if f.dense(v) {
		vj.judgeDense()
		return
	}
	for at, e := range v.readings() {
		vj.judge(at, e)
	}
}

// judge deals with one reading. It returns its limit, and whether it passed or failed outright.
func (vj *viewJudge) judge(at units.Hz, e estimate) (limit units.DBmPerHz, settled bool) {
	f, s := vj.f, vj.s
	if len(vj.decided) > 0 {
		// A point stands for its whole cell, so it gives way only if all of that is decided.
		i := sort.Search(len(vj.decided), func(i int) bool { return vj.decided[i].To >= at })
		half := s.spacingAt(at) / 2
		if d := vj.decided[i:]; len(d) > 0 && d[0].From-slack <= max(at-half, vj.centres.From) && min(at+half, vj.centres.To) <= d[0].To+slack {
			f.recall(s, at, e, vj.rule)
			return 0, false
		}
	}
	p := Point{Freq: at, PSD: toPSD(e.psd), Noise: float32(deviation(e.shape))}
	p.Limit, p.Assumed = f.check.Limit(at)
	r := reading{s, at, p.Margin(), e}
	side := vj.rule.side(r)
	if at < vj.trusted && side != over {
		return 0, false
	}
	if side != under {
		p.Failed = f.weigh(r, vj.rule, side)
	}
	f.note(r)
	f.list(p)
	return p.Limit, side == under || p.Failed
}

func (f *finding) note(r reading) {
	keepWorse(&f.worst, r)
	f.Gated = f.Gated && r.s.gated()
	if f.j.findWorst && r.s.Sweep != nil && f.failure == nil {
		f.rivals = append(f.rivals, r)
	}
}

// slot numbers the stretches of MBW/100 that each list one point.
func (f *finding) slot(at units.Hz) float64 { return math.Floor(float64(at/f.MBW)*listedPerMBW + 1e-6) }

// list adds p to the check's points, keeping only the worst in each MBW/100.
func (f *finding) list(p Point) {
	last := len(f.Points) - 1
	if last < 0 || f.slot(f.Points[last].Freq) != f.slot(p.Freq) {
		f.Points = append(f.Points, p)
		return
	}
	failed := p.Failed || f.Points[last].Failed
	if p.Margin() < f.Points[last].Margin() {
		f.Points[last] = p
	}
	f.Points[last].Failed = failed
}

// weigh deals with a reading that is not clearly under its limit. It reports whether the reading
// is to be shown as a failure if the check fails: one proven exceedance is enough for that
// verdict, so the others are not all stepped.
func (f *finding) weigh(r reading, rule rule, side side) bool {
	swept := r.s.Sweep != nil
	switch {
	case side == near && !swept:
		keepWorse(&f.open[rule.nearCause(r)], r)
	case swept && rule.coarse && !f.j.OtherLine:
		keepWorse(&f.open[tooCoarse], r)
		f.doubt(r, NarrowerRBW, 1)
	case side == near:
		f.weighNear(r, rule)
	case f.leaksFromEdge(r):
		keepWorse(&f.open[steepEdge], r)
		f.doubt(r, NarrowerRBW, 1)
	case swept && !f.attribute(r, rule):
		return !r.s.Mixed && f.overNominalFloor(r, rule)
	case r.s.Mixed:
		keepWorse(&f.open[mixedSignal], r)
	default:
		if f.failure == nil {
			f.rivals = nil // The worst margin of a failed check is that of a proven failure.
		}
		keepWorse(&f.failure, r)
		if f.j.findWorst && swept {
			f.rivals = append(f.rivals, r)
		}
		return true
	}
	return false
}
