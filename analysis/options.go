package analysis

import (
	"fmt"
	"slices"
	"strconv"

	"psdbench/masks"
)

// DefaultConfidence is the probability that a run's statistical decisions are all right.
const DefaultConfidence = 0.99

// Options says how captures are judged. The zero value judges every check by simple acceptance.
type Options struct {
	Path Path `json:"path"`
	// Only, if not empty, and Skip choose the kinds of check.
	Only []masks.Kind `json:"only,omitempty"`
	Skip []masks.Kind `json:"skip,omitempty"`
	// Confidence is for the run as a whole. Zero means DefaultConfidence.
	Confidence float64 `json:"confidence,omitempty"`
	// AsRead compares each reading with its limit as it stands, however noisy it is.
	AsRead bool `json:"as_read,omitempty"`
	// OtherLine says that the sweeps were planned for another line's limits. An exceedance may then
	// lack the Step captures that would show it not to be the analyzer's, and the analyzer's nominal
	// noise floor stands in for them.
	OtherLine bool   `json:"other_line,omitempty"`
	Budget    Budget `json:"budget,omitempty"`
	// GuardBand calls a reading within the expanded uncertainty of its limit Inconclusive.
	GuardBand bool `json:"guard_band,omitempty"`
	// Reach is what the analyzer could measure, if known. It explains gaps.
	Reach Reach `json:"reach,omitzero"`
	// Waive names the blind spots that the user accepts.
	Waive []string `json:"waive,omitempty"`
}

// Selects reports whether checks of this kind are judged.
func (o Options) Selects(kind masks.Kind) bool {
	return (len(o.Only) == 0 || slices.Contains(o.Only, kind)) && !slices.Contains(o.Skip, kind)
}

func (o Options) confidence() float64 {
	if o.Confidence == 0 {
		return DefaultConfidence
	}
	return o.Confidence
}

func (o Options) decisionRule(noiseKnown bool) string {
	rule := "Simple acceptance (ILAC-G8): the limit is the acceptance limit."
	if o.GuardBand {
		rule = "Guard band (ILAC-G8) of one expanded uncertainty: a reading passes at least that far under the limit, " +
			"fails at least that far over it, and is inconclusive between."
	}
	if o.AsRead || !noiseKnown {
		return rule + " Readings are compared as they stand."
	}
	percent := strconv.FormatFloat(100*o.confidence(), 'g', 8, 64)
	return rule + fmt.Sprintf(" A reading decides only when it is further from that than its own noise, at %s %% confidence for the run as a whole.", percent)
}
