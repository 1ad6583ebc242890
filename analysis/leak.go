package analysis

import (
	"math"

	"psdbench/masks"
	"psdbench/units"
)

// leaksFromEdge reports whether a transmitter that only rides the mask would give this reading, because
// the skirt of the RBW filter, or a cell that the window cuts, reaches a higher part of the mask beside it.
func (f *finding) leaksFromEdge(r reading) bool {
	c, s := f.check, r.s
	if c.Kind == masks.Power || c.RBW < c.MBW {
		return false
	}
	if s.direct(c) {
		return leaksThroughFilter(c, r, units.Span{From: r.at, To: r.at}, s.RBW)
	}
	rbw := max(s.RBW, min(s.lentRBW, c.MBW))
	return rbw > 0 && leaksThroughFilter(c, r, c.Window(r.at), rbw) || s.Sweep == nil && leaksThroughCells(c, r)
}

// leaksThroughCells gives each of the window's two end cells the mask's highest level within it.
func leaksThroughCells(c *masks.Check, r reading) bool {
	s, window := r.s, c.Window(r.at)
	low, high := s.cellAt(window.From+slack), s.cellAt(window.To-slack)
	if highest, _ := c.Mask.Max(s.cells(low, high+1)); !(highest >= toPSD(r.psd)) || s.fills(c, s.cellAt(r.at)) {
		return false
	}
	var riding float64
	for _, i := range []int{low, high} {
		level, _ := c.Mask.Max(s.cells(i, i+1))
		riding += level.MilliwattsPerHz() * float64(overlap(s.cells(i, i+1), window).Width())
	}
	const slices = 64
	inner := s.cells(low+1, high)
	for i := range slices {
		riding += c.Mask.At(inner.From+inner.Width()*(units.Hz(i)+0.5)/slices).MilliwattsPerHz() * float64(inner.Width()/slices)
	}
	return riding >= r.psd*float64(c.MBW)
}

// leaksThroughFilter passes the mask through a Gaussian filter whose centre moves across the window.
func leaksThroughFilter(c *masks.Check, r reading, window units.Span, rbw units.Hz) bool {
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
