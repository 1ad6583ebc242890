package analysis

import (
	"psdbench/masks"
	"psdbench/units"
)

// Verdict is the outcome of a check, a run or a campaign.
type Verdict string

// The four verdicts.
const (
	// Pass means measured in full and inside the limit.
	Pass Verdict = "PASS"
	// Fail means that an exceedance is the transmitter's.
	Fail Verdict = "FAIL"
	// Inconclusive means that nothing failed, but something could not be shown.
	Inconclusive Verdict = "INCONCLUSIVE"
	// Error means that the bench broke.
	Error Verdict = "ERROR"
)

// ResultFormat is the version of the JSON form of a Result.
const ResultFormat = 1

// Result is the one record that every report renders. Its JSON form is results.json.
type Result struct {
	Format  int     `json:"format"`
	Verdict Verdict `json:"verdict"`
	// Reason explains a verdict that the checks alone do not, such as an interrupted run or a bench error.
	Reason string `json:"reason,omitempty"`
	// Complete is false if the measurement stopped early. Such a result is never a Pass.
	Complete          bool    `json:"complete"`
	InstrumentSeconds float64 `json:"instrument_seconds"`
	Sweeps            int     `json:"sweeps"`
	Provenance

	Profile   string          `json:"profile"`
	Direction masks.Direction `json:"direction"`
	Standard  string          `json:"standard"`
	// DecisionRule states in words how readings became verdicts.
	DecisionRule string `json:"decision_rule"`

	Checks []CheckResult `json:"checks"`
	// Skipped lists what was left out or waived, one sentence each.
	Skipped []string `json:"skipped"`
	// Warnings change no verdict.
	Warnings []string       `json:"warnings"`
	Masked   []MaskedResult `json:"masked,omitempty"`
	Timing   *TimingResult  `json:"timing,omitempty"`
	// SignalSeen says that the transmitter was seen to be on. Nothing passes without it.
	SignalSeen bool `json:"signal_seen"`

	// Spec, Spectra and Path are for plots, and are not part of results.json.
	Spec    *masks.Spec `json:"-"`
	Spectra []Spectrum  `json:"-"`
	Path    Path        `json:"-"`
}

// CheckResult is the outcome of one check. A nil figure was not measured.
type CheckResult struct {
	Name     string         `json:"name"`
	Kind     masks.Kind     `json:"kind"`
	Subframe masks.Subframe `json:"subframe,omitempty"`
	Clause   string         `json:"clause"`
	MBW      units.Hz       `json:"mbw_hz"`
	units.Span
	Verdict Verdict `json:"verdict"`
	// WorstMargin is limit − measured at WorstAt. In an adaptive run it comes from a fresh
	// reading of that point, so a noisy prescan point in Points may lie a little under it.
	WorstMargin *units.DB `json:"worst_margin_db"`
	WorstAt     *units.Hz `json:"worst_hz"`
	Assumed     bool      `json:"assumed"`
	// Reason says why the verdict is not Pass, and Remedy what to do about an Inconclusive one.
	Reason string `json:"reason"`
	Remedy string `json:"remedy,omitempty"`
	// Noise is one standard deviation of WorstMargin from run to run, or zero if unknown.
	Noise units.DB `json:"noise_db"`
	// Uncertainty is the expanded uncertainty (k = 2). It is nil without a budget.
	Uncertainty *units.DB `json:"uncertainty_db"`
	// Power and MaxPower are set for the power check.
	Power    *units.DBm `json:"power_dbm,omitempty"`
	MaxPower *units.DBm `json:"limit_dbm,omitempty"`
	// Gated is false if any of the check's readings took the duty correction.
	Gated bool `json:"gated"`

	// Points rise in frequency. Of denser data they hold the worst point in each MBW/100.
	Points []Point `json:"-"`
}

// String gives the check's name, its verdict and any reason.
func (c CheckResult) String() string { return join(c.Name+":", string(c.Verdict), c.Reason) }

// Point is one judged reading. In an fdx-equal check, PSD is the higher sub-frame's
// level, and Limit the lower one's plus the tolerance.
type Point struct {
	Freq       units.Hz
	PSD, Limit units.DBmPerHz
	// Noise is the reading's standard deviation, or zero if unknown.
	Noise float32
	// Assumed says that Limit rests on an assumed value.
	Assumed bool
	// Failed marks an exceedance in a failed check, unless the bench can explain it.
	Failed bool
}

// Margin returns limit − measured, which is negative over the limit.
func (p Point) Margin() units.DB { return units.DB(p.Limit - p.PSD) }

// Spectrum is the corrected PSD of one sub-frame at the finest resolution measured,
// thinned to its peaks for plotting. A NaN breaks the line where nothing was measured.
type Spectrum struct {
	Subframe masks.Subframe
	Freq     []units.Hz
	PSD      []units.DBmPerHz
}

// MaskedResult is the level in a range of masked tones, which has no limit of its own.
type MaskedResult struct {
	Tones    masks.Tones    `json:"tones"`
	Subframe masks.Subframe `json:"subframe,omitempty"`
	// Level and Neighbours are nil where no trace was fine enough.
	Level      *units.DBmPerHz `json:"level_dbm_hz"`
	Neighbours *units.DBmPerHz `json:"neighbours_dbm_hz"`
	// Clear says that Level is clearly below Neighbours.
	Clear bool `json:"clear"`
}

// TimingResult compares the bursts seen in zero span with the line's frame. Times are in seconds.
type TimingResult struct {
	Matches bool `json:"matches"`
	// Continuous says that there were no bursts. A gate then does no harm, and the duty correction only overstates.
	Continuous  bool    `json:"continuous"`
	WantBurst   float64 `json:"expected_burst_s"`
	WantPeriod  float64 `json:"expected_period_s"`
	FoundBurst  float64 `json:"found_burst_s"`
	FoundPeriod float64 `json:"found_period_s"`
	// OtherBurst is the level of the frame's other burst, relative to the one under test.
	OtherBurst units.DB `json:"other_burst_db"`
	// Summary says in one sentence what was seen.
	Summary string `json:"summary"`
}
