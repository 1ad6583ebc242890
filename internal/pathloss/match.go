package pathloss

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"psdbench/analysis"
	"psdbench/units"
)

// match is one way to join a line to an analyzer of another impedance.
type match struct {
	name, what string
	// ratio returns the power that the transmitter would put into its termination over
	// the power that the analyzer reads, where n is the termination over the analyzer's impedance.
	ratio func(n float64) float64
}

var matches = []match{
	// A transformer of the right ratio loses nothing by matching. Its insertion loss is a part of its own.
	{"none", "matched", func(float64) float64 { return 1 }},
	// Two resistors that match both sides: (√n + √(n−1))², with n taken the way up that exceeds one.
	{"min-loss-pad", "minimum-loss pad", func(n float64) float64 {
		n = max(n, 1/n)
		return math.Pow(math.Sqrt(n)+math.Sqrt(n-1), 2)
	}},
	// A resistor makes the analyzer up to the termination. One current flows in both, so power divides as resistance.
	{"series-resistor", "series resistor", func(n float64) float64 { return n }},
	// The mismatch loss 1/(1−Γ²) = (n+1)²/4n, for a source whose impedance is the termination's.
	{"direct", "direct connection", func(n float64) float64 { return (n + 1) * (n + 1) / (4 * n) }},
	// A probe of unit gain copies the voltage across the termination, and the analyzer shows V²/R for its own R.
	{"probe", "high-impedance probe", func(n float64) float64 { return 1 / n }},
}

// Matches returns the values that Part.Match can take.
func Matches() []string {
	names := make([]string, len(matches))
	for i, m := range matches {
		names[i] = m.name
	}
	return names
}

func findMatch(name string) (match, error) {
	for _, m := range matches {
		if strings.EqualFold(m.name, strings.TrimSpace(name)) {
			return m, nil
		}
	}
	return match{}, fmt.Errorf("%q is not an impedance match: choose from %s", name, strings.Join(Matches(), ", "))
}

func matchCorrection(name string, termination, input units.Ohms) (analysis.Correction, error) {
	m, err := findMatch(name)
	if err != nil {
		return analysis.Correction{}, err
	}
	input = cmp.Or(input, 50)
	if !(termination > 0) || m.name == "series-resistor" && termination < input {
		return analysis.Correction{}, fmt.Errorf("a %s cannot join a line of %g ohms to an input of %g ohms", m.what, termination, input)
	}
	return analysis.Correction{
		Name: fmt.Sprintf("%s, %g Ω line to %g Ω input", m.what, termination, input),
		Loss: units.Decibels(m.ratio(float64(termination / input))),
	}, nil
}
