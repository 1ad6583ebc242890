package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Hz is a frequency or a bandwidth.
type Hz float64

// Multiples of one hertz.
const (
	KHz Hz = 1e3
	MHz Hz = 1e6
	GHz Hz = 1e9
)

var quantity = regexp.MustCompile(`^\+?((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)[\s\p{Zs}]*([a-zA-Z]*)$`)

// parseQuantity reads a number that is not negative, followed by one of the units
// in scales, which are keyed in lower case.
func parseQuantity(text, what, examples string, scales map[string]float64) (float64, error) {
	m := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		if strings.Contains(text, ",") {
			return 0, fmt.Errorf("%q is not a %s: a comma could mark decimals or thousands, so write it like %s", text, what, examples)
		}
		return 0, fmt.Errorf("%q is not a %s: write it like %s", text, what, examples)
	}
	scale, ok := scales[strings.ToLower(m[2])]
	if !ok {
		return 0, fmt.Errorf("%q is not a %s: its unit is missing or unknown, so write it like %s", text, what, examples)
	}
	number, err := strconv.ParseFloat(m[1], 64)
	if err != nil || math.IsInf(number*scale, 0) {
		return 0, fmt.Errorf("%q is too large for a %s", text, what)
	}
	if scale == 1 {
		return number, nil
	}
	// Rounding to 15 digits makes 17.7 MHz exactly 17700000, so that it compares equal to a band edge.
	return strconv.ParseFloat(strconv.FormatFloat(number*scale, 'e', 14, 64), 64)
}

var hertzScales = map[string]float64{"": 1, "hz": 1, "khz": 1e3, "k": 1e3, "mhz": 1e6, "m": 1e6, "ghz": 1e9, "g": 1e9}

// ParseHz reads a number of hertz, or a number with a unit: "7100000", "7.1MHz", "7100 kHz".
// Letter case is ignored, so "mhz" is megahertz.
func ParseHz(text string) (Hz, error) {
	f, err := parseQuantity(text, "frequency", "7100000, 7.1MHz or 7100 kHz", hertzScales)
	return Hz(f), err
}

// String prints the frequency to the nearest millihertz in the largest unit that fits: "7.1 MHz".
func (f Hz) String() string {
	scale, unit, digits := Hz(1), "Hz", 3
	switch size := Hz(math.Abs(float64(f))); {
	case size >= GHz:
		scale, unit, digits = GHz, "GHz", 12
	case size >= MHz:
		scale, unit, digits = MHz, "MHz", 9
	case size >= KHz:
		scale, unit, digits = KHz, "kHz", 6
	}
	number := strconv.FormatFloat(float64(f/scale), 'f', digits, 64)
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".") + " " + unit
}

// Span is the frequencies from From to To.
type Span struct {
	From Hz `json:"from_hz"`
	To   Hz `json:"to_hz"`
}

// Width returns To − From.
func (s Span) Width() Hz { return s.To - s.From }

// Contains reports whether f lies in the span, ends included.
func (s Span) Contains(f Hz) bool { return s.From <= f && f <= s.To }

// String prints both ends to the nearest hertz.
func (s Span) String() string {
	return Hz(math.Round(float64(s.From))).String() + " to " + Hz(math.Round(float64(s.To))).String()
}
