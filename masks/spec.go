// Package masks turns what a transmitter was told to do into the checks that it must pass.
// It is pure arithmetic.
package masks

import "psdbench/units"

// Profile is the fixed data of one profile of a standard.
type Profile struct {
	Name string
	// Standard is the Recommendation, such as "G.9700".
	Standard    string
	ToneSpacing units.Hz
	// Tones is N: the modulator runs at 2·N·ToneSpacing samples a second.
	Tones int
	// Band is the passband, from ftr1 to ftr2.
	Band        units.Span
	Termination units.Ohms
	// Windows are the window lengths β that the profile allows, in samples, rising.
	// ADSL2plus has none.
	Windows []int
}

// Frame is the timing of the line. Times are in seconds.
type Frame struct {
	// CyclicPrefix is the length of a symbol's prefix in samples.
	CyclicPrefix int
	// Symbol is the length of a symbol with its prefix.
	Symbol float64
	// Period is the length of the TDD frame, or zero for continuous transmission.
	Period float64
	// Downstream starts the frame, and Upstream follows it after a gap. In full
	// duplex they are the FDS and FUS sub-frames.
	Downstream, Upstream Burst
}

// Burst is one transmission period. Start counts from the start of the downstream burst.
type Burst struct {
	Start, Length float64
	Symbols       int
}

// Transmission is what the device sends in one transmission period.
type Transmission struct {
	Subframe Subframe
	// Burst is zero for continuous transmission.
	Burst Burst
	// Duty is the burst's share of the frame, and one for continuous transmission.
	Duty float64
	// Mask is C(f), the transmit mask with every reduction, over the whole range of the checks.
	// In a notch or a stop band it is the narrowband mask; the wideband checks may ask for less.
	Mask Mask
}

// Spec is a validated line and everything that follows from it.
type Spec struct {
	// Line has its defaults filled in.
	Line    Line
	Profile Profile
	Frame   Frame
	// Transmissions has one entry, or FDS and FUS for full duplex.
	Transmissions []Transmission
	// Passband is the part of Profile.Band above any low stop band.
	Passband units.Span
	// Notches are the merged notches (or ADSL2plus RFI bands), rising.
	Notches []units.Span
	// MaxPower is the limit on aggregate power that applies.
	MaxPower units.DBm
	Checks   []Check
	// Warnings name settings that are valid but may not do what their author meant.
	Warnings []string
}
