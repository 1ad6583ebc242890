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
	base, mid int
	suffix    []moments
	running   moments
}

func newWindow(s *series, st stretch, start units.Hz) *window {
	cell := min(max(s.cellAt(start), st.first), st.end-1)
	return &window{s: s, stretch: st, low: cell, high: cell}
}

func (w *window) part(i int, width units.Hz) moments {
	p := w.s.psd[i] * float64(width)
	return moments{p, p * p}
}

func (w *window) whole(i int) moments { return w.part(i, w.s.edge(i+1)-w.s.edge(i)) }

// over returns the moments within span, with cut cells counted in proportion.
// Neither end of span may fall from one call to the next.
func (w *window) over(span units.Span) moments {
	for w.low < w.end-1 && w.s.edge(w.low+1) <= span.From {
		w.low++
	}
	stale := w.low >= w.mid
	for w.high < w.end-1 && w.s.edge(w.high+1) < span.To {
		if !stale {
			w.running = w.running.plus(w.whole(w.high))
		}
		w.high++
	}
	if w.high <= w.low {
		return w.part(w.low, span.Width())
	}
	if stale {
		w.rebuild()
	}
	ends := w.part(w.low, w.s.edge(w.low+1)-span.From).plus(w.part(w.high, span.To-w.s.edge(w.high)))
	return ends.plus(w.suffix[w.low+1-w.base]).plus(w.running)
}

func (w *window) rebuild() {
	w.base, w.mid, w.running = w.low+1, w.high, moments{}
	n := w.mid - w.base
	if cap(w.suffix) <= n {
		w.suffix = make([]moments, 2*n+1)
	}
	w.suffix = w.suffix[:n+1]
	w.suffix[n] = moments{}
	for i := n - 1; i >= 0; i-- {
		w.suffix[i] = w.suffix[i+1].plus(w.whole(w.base + i))
	}
}

// estimate is a mean power density in mW/Hz, and the number of independent samples behind it.
type estimate struct{ psd, shape float64 }

// mean returns the mean density over span. Its shape is Satterthwaite's: n·(Σp)²/Σp².
func (w *window) mean(span units.Span) estimate {
	m := w.over(span)
	e := estimate{psd: m.sum / float64(span.Width())}
	if w.s.shape > 0 && m.squares > 0 {
		cells := m.sum * m.sum / m.squares
		if w.s.Sweep == nil && w.s.RBW > w.s.step {
			// A sweep reads each point at its own time, but the bins of a transform share their samples.
			cells = max(1, cells*float64(w.s.step/w.s.RBW))
		}
		e.shape = w.s.shape * cells
	}
	return e
}

// meanOver returns the mean density over span, if all of it was measured at a resolution that serves rbw.
func (s *series) meanOver(span units.Span, rbw units.Hz) (estimate, bool) {
	for _, st := range s.stretches(span, rbw) {
		if has := s.cells(st.first, st.end); has.From <= span.From+slack && span.To-slack <= has.To {
			return newWindow(s, st, span.From).mean(span), true
		}
	}
	return estimate{}, false
}
