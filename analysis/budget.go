package analysis

import (
	"math"

	"psdbench/units"
)

// Budget is the lab's uncertainty budget. Its terms are taken to be independent.
type Budget []Term

// Term is one contribution to the uncertainty of a level.
type Term struct {
	Name string `json:"name"`
	// Standard is the standard uncertainty (k = 1).
	Standard units.DB `json:"standard_db"`
	// Band limits the term to some frequencies. Nil means all of them.
	Band *units.Span `json:"band,omitempty"`
}

// expanded returns U = 2·√(Σu² + noise²) at the frequency in span where it is greatest.
func (b Budget) expanded(span units.Span, noise units.DB) units.DB {
	most := b.variance(span.From)
	for _, t := range b {
		if t.Band != nil && span.Contains(t.Band.From) {
			most = max(most, b.variance(t.Band.From))
		}
	}
	return 2 * units.DB(math.Sqrt(most+float64(noise*noise)))
}

// variance sums the terms that apply just above f, so that two bands that meet are not counted together.
func (b Budget) variance(f units.Hz) float64 {
	var sum float64
	for _, t := range b {
		if t.Band == nil || t.Band.From <= f && f < t.Band.To {
			sum += float64(t.Standard * t.Standard)
		}
	}
	return sum
}
