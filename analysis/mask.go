package analysis

import (
	"cmp"
	"math"
	"slices"

	"psdbench/masks"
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
		}
		f.covered = union(f.covered, added)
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

func (f *finding) judgeView(v view) {
	rule := f.ruleFor(v.s)
	trusted := f.trusted(v.s, v.centres.Span).From
	decided := f.covered.from(v.centres.From)
	for at, e := range v.readings() {
		for len(decided) > 0 && decided[0].To < at {
			decided = decided[1:]
		}
		// A point stands for its whole cell, so it gives way only if all of that is decided.
		if len(decided) > 0 && decided[0].From-slack <= max(at-v.s.step/2, v.centres.From) && min(at+v.s.step/2, v.centres.To) <= decided[0].To+slack {
			continue
		}
		p := Point{Freq: at, PSD: toPSD(e.psd), Noise: float32(deviation(e.shape))}
		p.Limit, p.Assumed = f.check.Limit(at)
		r := reading{v.s, at, p.Margin(), e}
		side := rule.side(r)
		if at < trusted && side != over {
			continue
		}
		if side != under {
			p.Failed = f.weigh(r, rule, side)
		}
		f.note(r)
		f.list(p)
	}
}

func (f *finding) note(r reading) {
	keepWorse(&f.worst, r)
	f.Gated = f.Gated && r.s.gated()
	if f.j.findWorst && r.s.Sweep != nil && f.failure == nil {
		f.rivals = append(f.rivals, r)
	}
}

// list adds p to the check's points, keeping only the worst in each MBW/100.
func (f *finding) list(p Point) {
	slot := func(at units.Hz) float64 { return math.Floor(float64(at/f.MBW)*listedPerMBW + 1e-6) }
	last := len(f.Points) - 1
	if last < 0 || slot(f.Points[last].Freq) != slot(p.Freq) {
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

// leaksFromEdge reports whether a transmitter that only rides the mask would give this reading,
// because the skirt of the RBW filter reaches a higher part of the mask beside the window.
func (f *finding) leaksFromEdge(r reading) bool {
	c, rbw := f.check, r.s.RBW
	if c.Kind == masks.Power || c.RBW < c.MBW || rbw == 0 {
		return false
	}
	window := units.Span{From: r.at, To: r.at}
	if !r.s.direct(c) {
		window = c.Window(r.at)
	}
	reach := units.Span{From: max(window.From-2.5*rbw, 1), To: window.To + 2.5*rbw}
	if highest, _ := c.Mask.Max(reach); !(highest >= toPSD(r.psd)) {
		return false
	}
	// The filter's power response is a normal density, so its weight on a slice of the mask
	// is a difference of error functions, which a summed window averages over its centres.
	const slices, centres = 200, 16
	sigma := float64(rbw) / (2 * math.Sqrt(2*math.Ln2))
	below := func(f units.Hz) (share float64) {
		for k := range centres {
			centre := window.From + window.Width()*(units.Hz(k)+0.5)/centres
			share += math.Erfc(float64(centre-f)/sigma/math.Sqrt2) / 2 / centres
		}
		return share
	}
	var riding float64
	lower := below(reach.From)
	for i := range slices {
		slice := units.Span{From: reach.From + reach.Width()*units.Hz(i)/slices, To: reach.From + reach.Width()*units.Hz(i+1)/slices}
		upper := below(slice.To)
		if level := c.Mask.At((slice.From + slice.To) / 2).MilliwattsPerHz(); level > 0 && !math.IsInf(level, 0) {
			riding += level * (upper - lower)
		}
		lower = upper
	}
	return riding >= r.psd
}
