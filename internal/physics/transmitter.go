package physics

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"psdbench/masks"
	"psdbench/units"
)

// dacNoise is the white noise that a transmitter sends with every burst.
const dacNoise units.DBmPerHz = -138

// transmitter is what one end sends during one transmission period. Densities are in
// mW/Hz and powers in mW, at its own U interface.
type transmitter struct {
	symbol *symbol
	filter bandPass
	// padded holds each tone's level, after the mirror images of the first tones at
	// negative frequencies and before the room that the last ones' side lobes need.
	padded []float64
	floor  float64
	// emissions are what faults have added.
	emissions []emission

	// grid is the density of the tones, and below[i] the sum of its first i cells.
	grid, below []float64
}

// emission is white noise over a span, or a carrier if the span has no width.
type emission struct {
	span  units.Span
	power float64
}

func (e emission) carrier() bool { return e.span.Width() == 0 }

// within returns the share of the emission's power that lies in a window.
func (e emission) within(window units.Span) float64 {
	if e.carrier() {
		if window.Contains(e.span.From) {
			return 1
		}
		return 0
	}
	return float64(max(0, min(window.To, e.span.To)-max(window.From, e.span.From)) / e.span.Width())
}

func newTransmitter(spec *masks.Spec, shape *symbol) *transmitter {
	t := &transmitter{symbol: shape, padded: make([]float64, shape.tones+3*reach+1), floor: dacNoise.MilliwattsPerHz()}
	if spec.Frame.Period == 0 {
		// ADSL2plus must fall 60 dB within a few tones of its lowest one, which no window does.
		t.filter = bandPass{low: float64(spec.Passband.From), high: float64(spec.Passband.To)}
	}
	return t
}

func (t *transmitter) level(tone int) float64 { return t.padded[reach+tone] }

func (t *transmitter) setLevel(tone int, level float64) {
	t.padded[reach+tone] = level
	if tone <= reach {
		t.padded[reach-tone] = level
	}
}

// densityAt adds up the lobes of every tone at one cell of the grid.
func (t *transmitter) densityAt(cell int) float64 {
	tone, lobes := cell/cellsPerTone, &t.symbol.lobes[cell%cellsPerTone]
	return floats.Dot(t.padded[tone:tone+len(lobes)], lobes[:]) * t.filter.gain(float64(cell)*t.symbol.cell())
}

// render fills the grid from the tones' levels.
func (t *transmitter) render() {
	t.grid = make([]float64, t.symbol.cells())
	t.below = make([]float64, len(t.grid)+1)
	for i := range t.grid {
		t.grid[i] = t.densityAt(i)
	}
	floats.CumSum(t.below[1:], t.grid)
}

func (t *transmitter) scaleTones(ratio float64) {
	floats.Scale(ratio, t.padded)
	floats.Scale(ratio, t.grid)
	floats.Scale(ratio, t.below)
}

// scale multiplies all of the output by a power ratio.
func (t *transmitter) scale(ratio float64) {
	t.scaleTones(ratio)
	t.floor *= ratio
	for i := range t.emissions {
		t.emissions[i].power *= ratio
	}
}

// tonePower returns the power that the tones put in a span.
func (t *transmitter) tonePower(span units.Span) float64 {
	upTo := func(f units.Hz) float64 {
		x := min(max(float64(f)/t.symbol.cell()+0.5, 0), float64(len(t.grid)))
		i := min(int(x), len(t.grid)-1)
		return t.below[i] + (x-float64(i))*t.grid[i]
	}
	return max(0, upTo(span.To)-upTo(span.From)) * t.symbol.cell()
}

// power returns all of the power in a span.
func (t *transmitter) power(span units.Span) float64 {
	power := t.tonePower(span) + t.floor*float64(span.Width())
	for _, e := range t.emissions {
		power += e.power * e.within(span)
	}
	return power
}

func (t *transmitter) mean(span units.Span) float64 { return t.power(span) / float64(span.Width()) }

// margin returns the least distance under a check's limit, and where it is.
func (t *transmitter) margin(c *masks.Check) (units.DB, units.Hz) {
	worst, at := math.Inf(1), units.Hz(0)
	try := func(f units.Hz) {
		limit, _ := c.Limit(f)
		if ratio := limit.MilliwattsPerHz() / t.mean(c.Window(f)); ratio < worst {
			worst, at = ratio, f
		}
	}
	eachCentre(c, c.Span(), c.MBW/8, try)
	return units.Decibels(worst), at
}

// eachCentre visits the check's centre frequencies within a span, at most a step apart.
func eachCentre(c *masks.Check, within units.Span, step units.Hz, visit func(units.Hz)) {
	const inside = 1e-3 * units.Hz(1) // keeps clear of an open end
	for _, r := range c.Ranges {
		from, to := max(r.From+inside, within.From), min(r.To-inside, within.To)
		if from > to {
			continue
		}
		steps := max(1, math.Ceil(float64((to-from)/step)))
		for i := 0.0; i <= steps; i++ {
			visit(from + (to-from)*units.Hz(i/steps))
		}
	}
}
