package analysis

import (
	"iter"
	"math"

	"psdbench/masks"
	"psdbench/units"
)

// view is one stretch of a series as one range of a check sees it.
type view struct {
	s     *series
	check *masks.Check
	st    stretch
	// centres are the frequencies that the stretch answers for.
	centres masks.Range
}

// direct reports whether the series was swept at the check's own bandwidth, so that its points need no summing.
func (s *series) direct(c *masks.Check) bool { return s.RBW*tolerance >= c.MBW }

// fills reports whether cell i is by itself as wide as the check's window, so that it is read as it stands.
func (s *series) fills(c *masks.Check, i int) bool { return s.grainOf(i)*tolerance >= c.MBW }

// views returns where s can serve check c.
func (s *series) views(c *masks.Check) []view {
	var out []view
	for _, r := range c.Ranges {
		needed := units.Span{From: c.Window(r.From).From, To: c.Window(r.To).To}
		for _, st := range s.stretches(needed, c.RBW) {
			if centres, ok := s.centres(c, r, st); ok {
				out = append(out, view{s, c, st, centres})
			}
		}
	}
	return out
}

// centres returns the part of r at which a whole window lies within the stretch.
func (s *series) centres(c *masks.Check, r masks.Range, st stretch) (masks.Range, bool) {
	has := s.cells(st.first, st.end)
	if !s.direct(c) {
		offset := c.Window(0)
		if !s.fills(c, st.first) {
			has.From -= offset.From + slack/2
		}
		if !s.fills(c, st.end-1) {
			has.To -= offset.To - slack/2
		}
	}
	if has = overlap(has, s.own); has.Width() < 0 {
		return masks.Range{}, false
	}
	// A range's end is covered if the trace's grid has no further point inside the range.
	lowest, highest := s.cellAt(has.From), s.cellAt(has.To)
	if below := s.gridPoint(lowest, -1, has); below < r.From-slack || r.OpenFrom && below <= r.From+slack {
		has.From = min(has.From, r.From)
	}
	if above := s.gridPoint(highest, 1, has); above > r.To+slack || r.OpenTo && above >= r.To-slack {
		has.To = max(has.To, r.To)
	}
	has = overlap(has, r.Span)
	part := masks.Range{Span: has, OpenFrom: r.OpenFrom && has.From == r.From, OpenTo: r.OpenTo && has.To == r.To}
	return part, has.Width() >= 0
}

// gridPoint returns the first point of the grid beyond has, in the given direction from cell i.
func (s *series) gridPoint(i int, direction units.Hz, has units.Span) units.Hz {
	if !has.Contains(s.freq[i]) {
		return s.freq[i]
	}
	return s.freq[i] + direction*s.grainOf(i)
}

// readings yields the PSD in the check's bandwidth at each centre frequency, rising.
func (v view) readings() iter.Seq2[units.Hz, estimate] {
	return func(yield func(units.Hz, estimate) bool) {
		if v.s.direct(v.check) {
			for f, i := range v.points() {
				if !yield(f, estimate{v.s.psd[i], v.s.shape}) {
					return
				}
			}
			return
		}
		has := v.s.cells(v.st.first, v.st.end)
		w := newWindow(v.s, v.st, v.check.Window(v.centres.From).From)
		for f := range v.sumCentres() {
			span := overlap(v.check.Window(f), has)
			if span.Width() <= 0 {
				continue
			}
			e, counts := v.s.mean(w.over(span), span.Width()), true
			if v.s.widest*tolerance >= v.check.MBW {
				e, counts = v.coarsely(f, e)
			}
			if counts && !yield(f, e) {
				return
			}
		}
	}
}

// coarsely returns the reading at f, given the window's sum, where the points may lie a whole MBW apart.
// Such a point is its own reading. A window between two of them holds what lies up to an MBW
// away, so it counts only if it is over the mask that far out.
func (v view) coarsely(f units.Hz, sum estimate) (e estimate, counts bool) {
	i := min(max(v.s.cellAt(f), v.st.first), v.st.end-1)
	switch {
	case !v.s.fills(v.check, i):
		return sum, true
	case math.Abs(float64(v.s.freq[i]-f)) <= float64(slack):
		return estimate{v.s.psd[i], v.s.shape}, true
	case !v.endsRange(f) || v.centres.Width() == 0:
		return sum, true
	}
	highest, _ := v.check.Mask.Max(units.Span{From: max(f-v.check.MBW, 0), To: f + v.check.MBW})
	return sum, toPSD(sum.psd) > highest
}

// points yields the trace's own points among the centres, with their cells. A range that is
// narrower than the spacing may hold none, and is then read at its middle.
func (v view) points() iter.Seq2[units.Hz, int] {
	return func(yield func(units.Hz, int) bool) {
		found := false
		for i := max(v.s.cellAt(v.centres.From), v.st.first); i < v.st.end && v.s.freq[i] <= v.centres.To; i++ {
			if v.centres.Contains(v.s.freq[i]) && v.s.own.Contains(v.s.freq[i]) {
				if found = true; !yield(v.s.freq[i], i) {
					return
				}
			}
		}
		if middle := (v.centres.From + v.centres.To) / 2; !found && v.spansRange() {
			yield(middle, min(max(v.s.cellAt(middle), v.st.first), v.st.end-1))
		}
	}
}

func (v view) spansRange() bool {
	for _, r := range v.check.Ranges {
		if r.Span == v.centres.Span {
			return true
		}
	}
	return false
}

// sumCentres yields where to centre the window: on the trace's points, and exactly on each closed
// end of the range, where a mask has its steps. A wideband average of finer data goes on the exact
// grid of its narrowband readings instead.
func (v view) sumCentres() iter.Seq[units.Hz] {
	c := v.check
	return func(yield func(units.Hz) bool) {
		if c.RBW < c.MBW && v.s.step*tolerance < c.RBW && v.centres.Width() > 2*c.RBW {
			for f := c.RBW * units.Hz(math.Ceil(float64(v.centres.From/c.RBW))); f <= v.centres.To; f += c.RBW {
				if v.centres.Contains(f) && !yield(f) {
					return
				}
			}
			return
		}
		last := units.Hz(math.Inf(-1))
		fresh := func(f units.Hz) bool {
			if f <= last {
				return true
			}
			last = f
			return yield(f)
		}
		if v.endsRange(v.centres.From) && !fresh(v.centres.From) {
			return
		}
		for f := range v.points() {
			if !fresh(f) {
				return
			}
		}
		if v.endsRange(v.centres.To) {
			fresh(v.centres.To)
		}
	}
}

// endsRange reports whether f is a closed end of one of the check's ranges.
func (v view) endsRange(f units.Hz) bool {
	for _, r := range v.check.Ranges {
		if f == r.From && !r.OpenFrom || f == r.To && !r.OpenTo {
			return true
		}
	}
	return false
}

// readingAt returns the PSD in the check's bandwidth at one centre frequency.
func (s *series) readingAt(c *masks.Check, f units.Hz) (estimate, bool) {
	if !s.direct(c) {
		return s.meanOver(c.Window(f), c.RBW)
	}
	psd := s.psd[s.cellAt(f)]
	return estimate{psd, s.shape}, s.own.Contains(f) && !math.IsNaN(psd)
}
