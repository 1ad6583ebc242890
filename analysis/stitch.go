package analysis

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"psdbench/masks"
	"psdbench/units"
)

// stitch lends each series the cells of like series that adjoin it, up to reach on either
// side, so that a window across a seam is whole. Each series still answers only for its own
// centre frequencies, and where two overlap, both are judged.
func stitch(all []*series, reach units.Hz) []*series {
	finestFirst := slices.SortedStableFunc(slices.Values(all), func(a, b *series) int { return cmp.Compare(a.step, b.step) })
	out := make([]*series, len(all))
	for i, s := range all {
		grown := *s
		for grown.borrow(finestFirst, s.own.To+reach, true) {
			continue
		}
		for grown.borrow(finestFirst, s.own.From-reach, false) {
			continue
		}
		out[i] = &grown
	}
	return out
}

// borrow extends s towards goal from one neighbour, and reports whether it found one.
func (s *series) borrow(all []*series, goal units.Hz, upwards bool) bool {
	end := s.freq[0]
	if upwards {
		end = s.freq[len(s.freq)-1]
	}
	if upwards == (end >= goal) {
		return false
	}
	for _, n := range all {
		step := max(s.step, n.step)
		if end < n.freq[0]-tolerance*step || end > n.freq[len(n.freq)-1]+tolerance*step || !s.like(n) {
			continue
		}
		index := func(f units.Hz) int { return sort.Search(len(n.freq), func(i int) bool { return n.freq[i] > f }) }
		if from, to := index(end+n.step/4), min(index(goal)+1, len(n.freq)); upwards && from < to {
			s.freq, s.psd = slices.Concat(s.freq, n.freq[from:to]), slices.Concat(s.psd, n.psd[from:to])
		} else if from, to := max(index(goal)-1, 0), index(end-n.step/4); !upwards && from < to {
			s.freq, s.psd = slices.Concat(n.freq[from:to], s.freq), slices.Concat(n.psd[from:to], s.psd)
		} else {
			continue
		}
		s.widest, s.holed = max(s.widest, n.widest, step), s.holed || n.holed
		return true
	}
	return false
}

// like reports whether n's cells can stand beside s's in one window without flattering it:
// they are corrected alike, and no noisier.
func (s *series) like(n *series) bool {
	if s.Capture == n.Capture || (s.Sweep == nil) != (n.Sweep == nil) {
		return false
	}
	if s.Sweep != nil && (s.Sweep.Attenuation != n.Sweep.Attenuation || s.Sweep.Preamp != n.Sweep.Preamp) {
		return false
	}
	return s.Role == n.Role && s.Subframe == n.Subframe && s.Rank == n.Rank && s.Detector == n.Detector &&
		s.gated() == n.gated() && s.Mixed == n.Mixed && s.ReadsLowBelow == n.ReadsLowBelow &&
		math.Abs(float64(s.RBW-n.RBW)) <= 0.01*float64(s.RBW) && n.density() >= 0.9*s.density() && n.shape >= 0.9*s.shape
}

// precedence orders the series that could serve check c at one frequency, the deciding one first:
// a reading of the transmitter alone, an unbiased detector, better settings, a narrow RBW summed
// over the window (which a steep edge cannot lift), and then the longer dwell.
func precedence(c *masks.Check, a, b *series) int {
	narrow := func(s *series) bool { return c.MBW == c.RBW && s.resolution() <= tolerance*c.MBW/10 }
	byKind := cmp.Or(
		first(a.gated(), b.gated()),
		// Among sweeps, being mixed follows from where a span starts, which says nothing of one point.
		first(!a.Mixed || a.Sweep != nil, !b.Mixed || b.Sweep != nil),
		first(a.Detector.unbiased(), b.Detector.unbiased()),
	)
	if c.Kind == masks.Power {
		return cmp.Or(byKind, cmp.Compare(b.density(), a.density()))
	}
	return cmp.Or(byKind, cmp.Compare(b.Rank, a.Rank), first(narrow(a), narrow(b)), cmp.Compare(b.density(), a.density()))
}

// first sorts true before false.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

func (d Detector) unbiased() bool { return d == RMS || d == UnknownDetector }

// tiers returns the series of one sub-frame that may serve check c, in groups of equal precedence, the deciding group first.
func tiers(all []*series, c *masks.Check, subframe masks.Subframe) [][]*series {
	var able []*series
	for _, s := range all {
		if s.Subframe == subframe && s.RBW <= tolerance*c.RBW && overlap(s.own, c.Span()).Width() >= -s.step {
			able = append(able, s)
		}
	}
	slices.SortStableFunc(able, func(a, b *series) int { return precedence(c, a, b) })
	var out [][]*series
	for i, s := range able {
		if i == 0 || precedence(c, able[i-1], s) != 0 {
			out = append(out, nil)
		}
		out[len(out)-1] = append(out[len(out)-1], s)
	}
	return out
}
