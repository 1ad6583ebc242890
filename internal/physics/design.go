package physics

import (
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// What a good transmitter keeps in hand.
const (
	gfastBackOff   units.DB = 2.5
	adslBackOff    units.DB = 3.5
	leastInBand    units.DB = 2.05
	powerBackOff   units.DB = 0.55
	stopBandMargin units.DB = 10

	// firstGfastTone follows the tones that G.9700 7.2 masks for good.
	firstGfastTone = 40
)

// goal is what a transmitter's firmware aims for.
type goal struct {
	// backOff is the tones' distance under the mask.
	backOff units.DB
	// stopMargin is the side lobes' distance under every stop band's limit.
	stopMargin units.DB
	// power is the most that it may send, in mW.
	power float64
	// square keeps the mask's steps, although side lobes then spill over them.
	square bool
	// unmasked leaves the masked tones on.
	unmasked bool
}

func goodGoal(spec *masks.Spec) goal {
	g := goal{backOff: gfastBackOff, stopMargin: stopBandMargin, power: spec.MaxPower.Milliwatts() / powerBackOff.Ratio()}
	if spec.Frame.Period == 0 {
		g.backOff = adslBackOff
	}
	if len(spec.Transmissions) > 1 {
		g.stopMargin += 3 // In full duplex the two ends' side lobes add up.
	}
	return g
}

// designer chooses the tones' levels for one transmission period, as firmware would.
type designer struct {
	spec *masks.Spec
	// sent holds the period's mask, or both periods' if they must be equal.
	sent   []masks.Transmission
	checks []*masks.Check
	shape  *symbol
}

func newDesigner(spec *masks.Spec, sent masks.Transmission, shape *symbol) designer {
	d := designer{spec: spec, sent: []masks.Transmission{sent}, shape: shape}
	if findCheck(spec, masks.FDXEqual) != nil {
		d.sent = spec.Transmissions
	}
	for i := range spec.Checks {
		if c := &spec.Checks[i]; c.Subframe == sent.Subframe && c.Kind.HasMask() {
			d.checks = append(d.checks, c)
		}
	}
	return d
}

func findCheck(spec *masks.Spec, kind masks.Kind) *masks.Check {
	for i := range spec.Checks {
		if spec.Checks[i].Kind == kind {
			return &spec.Checks[i]
		}
	}
	return nil
}

func (d designer) ofKind(kinds ...masks.Kind) []*masks.Check {
	return slices.DeleteFunc(slices.Clone(d.checks), func(c *masks.Check) bool { return !slices.Contains(kinds, c.Kind) })
}

// design loads each tone up to the mask, lowers a flat ceiling until the power fits, and
// switches guard tones off until the side lobes are clear of every stop band. Guard tones
// free some power, which raises the ceiling, which may call for more guard tones.
func (d designer) design(g goal) *transmitter {
	t := newTransmitter(d.spec, d.shape)
	highest := d.highestLevels(g)
	stops := d.stopBands(g.stopMargin, t.floor)
	for range 8 {
		t.fill(highest, g.power)
		if !t.guard(highest, stops) {
			break
		}
	}
	t.render()
	if !g.square {
		for _, c := range d.ofKind(masks.InBand) {
			if margin, _ := t.margin(c); margin < leastInBand {
				t.scaleTones((margin - leastInBand).Ratio())
			}
		}
	}
	return t
}

// highestLevels returns the most that the mask lets each tone carry.
func (d designer) highestLevels(g goal) []float64 {
	allowed, highest := make([]float64, d.shape.tones), make([]float64, d.shape.tones)
	inBand := d.ofKind(masks.InBand)
	for k := range allowed {
		f := units.Hz(float64(k) * d.shape.spacing)
		usable := d.usable(k, f, g)
		if !usable && !slices.ContainsFunc(inBand, func(c *masks.Check) bool { return c.Contains(f) }) {
			continue
		}
		level := units.DBmPerHz(math.Inf(1))
		for _, sent := range d.sent {
			level = min(level, sent.Mask.At(f))
		}
		allowed[k] = level.MilliwattsPerHz() / g.backOff.Ratio()
		if usable {
			highest[k] = allowed[k]
		}
	}
	if !g.square {
		d.roundSteps(highest, allowed)
	}
	return highest
}

func (d designer) usable(tone int, f units.Hz, g goal) bool {
	switch {
	case tone == 0, !d.spec.Passband.Contains(f), d.spec.Frame.Period > 0 && tone < firstGfastTone:
		return false
	case slices.ContainsFunc(d.spec.Notches, func(n units.Span) bool { return n.Contains(f) }):
		return false
	}
	return g.unmasked || !slices.ContainsFunc(d.spec.Line.Masked, func(m masks.Tones) bool { return m.Start <= tone && tone <= m.Stop })
}

// roundSteps lowers the tones beside a fall of the in-band mask, until no tone's side
// lobe takes more than a small share of what another place is allowed.
func (d designer) roundSteps(highest, allowed []float64) {
	const share = 0.004
	peak := slices.Max(highest)
	for j, level := range allowed {
		for distance := 1; level > 0 && distance <= reach; distance++ {
			bound := level * max(1, share/d.shape.envelope[distance])
			if bound >= peak {
				break
			}
			if k := j - distance; k >= 0 {
				highest[k] = min(highest[k], bound)
			}
			if k := j + distance; k < len(highest) {
				highest[k] = min(highest[k], bound)
			}
		}
	}
}

// stop is a cell of the grid that lies in a stop band, with the most that the tones may put there.
type stop struct {
	cell    int
	allowed float64
}

func (d designer) stopBands(margin units.DB, floor float64) []stop {
	var stops []stop
	cell := units.Hz(d.shape.cell())
	for _, c := range d.checks {
		if c.Kind == masks.InBand {
			continue
		}
		for _, r := range c.Ranges {
			// An average is held to its limit all through its windows; a narrow reading only at its centres.
			span := r.Span
			if c.MBW > c.RBW {
				span = units.Span{From: c.Window(r.From).From, To: c.Window(r.To).To}
			}
			for i := max(0, int(span.From/cell)); i <= min(int(span.To/cell)+1, d.shape.cells()-1); i++ {
				limit := c.Mask.At(min(max(units.Hz(i)*cell, span.From+1), span.To-1))
				stops = append(stops, stop{i, max(limit.MilliwattsPerHz()/margin.Ratio()-floor, floor)})
			}
		}
	}
	return stops
}

// fill sets every tone to its highest level, or to the one ceiling at which they sum to the given power.
func (t *transmitter) fill(highest []float64, power float64) {
	widths := make([]float64, len(highest))
	for k := range widths {
		widths[k] = t.symbol.spacing * t.filter.gain(float64(k)*t.symbol.spacing)
	}
	// The power is a concave, piecewise linear function of the ceiling, so that
	// Newton's method from below ends on the exact value.
	ceiling := 0.0
	for {
		var under, capped float64
		for k, level := range highest {
			if level <= ceiling {
				under += level * widths[k]
			} else {
				capped += widths[k]
			}
		}
		next := (power - under) / capped
		if capped == 0 || !(next > ceiling) {
			break
		}
		ceiling = next
	}
	for k, level := range highest {
		t.setLevel(k, min(level, ceiling))
	}
}

// guard switches off the tone that leaks most into a stop band until all are clear,
// and reports whether it had to.
func (t *transmitter) guard(highest []float64, stops []stop) bool {
	changed := false
	for _, s := range stops {
		for t.densityAt(s.cell) > s.allowed {
			here := (s.cell + cellsPerTone/2) / cellsPerTone
			worst, most := -1, 0.0
			for k := max(0, here-reach); k <= min(here+reach, len(highest)-1); k++ {
				if leaked := t.level(k) * t.symbol.envelope[max(k-here, here-k)]; leaked > most {
					worst, most = k, leaked
				}
			}
			if worst < 0 {
				break
			}
			t.setLevel(worst, 0)
			highest[worst], changed = 0, true
		}
	}
	return changed
}
