package masks

import "psdbench/units"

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
