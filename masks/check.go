package masks

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"psdbench/units"
)

// Kind names what a check measures.
type Kind string

// The kinds of check.
const (
	LowBand   Kind = "low-band"
	InBand    Kind = "in-band"
	HighBand  Kind = "high-band"
	HighBandW Kind = "high-band-w"
	NotchN    Kind = "notch-n"
	NotchW    Kind = "notch-w"
	LESMN     Kind = "lesm-n"
	LESMW     Kind = "lesm-w"
	Power     Kind = "power"
	FDXEqual  Kind = "fdx-equal"
)

// Kinds lists every kind of check.
func Kinds() []Kind {
	return []Kind{LowBand, InBand, HighBand, HighBandW, NotchN, NotchW, LESMN, LESMW, Power, FDXEqual}
}

// ParseKind reads the name of a kind, in any letter case.
func ParseKind(name string) (Kind, error) {
	kind := Kind(fold(name))
	if !slices.Contains(Kinds(), kind) {
		return "", fmt.Errorf("%q is not a kind of check: choose from %s", name, list(Kinds()))
	}
	return kind, nil
}

// HasMask reports whether checks of the kind limit the PSD at each frequency, as all but Power and FDXEqual do.
func (k Kind) HasMask() bool { return k != Power && k != FDXEqual }

// Subframe names one transmission period of a full-duplex frame. It is empty for any other line.
type Subframe string

// The sub-frames of G.9710 clause 8.
const (
	FDS Subframe = "FDS"
	FUS Subframe = "FUS"
)

// Range is a stretch of centre frequencies. An open end is not itself part of it.
type Range struct {
	units.Span
	OpenFrom, OpenTo bool
}

// Contains reports whether f is one of the range's centre frequencies.
func (r Range) Contains(f units.Hz) bool {
	return (f > r.From || f == r.From && !r.OpenFrom) && (f < r.To || f == r.To && !r.OpenTo)
}

// Check is one requirement on the transmitter.
type Check struct {
	// Name is unique among a line's checks and the same in every run of that line.
	Name     string
	Kind     Kind
	Subframe Subframe
	// Clause cites the requirement, such as "G.9700 6.5".
	Clause string
	// MBW is the measurement bandwidth. It is zero for Power.
	MBW units.Hz
	// RBW is the widest resolution that can serve the check. It equals MBW, except that
	// a wideband average is computed from 10 kHz readings, and Power takes the in-band MBW.
	RBW units.Hz
	// Ranges are the centre frequencies: at least one range, rising and disjoint.
	// For Power they are the band to integrate.
	Ranges []Range
	// Mask is the curve whose window maximum is the limit. Power and FDXEqual have none.
	Mask Mask
	// MaxPower is the limit of a Power check.
	MaxPower units.DBm
	// Tolerance is the limit of an FDXEqual check.
	Tolerance units.DB
	// Assumed says that the limit rests, somewhere, on a value that the available texts do not give.
	Assumed bool
}

// Span returns the lowest and the highest centre frequency.
func (c *Check) Span() units.Span {
	return units.Span{From: c.Ranges[0].From, To: c.Ranges[len(c.Ranges)-1].To}
}

// Contains reports whether the check applies at centre frequency f.
func (c *Check) Contains(f units.Hz) bool {
	for _, r := range c.Ranges {
		if r.Contains(f) {
			return true
		}
	}
	return false
}

// Window returns the frequencies whose mean power is the reading at f: f ± MBW/2.
// The wideband average of G.9700 6.5 takes the 10 kHz readings from f − 490 kHz to
// f + 500 kHz, so its window lies half a reading higher.
func (c *Check) Window(f units.Hz) units.Span {
	if c.Kind == NotchW || c.Kind == LESMW {
		f += c.RBW / 2
	}
	return units.Span{From: f - c.MBW/2, To: f + c.MBW/2}
}

// Limit returns the limit at centre frequency f: the highest level of the mask within
// f ± MBW/2 (G.9700 clause 8). It is NaN for a check that has no mask.
func (c *Check) Limit(f units.Hz) (level units.DBmPerHz, assumed bool) {
	return c.Mask.Max(units.Span{From: f - c.MBW/2, To: f + c.MBW/2})
}

// closed returns the range from ≤ f ≤ to.
func closed(from, to units.Hz) Range { return Range{Span: units.Span{From: from, To: to}} }

// open returns the range from < f < to.
func open(from, to units.Hz) Range {
	return Range{Span: units.Span{From: from, To: to}, OpenFrom: true, OpenTo: true}
}

// above returns the range from < f ≤ to.
func above(from, to units.Hz) Range {
	return Range{Span: units.Span{From: from, To: to}, OpenFrom: true}
}

// without returns what is left of r outside the holes, which rise and do not overlap.
// A part with no width is dropped: nothing can be swept there.
func (r Range) without(holes []units.Span) []Range {
	var parts []Range
	for _, hole := range holes {
		if hole.Width() == 0 || hole.To < r.From || hole.From > r.To {
			continue
		}
		if hole.From > r.From {
			part := r
			part.To, part.OpenTo = hole.From, true
			parts = append(parts, part)
		}
		r.From, r.OpenFrom = hole.To, true
	}
	if r.Width() > 0 {
		parts = append(parts, r)
	}
	return parts
}

// row is one line of a standard's table of requirements, before it becomes a Check.
type row struct {
	kind    Kind
	clause  string
	mbw     units.Hz
	rbw     units.Hz // zero for the MBW
	centres Range
	holes   []units.Span // cut out of centres
	label   units.Span   // the frequencies in the name; zero for centres
	mask    Mask
}

// add appends a check for each row that has any centre frequency.
func (s *Spec) add(subframe Subframe, rows ...row) {
	for _, r := range rows {
		check := Check{
			Kind: r.kind, Subframe: subframe, Clause: r.clause,
			MBW: r.mbw, RBW: r.rbw, Ranges: r.centres.without(r.holes), Mask: r.mask,
		}
		if len(check.Ranges) == 0 {
			continue
		}
		if r.rbw == 0 {
			check.RBW = r.mbw
		}
		if r.label == (units.Span{}) {
			r.label = r.centres.Span
		}
		check.Name = strings.TrimSpace(fmt.Sprintf("%s %s %s", r.kind, spanLabel(r.label), subframe))
		for _, centres := range check.Ranges {
			reach := units.Span{From: centres.From - r.mbw/2, To: centres.To + r.mbw/2}
			check.Assumed = check.Assumed || r.mask.assumedWithin(reach)
		}
		s.Checks = append(s.Checks, check)
	}
}

// addPower appends the check of the aggregate power in the profile's band.
func (s *Spec) addPower(subframe Subframe, clause string, rbw units.Hz, assumed bool) {
	s.Checks = append(s.Checks, Check{
		Name: strings.TrimSpace(fmt.Sprintf("%s %s", Power, subframe)),
		Kind: Power, Subframe: subframe, Clause: clause, RBW: rbw,
		Ranges: []Range{{Span: s.Profile.Band}}, MaxPower: s.MaxPower, Assumed: assumed,
	})
}

// spanLabel prints a span for a check's name, to three decimals: "6.935-7.349 MHz".
func spanLabel(s units.Span) string {
	scale, unit := units.MHz, "MHz"
	if s.To < units.MHz {
		scale, unit = units.KHz, "kHz"
	}
	number := func(f units.Hz) string {
		return strconv.FormatFloat(math.Round(float64(f/(scale/1000)))/1000, 'f', -1, 64)
	}
	return number(s.From) + "-" + number(s.To) + " " + unit
}
