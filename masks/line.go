package masks

import (
	"fmt"
	"strings"

	"psdbench/units"
)

// Direction says which end of the line is under test.
type Direction string

// The directions of transmission.
const (
	Downstream Direction = "downstream"
	Upstream   Direction = "upstream"
)

// LPM chooses among the limit masks of G.9700 7.2.1.
type LPM string

// The limit masks. The high one is for 106 MHz profiles, downstream.
const (
	LPMStandard LPM = "standard"
	LPMHigh     LPM = "high"
)

// Duplex says how the two directions share the line.
type Duplex string

// Time-division duplex, and the full duplex of G.9710.
const (
	DuplexTDD Duplex = "tdd"
	DuplexFDX Duplex = "fdx"
)

// Line is what the transmitter was told to do. Only Profile is required.
// The JSON name of each field is its key in a line file and in a LineError.
type Line struct {
	Profile   string    `json:"profile"`
	Direction Direction `json:"direction,omitempty"`
	LPM       LPM       `json:"lpm,omitempty"`
	// MaxPower applies if it is below the profile's limit.
	MaxPower *units.DBm `json:"max_power_dbm,omitempty"`
	// Shaping is the PSD shaping mask, or the MIB mask of ADSL2plus.
	Shaping []Breakpoint `json:"shaping,omitempty"`
	// ShapingFDS and ShapingFUS take the place of Shaping in one sub-frame of a full-duplex line.
	ShapingFDS []Breakpoint `json:"shaping_fds,omitempty"`
	ShapingFUS []Breakpoint `json:"shaping_fus,omitempty"`
	// Masked tones carry no power. They change no limit.
	Masked []Tones `json:"masked,omitempty"`
	// RFI are the notches. For ADSL2plus each is the middle pair of four breakpoints of Shaping.
	RFI []Band `json:"rfi,omitempty"`
	// IAR names amateur radio bands by their edges in kHz, such as "7000-7300", or is "all".
	IAR []string `json:"iar,omitempty"`
	// LESM is ftr3, the top of the low-edge stop band, or zero for none.
	LESM   units.Hz `json:"lesm,omitempty"`
	TDD    TDD      `json:"tdd,omitzero"`
	Duplex Duplex   `json:"duplex,omitempty"`
	// Overlapped and DPBO are for ADSL2plus.
	Overlapped bool   `json:"overlapped,omitempty"`
	DPBO       *DPBO  `json:"dpbo,omitempty"`
	Limits     Limits `json:"limits,omitzero"`
}

// Tones is a range of tone indices, ends included.
type Tones struct {
	Start int `json:"start"`
	Stop  int `json:"stop"`
}

// Breakpoint is one corner of a mask that is given by tone.
type Breakpoint struct {
	Tone int            `json:"tone"`
	PSD  units.DBmPerHz `json:"psd"`
}

// Point is one corner of a mask that is given by frequency.
type Point struct {
	Freq units.Hz       `json:"freq"`
	PSD  units.DBmPerHz `json:"psd"`
	// LogFreq says that the line from the point before is straight over log f.
	LogFreq bool `json:"log,omitempty"`
}

// Band is a band to notch, given in one of three ways: the first of these fields that is not zero counts.
type Band struct {
	// Name is a broadcast band, such as "fm".
	Name string `json:"name,omitempty"`
	// Span is the radio band to protect. The notch is at least half a tone wider on each side.
	Span units.Span `json:"span,omitzero"`
	// Tones is the notch itself.
	Tones Tones `json:"tones,omitzero"`
}

// TDD is the format of the frame. A zero field takes its default.
type TDD struct {
	// MF is the number of symbol periods in a frame: 36 (the default) or 23.
	MF int `json:"mf"`
	// MDS is the number of downstream symbols: 28 by default in a frame of 36.
	MDS int `json:"mds"`
	// M sets the cyclic prefix, of M·N/64 samples: 10 by default.
	M int `json:"m"`
}

// FarEnd returns the settings of the transceiver at the other end of the line: the same frame and
// reductions in the other direction. It reports false for ADSL2plus, whose upstream is not modelled.
func (l Line) FarEnd() (Line, bool) {
	p, err := findProfile(l.Profile)
	if err != nil || p.standard.downstreamOnly {
		return Line{}, false
	}
	if Direction(fold(string(l.Direction))) == Upstream {
		l.Direction = Downstream
	} else {
		l.Direction = Upstream
	}
	l.LPM = LPMStandard
	return l, true
}

// LineError says which setting of a Line is wrong, so that a file reader can point at it.
type LineError struct {
	// Key is the setting's key in a line file, with dots between levels: "shaping", "tdd.mds".
	Key string
	// Item counts the entries of a list from one. It is zero for the setting as a whole.
	Item   int
	Reason string
}

func (e *LineError) Error() string {
	if e.Item > 0 {
		return fmt.Sprintf("%s, item %d: %s", e.Key, e.Item, e.Reason)
	}
	return e.Key + ": " + e.Reason
}

func keyError(key, format string, args ...any) error {
	return &LineError{Key: key, Reason: fmt.Sprintf(format, args...)}
}

// itemError blames the entry at index i of a list.
func itemError(key string, i int, format string, args ...any) error {
	return &LineError{Key: key, Item: i + 1, Reason: fmt.Sprintf(format, args...)}
}

// fold brings a name to the form in which the tables hold it.
func fold(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

// list prints the choices for an error message.
func list[T any](choices []T) string {
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = fmt.Sprint(c)
	}
	return strings.Join(names, ", ")
}

// within reports whether low ≤ x ≤ high, which is false for NaN.
func within[T ~int | ~float64](x, low, high T) bool { return low <= x && x <= high }
