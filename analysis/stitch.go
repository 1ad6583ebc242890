package analysis

import (
	"cmp"
	"math"
	"slices"

	"psdbench/units"
)

// loan is a cell of a neighbour, cut to start where the borrower's cells end.
type loan struct {
	units.Span
	from *series
	i    int
}

// stitch lends each series the cells of like series that adjoin it, up to reach on either
// side, so that a window across a seam is whole. Each series still answers only for its own
// centre frequencies, and where two overlap, both are judged.
//
// Where a saved trace meets one of another resolution, it adds a bridge: the trace's end, with the
// other's cells lent to it. A bridge answers only for the centres that nothing else does.
func stitch(all []*series, reach units.Hz) []*series {
	finestFirst := slices.SortedStableFunc(slices.Values(all), func(a, b *series) int { return cmp.Compare(a.step, b.step) })
	var out, bridges, near []*series
	for _, s := range all {
		near = near[:0]
		for _, n := range finestFirst {
			if n.own.From < s.own.To+2*reach && n.own.To > s.own.From-2*reach && s.correctedLike(n) {
				near = append(near, n)
			}
		}
		below, above := s.borrow(near, -reach, s.sweptLike), s.borrow(near, reach, s.sweptLike)
		out = append(out, s.grown(below, above))
		if s.Sweep != nil || s.shape > 0 {
			continue
		}
		slices.SortStableFunc(near, func(a, b *series) int { return cmp.Compare(a.resolution(), b.resolution()) })
		saved := func(n *series) bool { return n.shape == 0 }
		anyBelow, anyAbove := s.borrow(near, -reach, saved), s.borrow(near, reach, saved)
		var ends spans
		if s.needsBridge(below, anyBelow) {
			ends = append(ends, units.Span{From: min(s.own.From, anyBelow[0].from.own.To), To: min(s.own.From+reach, s.own.To)})
		}
		if s.needsBridge(above, anyAbove) {
			ends = append(ends, units.Span{From: max(s.own.To-reach, s.own.From), To: max(s.own.To, anyAbove[0].from.own.From)})
		}
		for _, own := range union(ends) {
			bridges = append(bridges, s.bridged(own, reach, anyBelow, anyAbove))
		}
	}
	return append(out, bridges...)
}

// correctedLike reports whether n is another reading of the same signal, with the same errors.
func (s *series) correctedLike(n *series) bool {
	return s.Capture != n.Capture && s.sameInput(n) && s.Role == n.Role && s.Subframe == n.Subframe && s.Rank == n.Rank &&
		s.Detector.like(n.Detector) &&
		s.gated() == n.gated() && s.Mixed == n.Mixed && s.ReadsLowBelow == n.ReadsLowBelow
}

// sameInput reports whether both were swept at one setting of the analyzer's input, or both are saved.
func (s *series) sameInput(n *series) bool {
	if s.Sweep == nil || n.Sweep == nil {
		return s.Sweep == n.Sweep
	}
	return s.Sweep.Attenuation == n.Sweep.Attenuation && s.Sweep.Preamp == n.Sweep.Preamp
}

// sweptLike reports whether n's cells can stand beside s's in one window without flattering it: they are no coarser and no noisier.
func (s *series) sweptLike(n *series) bool {
	return math.Abs(float64(s.RBW-n.RBW)) <= 0.01*float64(s.RBW) && (s.Sweep != nil || n.resolution() <= tolerance*s.resolution()) &&
		n.density() >= 0.9*s.density() && n.shape >= 0.9*s.shape
}

