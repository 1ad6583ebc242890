package analysis

import (
	"fmt"
	"math"

	"psdbench/masks"
	"psdbench/units"
)

// Reach is the limits of an analyzer. A zero field sets no limit.
type Reach struct {
	Range        units.Span `json:"range"`
	NarrowestRBW units.Hz   `json:"narrowest_rbw_hz"`
	// ReadsLowBelow is the corner of an AC-coupled input.
	ReadsLowBelow units.Hz `json:"reads_low_below_hz"`
}

// BlindSpot is some centre frequencies of a check that an analyzer cannot pass.
type BlindSpot struct {
	// Name waives it: "rbw", "below-range", "above-range" or "ac-coupling".
	Name        string
	Span        units.Span
	Why, Remedy string
}

// BlindSpots returns the parts of check c that lie beyond the reach. They may overlap.
func (r Reach) BlindSpots(c *masks.Check) []BlindSpot {
	var out []BlindSpot
	top := units.Hz(math.Inf(1))
	add := func(applies bool, name string, span units.Span, why, remedy string) {
		if span = overlap(span, c.Span()); applies && span.Width() > 0 {
			out = append(out, BlindSpot{name, span, why, remedy})
		}
	}
	add(r.NarrowestRBW > tolerance*c.RBW, "rbw", units.Span{To: top},
		fmt.Sprintf("the analyzer's narrowest RBW is %v", r.NarrowestRBW), fmt.Sprintf("Use an analyzer with an RBW of %v", c.RBW))
	add(r.Range.From > 0, "below-range", units.Span{To: r.Range.From + c.MBW/2},
		fmt.Sprintf("the analyzer starts at %v", r.Range.From), "Use an analyzer that starts lower")
	add(r.Range.To > 0, "above-range", units.Span{From: r.Range.To - c.MBW/2, To: top},
		fmt.Sprintf("the analyzer ends at %v", r.Range.To), "Use an analyzer that goes higher")
	add(r.ReadsLowBelow > 0, "ac-coupling", units.Span{To: r.ReadsLowBelow + c.MBW/2},
		fmt.Sprintf("the analyzer is AC-coupled and reads low under %v", r.ReadsLowBelow),
		"If no DC can reach its input, couple it DC (coupling: dc in the bench file)")
	return out
}
