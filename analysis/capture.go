package analysis

import (
	"psdbench/masks"
	"psdbench/units"
)

// Detector says how an analyzer reduced the signal to one level a point.
type Detector string

// The detectors, grouped by the error that they make on a noise-like signal.
const (
	// UnknownDetector is taken to be RMS.
	UnknownDetector Detector = ""
	// RMS is power averaging, the only detector without a bias.
	RMS Detector = "rms"
	// Peak covers positive peak, normal, quasi-peak and max hold. It reads high.
	Peak Detector = "peak"
	// Sample is one instant a point: unbiased in power, but very noisy.
	Sample Detector = "sample"
	// LogAverage is averaging in dB or in volts. It reads up to 2.51 dB low.
	LogAverage Detector = "log-average"
	// Minimum covers negative peak and min hold. It reads low by any amount.
	Minimum Detector = "minimum"
)

// Role says what a capture was taken for.
type Role string

// The roles of a capture. Only Measure captures cover a check's range.
const (
	// Measure is a reading to be judged. It is the zero value.
	Measure Role = ""
	// Level is a quick look at the band, to set the attenuation and to see that there is a signal.
	Level Role = "level"
	// Timing is a zero-span trace of the TDD frame.
	Timing Role = "timing"
	// Step repeats a reading at another attenuation, to tell the analyzer's share of it.
	Step Role = "step"
	// Confirm is a fresh reading of a check's worst point, free of the bias of having been picked.
	Confirm Role = "confirm"
)

// Capture is one trace as it was read, with what is needed to turn it into a PSD.
// A saved trace needs only Freq, Level, RBW and either ENBW or Density.
type Capture struct {
	// Source names the file that the trace came from. It is empty for a sweep.
	Source   string         `json:"source,omitempty"`
	Role     Role           `json:"role,omitempty"`
	Subframe masks.Subframe `json:"subframe,omitempty"`

	// Freq rises strictly, except in a Timing capture, where it is constant.
	Freq []units.Hz `json:"-"`
	// Level is the power at the analyzer's input, or NaN where the reading is missing.
	Level []units.DBm `json:"-"`
	// Density says that Level is already in dBm/Hz, so that ENBW does not apply.
	Density bool `json:"density,omitempty"`
	// RBW is the resolution bandwidth. Zero, with Density, leaves the point spacing as the resolution.
	RBW      units.Hz `json:"rbw_hz"`
	ENBW     units.Hz `json:"enbw_hz"`
	Detector Detector `json:"detector,omitempty"`

	// Duty is the share of the time that the transmitter was on. Zero or one means gated or continuous.
	Duty float64 `json:"duty,omitempty"`
	// Mixed says that the reading also holds another signal (the far end's, or the other
	// sub-frame's), so that it can show a pass but not a failure.
	Mixed bool `json:"mixed,omitempty"`
	// ReadsLowBelow is the frequency under which an AC-coupled input can show a failure but not a pass.
	ReadsLowBelow units.Hz `json:"reads_low_below_hz,omitempty"`
	// Overloaded marks a trace from an overdriven or clipped input. It shows nothing.
	Overloaded bool `json:"overloaded,omitempty"`

	// Dwell is the time for which each point was observed, in seconds. Zero means
	// unknown, and the readings are then taken as they are.
	Dwell float64 `json:"dwell_s,omitempty"`
	// Rank orders captures of one place: a higher rank was taken with better settings, and decides.
	Rank int `json:"rank,omitempty"`
	// Check and At name the point that a Confirm capture reads.
	Check string   `json:"check,omitempty"`
	At    units.Hz `json:"at_hz,omitempty"`
	// Sweep holds the rest of the settings read back. It is nil for a saved trace.
	Sweep *SweepRecord `json:"sweep,omitempty"`
}

// SweepRecord is the state of the analyzer during a capture, as read back from it.
type SweepRecord struct {
	// Asked is the sweep as it was requested. A resumed run must ask for the same.
	Asked       string    `json:"asked"`
	Attenuation units.DB  `json:"attenuation_db"`
	Preamp      bool      `json:"preamp"`
	RefLevel    units.DBm `json:"ref_level_dbm"`
	VBW         units.Hz  `json:"vbw_hz"`
	DCCoupled   bool      `json:"dc_coupled"`
	// Trigger is "external" or "burst" for a gated or triggered sweep, and otherwise empty.
	Trigger    string  `json:"trigger,omitempty"`
	GateDelay  float64 `json:"gate_delay_s,omitempty"`
	GateLength float64 `json:"gate_length_s,omitempty"`
	// Seconds is the instrument time spent: the sweep, closed gates and the set-up.
	Seconds float64 `json:"seconds"`
	// Floor is the noise that the analyzer's family is expected to show at these settings.
	Floor units.DBmPerHz `json:"nominal_floor_dbm_hz"`
}
