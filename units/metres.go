package units

import "strconv"

// Metres is a length of cable.
type Metres float64

// Foot is the unit that most line simulators count in.
const Foot Metres = 0.3048

var metreScales = map[string]float64{"m": 1, "km": 1e3, "ft": float64(Foot), "kft": 1e3 * float64(Foot)}

// ParseMetres reads a length with its unit: "100m", "0.2 km", "4000 ft". A bare
// number is refused, because labs count in both metres and feet.
func ParseMetres(text string) (Metres, error) {
	length, err := parseQuantity(text, "length", "100m, 0.2 km or 4000 ft", metreScales)
	return Metres(length), err
}

// String prints the length in metres: "100 m".
func (m Metres) String() string { return strconv.FormatFloat(float64(m), 'g', 9, 64) + " m" }
