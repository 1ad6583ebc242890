package reports

import (
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
)

// decimals is the precision of every level, margin and frequency in JSON and CSV.
const decimals = 3

// rounded returns a copy of r that is fit for JSON: figures are rounded, those that
// are not numbers are null, and lists are never null.
func rounded(r *analysis.Result) *analysis.Result {
	out := *r
	out.Format = analysis.ResultFormat
	out.InstrumentSeconds = round(r.InstrumentSeconds)
	out.Skipped, out.Warnings = list(r.Skipped), list(r.Warnings)
	out.Equipment, out.Settings, out.Files = list(r.Equipment), list(r.Settings), list(r.Files)
	out.Checks, out.Masked = list(r.Checks), list(r.Masked)
	for i := range out.Checks {
		c := &out.Checks[i]
		c.From, c.To, c.WorstAt = round(c.From), round(c.To), roundOrNil(c.WorstAt)
		c.WorstMargin, c.Noise, c.Uncertainty = roundOrNil(c.WorstMargin), round(c.Noise), roundOrNil(c.Uncertainty)
		c.Power, c.MaxPower = roundOrNil(c.Power), roundOrNil(c.MaxPower)
	}
	for i := range out.Masked {
		m := &out.Masked[i]
		m.Level, m.Neighbours = roundOrNil(m.Level), roundOrNil(m.Neighbours)
	}
	if r.Timing != nil {
		t := *r.Timing
		for _, seconds := range []*float64{&t.WantBurst, &t.WantPeriod, &t.FoundBurst, &t.FoundPeriod} {
			*seconds = roundTo(*seconds, 9)
		}
		out.Timing = &t
	}
	return &out
}

// list returns a copy of s that is not nil.
func list[T any](s []T) []T {
	if s == nil {
		return []T{}
	}
	return slices.Clone(s)
}

func round[T ~float64](x T) T { return T(roundTo(float64(x), decimals)) }

// roundTo is for figures whose zero means unknown.
func roundTo(x float64, places int) float64 {
	if !display.Finite(x) {
		return 0
	}
	return display.Round(x, places)
}

func roundOrNil[T ~float64](x *T) *T {
	if x == nil || !display.Finite(*x) {
		return nil
	}
	return new(round(*x))
}
