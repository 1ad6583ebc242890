package physics

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// faults are the faults of one transmitter.
type faults []Fault

func (all faults) find(name string) (Fault, bool) {
	i := slices.IndexFunc(all, func(f Fault) bool { return f.name == name })
	if i < 0 {
		return Fault{}, false
	}
	return all[i], true
}

func (all faults) has(name string) bool {
	_, found := all.find(name)
	return found
}

func (f Fault) cannot(why error) error {
	return fmt.Errorf("the fault %s cannot be planted on this line: %w", f, why)
}

// validate refuses the faults that would leave the transmitter as good as it was.
func (all faults) validate(spec *masks.Spec) error {
	for i, f := range all {
		var why string
		switch {
		case f.name == "":
			return ErrUnknownFault
		case f.name == shallowNotch && len(spec.Notches) == 0:
			why = "it has no notch; add iar: or rfi: to the line file"
		case f.name == leak && findCheck(spec, masks.LESMN) == nil:
			why = "it has no low-edge stop band; add lesm: to the line file"
		case f.name == unmasked && len(spec.Line.Masked) == 0:
			why = "it has no masked tones; add masked: to the line file"
		case f.name == fdxUnequal && findCheck(spec, masks.FDXEqual) == nil:
			why = "its sub-frames need not be equal; use profile 424q with duplex: fdx"
		case (f.name == wrongTDD || f.name == noTrigger) && spec.Frame.Period == 0:
			why = "it transmits continuously, with no frame"
		case f.name == excessPower && all.has(rideMask):
			why = "ride-mask already ignores the power limit"
		case !f.emits() && all[:i].has(f.name):
			why = "it is given twice"
		default:
			continue
		}
		return f.cannot(errors.New(why))
	}
	return nil
}

// emits reports whether the fault adds a signal of its own at one place.
func (f Fault) emits() bool {
	return slices.Contains([]string{shallowNotch, spur, hump, leak}, f.name)
}

// build designs one period's transmitter with its faults.
func (d designer) build(all faults, subframe masks.Subframe) (*transmitter, error) {
	g := goodGoal(d.spec)
	g.unmasked = all.has(unmasked)
	if f, found := all.find(rideMask); found {
		g.backOff, g.power, g.square = f.level, math.Inf(1), true
	}
	var t *transmitter
	if f, found := all.find(excessPower); found {
		t = d.overpower(g, f)
	} else {
		t = d.design(g)
	}
	if f, found := all.find(fdxUnequal); found && subframe == masks.FUS {
		t.scaleTones(1 / units.DB(math.Abs(float64(f.level))).Ratio())
	}
	if err := d.addEmissions(t, all, g.power); err != nil {
		return nil, err
	}
	if f, found := all.find(offset); found {
		t.scale(f.level.Ratio())
	}
	if all.has(silent) {
		t.scale(0)
	}
	return t, nil
}

// overpower raises the ceiling to send too much power with a PSD that still passes. Where the mask
// leaves little room, it comes closer to the mask, gives up guard tones, and settles for a smaller
// excess unless told one. Where the mask leaves none, it goes over the mask too.
func (d designer) overpower(g goal, f Fault) *transmitter {
	const closest, plainly, exactly units.DB = 0.6, 0.5, 0.02
	g.power = d.spec.MaxPower.Milliwatts() * f.level.Ratio()
	enough := f.level - exactly
	if !f.levelGiven {
		enough = plainly
	}
	excess := func(t *transmitter) units.DB {
		return units.Decibels(t.power(d.spec.Profile.Band)) - units.DB(d.spec.MaxPower)
	}
	tight := g
	tight.stopMargin = 4
	for _, try := range []goal{g, tight} {
		t := d.design(try)
		raise := f.level - excess(t)
		for _, c := range d.ofKind(masks.InBand) {
			margin, _ := t.margin(c)
			raise = min(raise, margin-closest)
		}
		if t.scaleTones(raise.Ratio()); excess(t) >= enough {
			return t
		}
	}
	t := d.design(g)
	t.scaleTones((f.level - excess(t)).Ratio())
	return t
}

// addEmissions plants the faults that lie at one place. The tones give up the power that
// an emission in the band takes, so that the power check does not fail with it.
func (d designer) addEmissions(t *transmitter, all faults, limit float64) error {
	band := d.spec.Profile.Band
	limit = max(limit, t.power(band))
	for round := 0; ; round++ {
		t.emissions = nil
		for _, f := range all {
			if !f.emits() {
				continue
			}
			e, err := d.emission(t, f)
			if err != nil {
				return f.cannot(err)
			}
			t.emissions = append(t.emissions, e)
		}
		over, tones := t.power(band)-limit, t.tonePower(band)
		if round == 3 || over < 1e-4*limit || over > 0.9*tones {
			return nil
		}
		t.scaleTones(1 - over/tones)
	}
}

// frame returns the timing that the line really has.
func (all faults) frame(told masks.Frame) (masks.Frame, error) {
	f, found := all.find(wrongTDD)
	if !found {
		return told, nil
	}
	mds, total := told.Downstream.Symbols, told.Downstream.Symbols+told.Upstream.Symbols
	symbols := f.symbols
	if symbols == 0 {
		symbols = mds - 4
	}
	if symbols == mds || symbols < 1 || symbols >= total {
		return told, f.cannot(fmt.Errorf("give a number of downstream symbols from 1 to %d, other than the line's own %d", total-1, mds))
	}
	shift := float64(symbols-mds) * told.Symbol
	told.Downstream = masks.Burst{Length: told.Downstream.Length + shift, Symbols: symbols}
	told.Upstream = masks.Burst{Start: told.Upstream.Start + shift, Length: told.Upstream.Length - shift, Symbols: total - symbols}
	return told, nil
}
