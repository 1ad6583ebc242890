package analysis

import (
	"math"
	"slices"
	"sort"

	"psdbench/internal/bigslice"
	"psdbench/units"
)

// FinestGrid is the most points an RBW that a sweep is judged at. Denser points are pooled.
const FinestGrid = 5

// tolerance is the 5 % by which a resolution may exceed the bandwidth that it serves.
const tolerance = 1.05

// series is a capture as power density at the U interface. Each point stands for a cell that
// reaches halfway to its neighbours. A missing cell is NaN.
type series struct {
	*Capture
	freq []units.Hz
	psd  []float64 // mW/Hz
	// edges and grain are nil unless some cell ends elsewhere: at a gap, a seam or a change of spacing.
	// They then hold every cell's bounds, and the resolution that its spacing gives it.
	edges, grain []units.Hz
	// own is the part that came from this capture. The rest is borrowed from its neighbours.
	own units.Span
	// step is the mean spacing, and widest the greatest.
	step, widest units.Hz
	// shape is the number of independent samples in each cell, or zero if unknown.
	shape float64
	// holed says that some cell is missing.
	holed bool
	// bridge marks the end of a saved trace joined to unlike neighbours, and lentRBW is the widest of their RBWs.
	bridge  bool
	lentRBW units.Hz
}

// newSeries applies PSD = reading − 10·log10(ENBW) + path loss − 10·log10(duty).
// It returns nil for a capture that shows nothing.
func newSeries(c *Capture, path Path) *series {
	if c.Overloaded || len(c.Freq) < 2 {
		return nil
	}
	s := &series{Capture: c, freq: c.Freq, psd: bigslice.Make[float64](len(c.Level)), shape: float64(c.RBW) * c.Dwell}
	scale := c.scale()
	flat := !slices.ContainsFunc(path, func(part Correction) bool { return len(part.Table) > 0 })
	loss := path.Loss(c.Freq[0])
	for i, level := range c.Level {
		if !flat {
			loss = path.Loss(c.Freq[i])
		}
		if missing(level) {
			s.psd[i], s.holed = math.NaN(), true
		} else {
			s.psd[i] = quickRatio(units.DB(level)+loss) * scale
		}
	}
	s.step = (s.freq[len(s.freq)-1] - s.freq[0]) / units.Hz(len(s.freq)-1)
	if c.Sweep != nil {
		s.pool()
	}
	s.layOut()
	s.own = s.cells(0, len(s.freq))
	return s
}

// missing reports whether a level is NaN or one of the markers, such as 9.91E37 and −999,
// that instruments put in its place. No analyzer reads within 100 dB of these bounds.
func missing(level units.DBm) bool { return !(level > -400 && level < 300) }

// scale turns milliwatts read into mW/Hz of continuous transmission.
func (c *Capture) scale() float64 {
	scale := 1.0
	if !c.Density {
		scale /= float64(c.ENBW)
	}
	if !c.gated() {
		scale /= c.Duty
	}
	return scale
}

func (c *Capture) gated() bool { return c.Duty == 0 || c.Duty == 1 }

// pool averages neighbouring points that an analyzer with many or fixed points had to
// crowd into a narrow span, which gives back the dwell that they were meant to have.
func (s *series) pool() {
	k := min(int(s.RBW/FinestGrid/s.step+1e-6), len(s.freq)/2)
	if k < 2 {
		return
	}
	n := len(s.freq) / k
	freq := make([]units.Hz, n)
	for i := range freq {
		var sum float64
		for _, p := range s.psd[i*k : (i+1)*k] {
			sum += p
		}
		freq[i], s.psd[i] = (s.freq[i*k]+s.freq[(i+1)*k-1])/2, sum/float64(k)
	}
	s.freq, s.psd = freq, s.psd[:n]
	s.step *= units.Hz(k)
	s.shape *= float64(k)
}

// edge returns the lower edge of cell i. With i = len(s.freq) it is the upper edge of the last cell.
func (s *series) edge(i int) units.Hz {
	switch last := len(s.freq) - 1; {
	case s.edges != nil:
		return s.edges[i]
	case i == 0:
		return s.freq[0] - (s.freq[1]-s.freq[0])/2
	case i > last:
		return s.freq[last] + (s.freq[last]-s.freq[last-1])/2
	}
	return (s.freq[i-1] + s.freq[i]) / 2
}

func (s *series) cells(from, to int) units.Span {
	return units.Span{From: s.edge(from), To: s.edge(to)}
}

// grainOf returns the resolution of cell i, leaving the series' own RBW aside.
func (s *series) grainOf(i int) units.Hz {
	if s.grain != nil {
		return s.grain[i]
	}
	return s.edge(i+1) - s.edge(i)
}

// even reports whether the mean spacing holds everywhere.
func (s *series) even() bool { return s.widest <= tolerance*s.step }

// spacingAt returns the spacing of the points about f.
func (s *series) spacingAt(f units.Hz) units.Hz {
	if s.even() {
		return s.step
	}
	return s.grainOf(s.cellAt(f))
}

// cellAt returns the cell that holds f, or the nearest one.
func (s *series) cellAt(f units.Hz) int {
	return sort.Search(len(s.freq)-1, func(i int) bool { return s.edge(i+1) > f })
}

// stretch is a run of cells, from first up to but not including end, with none missing.
type stretch struct{ first, end int }

// stretches returns the runs of cells around bounds whose resolution serves the bandwidth rbw.
func (s *series) stretches(bounds units.Span, rbw units.Hz) []stretch {
	limit := tolerance * rbw
	if s.RBW > limit || overlap(bounds, s.cells(0, len(s.freq))).Width() < 0 {
		return nil
	}
	first, end := max(s.cellAt(bounds.From)-1, 0), min(s.cellAt(bounds.To)+2, len(s.freq))
	if !s.holed && s.widest <= limit {
		return []stretch{{first, end}}
	}
	var out []stretch
	for i := first; i < end; i++ {
		switch last := len(out) - 1; {
		case math.IsNaN(s.psd[i]) || s.grainOf(i) > limit:
		case last >= 0 && out[last].end == i:
			out[last].end++
		default:
			out = append(out, stretch{i, i + 1})
		}
	}
	return out
}

// resolution is the larger of the RBW and the point spacing.
func (s *series) resolution() units.Hz { return max(s.RBW, s.step) }

// resolutionIn is the worst resolution of the series' own readings within bounds.
func (s *series) resolutionIn(bounds units.Span) units.Hz {
	if s.even() || s.Sweep != nil {
		return s.resolution()
	}
	bounds = overlap(bounds, s.own)
	worst := s.RBW
	for i, last := s.cellAt(bounds.From), s.cellAt(bounds.To-slack); i <= last; i++ {
		if !math.IsNaN(s.psd[i]) {
			worst = max(worst, s.grainOf(i))
		}
	}
	return worst
}

// density is the number of independent samples a hertz: how much time was spent here.
func (s *series) density() float64 { return s.shape / float64(s.step) }

func toPSD(milliwattsPerHz float64) units.DBmPerHz {
	return units.DBmPerHz(units.Decibels(milliwattsPerHz))
}