// borrow returns the cells that carry s on by reach, nearest first. A negative reach goes downwards.
func (s *series) borrow(near []*series, reach units.Hz, suits func(*series) bool) []loan {
	direction, last := 1, loan{s.cells(len(s.freq)-1, len(s.freq)), s, len(s.freq) - 1}
	if reach < 0 {
		direction, last = -1, loan{s.cells(0, 1), s, 0}
	}
	// Distances are measured outwards, so that one piece of code serves both ends.
	sign := units.Hz(direction)
	outer := func(cell units.Span) units.Hz { return max(sign*cell.From, sign*cell.To) }
	inner := func(cell units.Span) units.Hz { return min(sign*cell.From, sign*cell.To) }
	between := func(a, b units.Hz) units.Span { return units.Span{From: min(sign*a, sign*b), To: max(sign*a, sign*b)} }
	var loans []loan
	for goal := outer(last.Span) + sign*reach; outer(last.Span) < goal; last = loans[len(loans)-1] {
		end := outer(last.Span)
		k := slices.IndexFunc(near, func(n *series) bool {
			if outer(n.own) <= end+slack || inner(n.own) > end+tolerance*max(n.widest, last.from.widest) || !suits(n) {
				return false
			}
			i := n.cellAt(sign * end)
			return inner(n.own) <= end+slack || sign*(n.freq[i]-last.from.freq[last.i]) <= tolerance*max(n.grainOf(i), last.from.grainOf(last.i))
		})
		if k < 0 {
			break
		}
		n := near[k]
		for i := n.cellAt(sign * (end + slack/2)); i >= 0 && i < len(n.freq) && end < goal; i += direction {
			from, to := end, outer(n.cells(i, i+1))
			// Any room between the two goes to the coarser cell, whose grain says what it can serve.
			if from < inner(n.own) && n.grainOf(i) < last.from.grainOf(last.i) {
				if from = inner(n.own); len(loans) > 0 {
					loans[len(loans)-1].Span = between(inner(last.Span), from)
				}
			}
			loans, end = append(loans, loan{between(from, to), n, i}), to
		}
	}
	return loans
}

// grown returns s with the loans on either side.
func (s *series) grown(below, above []loan) *series {
	if len(below)+len(above) == 0 {
		return s
	}
	g, n := *s, len(below)+len(s.freq)+len(above)
	g.freq, g.psd = make([]units.Hz, n), make([]float64, n)
	copy(g.freq[len(below):], s.freq)
	copy(g.psd[len(below):], s.psd)
	each := func(do func(at int, l loan)) {
		for i, l := range below {
			do(len(below)-1-i, l)
		}
		for i, l := range above {
			do(n-len(above)+i, l)
		}
	}
	each(func(at int, l loan) {
		if g.freq[at], g.psd[at] = l.from.freq[l.i], l.from.psd[l.i]; !(g.freq[at] > l.From && g.freq[at] < l.To) {
			g.freq[at] = (l.From + l.To) / 2
		}
		g.widest, g.holed = max(g.widest, l.from.grainOf(l.i)), g.holed || l.from.holed
	})
	plain := s.edges == nil && !s.bridge
	each(func(at int, l loan) {
		plain = plain && l.from.edges == nil && l.Span == l.from.cells(l.i, l.i+1) &&
			math.Abs(float64(g.edge(at)-l.From))+math.Abs(float64(g.edge(at+1)-l.To)) < 1e-6*float64(l.Width())
	})
	if plain {
		return &g
	}
	g.edges, g.grain = make([]units.Hz, n+1), make([]units.Hz, n)
	for i := range s.freq {
		g.edges[len(below)+i], g.edges[len(below)+i+1], g.grain[len(below)+i] = s.edge(i), s.edge(i+1), s.grainOf(i)
	}
	each(func(at int, l loan) {
		g.edges[at], g.edges[at+1], g.grain[at] = l.From, l.To, l.from.grainOf(l.i)
		if s.bridge {
			g.grain[at] = max(g.grain[at], l.from.RBW)
			g.widest, g.lentRBW = max(g.widest, g.grain[at]), max(g.lentRBW, l.from.RBW)
		}
	})
	return &g
}

// needsBridge reports whether one end has neighbours besides the like ones, or room before the first.
func (s *series) needsBridge(like, all []loan) bool {
	return len(all) > 0 && (!slices.Equal(like, all) || overlap(all[0].from.own, s.own).Width() < -slack)
}

// bridged returns a series that answers for own, from the cells and loans within reach of that.
func (s *series) bridged(own units.Span, reach units.Hz, below, above []loan) *series {
	first, end := s.cellAt(own.From-reach), s.cellAt(own.To+reach)+1
	if first > 0 {
		below = nil
	}
	if end < len(s.freq) {
		above = nil
	}
	b := *s
	b.own = own
	b.bridge, b.freq, b.psd = true, s.freq[first:end], s.psd[first:end]
	b.edges, b.grain = make([]units.Hz, end-first+1), make([]units.Hz, end-first)
	for i := first; i < end; i++ {
		b.edges[i-first], b.edges[i-first+1], b.grain[i-first] = s.edge(i), s.edge(i+1), s.grainOf(i)
	}
	return b.grown(below, above)
}
