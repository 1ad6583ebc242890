package analysis

import "psdbench/units"

// moments are the sum of some cells' powers, and the sum of their squares.
type moments struct{ sum, squares float64 }

func (m moments) plus(o moments) moments { return moments{m.sum + o.sum, m.squares + o.squares} }

// window is a rectangular window that slides up one stretch of a series in linear time.
//
// It never subtracts: a running sum that has passed over a carrier 100 dB up keeps a rounding
// error as large as the stop band that follows. The cells wholly inside are split at mid. Those
// below keep their suffix sums, those above one running sum, and when the lower edge passes mid
// the suffix sums are built afresh, which touches each cell once.
type window struct {
	s *series
	stretch
	// low and high are the cells that hold the window's edges.
	low, high int
	// lowTop is the upper edge of the low cell, and highCell the whole of the high one.
	lowTop    units.Hz
	highCell  units.Span
	base, mid int
	suffix    []moments
	running   moments
}

func newWindow(s *series, st stretch, start units.Hz) *window {
	cell := min(max(s.cellAt(start), st.first), st.end-1)
	return &window{s: s, stretch: st, low: cell, high: cell, lowTop: s.edge(cell + 1), highCell: s.cells(cell, cell+1)}
}

func (s *series) part(i int, width units.Hz) moments {
	p := s.psd[i] * float64(width)
	return moments{p, p * p}
}

// over returns the moments within span, with cut cells counted in proportion.
// Neither end of span may fall from one call to the next.
func (w *window) over(span units.Span) moments {
	s := w.s
	for w.lowTop <= span.From && w.low < w.end-1 {
		w.low++
		w.lowTop = s.edge(w.low + 1)
	}
	stale := w.low >= w.mid
	for w.highCell.To < span.To && w.high < w.end-1 {
		w.running = w.running.plus(s.part(w.high, w.highCell.Width()))
		w.high++
		w.highCell = units.Span{From: w.highCell.To, To: s.edge(w.high + 1)}
	}
	if w.high <= w.low {
		return s.part(w.low, span.Width())
	}
	if stale {
		w.rebuild()
	}
	ends := s.part(w.low, w.lowTop-span.From).plus(s.part(w.high, span.To-w.highCell.From))
	return ends.plus(w.suffix[w.low+1-w.base]).plus(w.running)
}

func (w *window) rebuild() {
	w.base, w.mid, w.running = w.low+1, w.high, moments{}
	n := w.mid - w.base
	if cap(w.suffix) <= n {
		w.suffix = make([]moments, 2*n+1)
	}
	w.suffix = w.suffix[:n+1]
	sum, top := moments{}, w.highCell.From
	w.suffix[n] = sum
	for i := n - 1; i >= 0; i-- {
		bottom := w.s.edge(w.base + i)
		sum, top = sum.plus(w.s.part(w.base+i, top-bottom)), bottom
		w.suffix[i] = sum
	}
}

// sum returns the moments within one span of a stretch, for which nothing need be kept.
func (s *series) sum(st stretch, span units.Span) moments {
	var sum moments
	i, bottom := min(max(s.cellAt(span.From), st.first), st.end-1), span.From
	for ; i < st.end-1; i++ {
		top := s.edge(i + 1)
		if top >= span.To {
			break
		}
		sum, bottom = sum.plus(s.part(i, top-bottom)), top
	}
	return sum.plus(s.part(i, span.To-bottom))
}

// estimate is a mean power density in mW/Hz, and the number of independent samples behind it.
type estimate struct{ psd, shape float64 }

// mean returns the mean density of moments that are width wide. Its shape is Satterthwaite's: n·(Σp)²/Σp².
func (s *series) mean(m moments, width units.Hz) estimate {
	e := estimate{psd: m.sum / float64(width)}
	if s.shape > 0 && m.squares > 0 {
		cells := m.sum * m.sum / m.squares
		if s.Sweep == nil && s.RBW > s.step {
			// A sweep reads each point at its own time, but the bins of a transform share their samples.
			cells = max(1, cells*float64(s.step/s.RBW))
		}
		e.shape = s.shape * cells
	}
	return e
}

// meanOver returns the mean density over span, if all of it was measured at a resolution that serves rbw.
func (s *series) meanOver(span units.Span, rbw units.Hz) (estimate, bool) {
	for _, st := range s.stretches(span, rbw) {
		if has := s.cells(st.first, st.end); has.From <= span.From+slack && span.To-slack <= has.To {
			return s.mean(s.sum(st, span), span.Width()), true
		}
	}
	return estimate{}, false
}
