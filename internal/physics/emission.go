package physics

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// gaussianENBW is √(π / (4·ln 2)), the noise bandwidth of a Gaussian filter over its 3 dB bandwidth.
const gaussianENBW = 1.0644670194312262

// emission finds the place of a fault, and the power that gives it the excess asked for.
func (d designer) emission(t *transmitter, f Fault) (emission, error) {
	var span units.Span
	var err error
	checks := d.checks
	switch f.name {
	case spur:
		span, err = d.spurPlace(f.at)
	case hump:
		span, err = d.humpPlace(f.at)
	case leak:
		span, err = d.leakPlace(f.at)
	case shallowNotch:
		span, err = d.notchPlace(f.at)
		if notches := d.ofKind(masks.NotchN, masks.NotchW); len(notches) > 0 {
			checks = notches
		}
	}
	if err != nil {
		return emission{}, err
	}
	e := emission{span: span}
	e.power, err = t.powerForExcess(e, checks, f.level)
	return e, err
}

// powerForExcess returns the power at which the emission, added to what is there already,
// takes the worst reading of any check to the given excess over its limit. Noise is read in
// the check's rectangular window, and a carrier by a centred Gaussian filter of RBW = MBW.
func (t *transmitter) powerForExcess(e emission, checks []*masks.Check, excess units.DB) (float64, error) {
	power := math.Inf(1)
	centred := e.carrier() && narrowest(checks, e.span.From) != nil
	for _, c := range checks {
		try := func(f units.Hz) {
			window := c.Window(f)
			share := e.within(window) / float64(c.MBW)
			if e.carrier() {
				share /= gaussianENBW
			}
			limit, _ := c.Limit(f)
			room := limit.MilliwattsPerHz()*excess.Ratio() - t.mean(window)
			// A window that only brushes the emission does not set its level by a margin that was already less.
			if brushed := e.within(window) < 0.5*min(1, float64(c.MBW/e.span.Width())); share > 0 && (room > 0 || !brushed) {
				power = min(power, room/share)
			}
		}
		switch {
		case !centred:
			eachCentre(c, units.Span{From: e.span.From - c.MBW, To: e.span.To + c.MBW}, c.MBW/8, try)
		case c.Contains(e.span.From):
			try(e.span.From)
		}
	}
	switch {
	case math.IsInf(power, 1):
		return 0, noCheckAt(e.span.From)
	case power <= 0:
		return 0, fmt.Errorf("the transmitter is already less than %g dB under the limit at %s", -float64(excess), middle(e.span))
	}
	return power, nil
}

func noCheckAt(f units.Hz) error { return fmt.Errorf("no check measures at %s", f) }

func middle(s units.Span) units.Hz { return (s.From + s.To) / 2 }

// narrowest returns the check with the least MBW that applies at f, or nil.
func narrowest(checks []*masks.Check, f units.Hz) *masks.Check {
	var found *masks.Check
	for _, c := range checks {
		if c.Contains(f) && (found == nil || c.MBW < found.MBW) {
			found = c
		}
	}
	return found
}

// widestRange returns the widest range of any check of a kind.
func (d designer) widestRange(kind masks.Kind) (units.Span, error) {
	var spans []units.Span
	for _, c := range d.ofKind(kind) {
		for _, r := range c.Ranges {
			spans = append(spans, r.Span)
		}
	}
	if len(spans) == 0 {
		return units.Span{}, fmt.Errorf("it has no %s check; give the fault a frequency", kind)
	}
	return slices.MaxFunc(spans, func(a, b units.Span) int { return cmp.Compare(a.Width(), b.Width()) }), nil
}

// spurPlace is 150 MHz if that is above the band, and otherwise the middle of the high band, in whole MHz.
func (d designer) spurPlace(at units.Hz) (units.Span, error) {
	if at == 0 {
		high, err := d.widestRange(masks.HighBand)
		if err != nil {
			return units.Span{}, err
		}
		if at = 150 * units.MHz; !high.Contains(at) {
			at = units.Hz(math.Floor(float64(middle(high)/units.MHz))) * units.MHz
		}
	}
	return units.Span{From: at, To: at}, nil
}

// humpPlace is a few MBW wide, so that a Gaussian filter reads its top as the rectangular
// window does. It stays inside the range of its check, clear of a notch beside it.
func (d designer) humpPlace(at units.Hz) (units.Span, error) {
	if at == 0 {
		widest, err := d.widestRange(masks.InBand)
		if err != nil {
			return units.Span{}, err
		}
		at = middle(widest)
	}
	c := narrowest(d.checks, at)
	if c == nil {
		return units.Span{}, noCheckAt(at)
	}
	r := c.Ranges[slices.IndexFunc(c.Ranges, func(r masks.Range) bool { return r.Contains(at) })]
	clearance := min(c.MBW/10, r.Width()/4)
	return fit(at, min(4*c.MBW, 3*units.MHz), units.Span{From: r.From + clearance, To: r.To - clearance}), nil
}

// fit returns a span of the given width around at, moved or cut to lie within room.
func fit(at, width units.Hz, room units.Span) units.Span {
	from := max(min(at-width/2, room.To-width), room.From)
	return units.Span{From: from, To: min(from+width, room.To)}
}

// leakPlace is 2 MHz of the stop band between ftr1 and the foot of its slope, in the middle unless told.
func (d designer) leakPlace(at units.Hz) (units.Span, error) {
	const slope = 175 * units.KHz
	stopBand := d.ofKind(masks.LESMN)[0].Span()
	room := units.Span{From: d.spec.Profile.Band.From, To: stopBand.To - slope}
	if at != 0 && !stopBand.Contains(at) {
		return units.Span{}, fmt.Errorf("its low-edge stop band runs from %s", stopBand)
	}
	if room.Width() < slope || at != 0 && at < room.From {
		room.From = stopBand.From
	}
	return fit(cmp.Or(at, middle(room)), 2*units.MHz, room), nil
}

// notchPlace is the notch that holds at, or else the first one that lies wholly in the passband.
func (d designer) notchPlace(at units.Hz) (units.Span, error) {
	notches := slices.DeleteFunc(slices.Clone(d.spec.Notches), func(n units.Span) bool { return n.Width() == 0 })
	if len(notches) == 0 {
		return units.Span{}, errors.New("a notch of one tone has no check")
	}
	i := slices.IndexFunc(notches, func(n units.Span) bool { return n.Contains(at) || at == 0 && n.From >= d.spec.Passband.From })
	switch {
	case i >= 0:
		return notches[i], nil
	case at != 0:
		return units.Span{}, fmt.Errorf("it has no notch at %s", at)
	}
	// What is left of a notch that begins under the passband.
	last := notches[len(notches)-1]
	if last.From = d.spec.Passband.From; last.Width() < 2*d.spec.Profile.ToneSpacing {
		return units.Span{}, errors.New("all of its notches lie under the passband, where a lower limit applies")
	}
	return last, nil
}
