// Package webplot plots a spectrum under its mask, with the margin below it: as static SVG, and
// on a canvas with zoom and a cursor. It also holds what all of psdbench's pages share.
//
// A page includes CSS and Script, and gives the script a Data in its JSON form:
//
//	const plot = new PSDPlot(element);
//	plot.setData(data);    // keeps the zoom and the cursor
//	plot.zoomTo(from, to); // Hz
//	plot.reset();
package webplot

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"slices"

	"psdbench/internal/display"
	"psdbench/masks"
	"psdbench/units"
)

// Data is all that is plotted of one sub-frame.
type Data struct {
	Title string `json:"title"`
	// Simulated stamps the plot.
	Simulated bool `json:"simulated"`
	// Region is the view with no zoom.
	Region
	// ToneSpacing is zero if unknown.
	ToneSpacing units.Hz `json:"tone_spacing_hz"`
	// Mask is the transmit mask, above which the plot is shaded.
	Mask Curve `json:"mask"`
	// Limits and AssumedLimits are the checks' limits, whether or not anything was measured there.
	Limits        []Curve `json:"limits"`
	AssumedLimits []Curve `json:"assumed_limits"`
	// Spectrum is drawn faintly behind the checks.
	Spectrum Curve    `json:"spectrum"`
	Checks   []Judged `json:"checks"`
	// ChecksName stands for the checks' readings in the legend. It is "Measured" if empty.
	ChecksName string `json:"checks_name,omitempty"`
	// Traces are further lines, such as a max hold or another run.
	Traces []Trace `json:"traces"`
	// Regions are the places that the plot offers to jump to.
	Regions []Region `json:"regions"`
}

// Region is a named stretch of the frequency axis.
type Region struct {
	Name string `json:"name,omitempty"`
	units.Span
	Log bool `json:"log"`
	// kinds are the checks that a close-up is about.
	kinds []masks.Kind
}

// Shows reports whether the region is a close-up for checks of a kind.
func (r Region) Shows(kind masks.Kind) bool { return slices.Contains(r.kinds, kind) }

// Curve is a line whose frequencies never fall. A level that is not a number breaks it.
type Curve struct {
	Freq  Freqs  `json:"freq"`
	Level Levels `json:"level"`
}

// Trace is a named line. Traces of one name share a colour and an entry in the legend.
type Trace struct {
	Name string `json:"name"`
	Curve
	// Margin, if not empty, is drawn in the lower pane.
	Margin Levels `json:"margin"`
	// Check, if not empty, names the check that the trace is a reading of.
	Check string `json:"check,omitempty"`
}

// Judged is the readings of one check. A reading is Limit − Margin, and a margin
// that is not a number breaks the line.
type Judged struct {
	Name   string     `json:"name"`
	Kind   masks.Kind `json:"kind"`
	Freq   Freqs      `json:"freq"`
	Limit  Levels     `json:"limit"`
	Margin Levels     `json:"margin"`
	Flags  []Flag     `json:"flags"`
	// Average marks a wideband average, which lies over another check's readings.
	Average bool `json:"average"`
	// MarginOnly marks a check whose limit is not a mask.
	MarginOnly bool `json:"margin_only"`
	// Worst is the point with the least margin, or nil.
	Worst *Mark `json:"worst"`

	// level keeps what levels has worked out, since a check is drawn in several charts.
	level []float64
}

// Flag is a set of facts about a reading.
type Flag uint8

// The facts about a reading.
const (
	Assumed Flag = 1 << iota
	Failed
)

// Mark is one reading of a check.
type Mark struct {
	Freq   units.Hz       `json:"freq"`
	Limit  units.DBmPerHz `json:"limit"`
	Margin units.DB       `json:"margin"`
}

// Freqs are frequencies in hertz. JSON holds them packed, to the nearest hertz.
type Freqs []float64

// Levels are levels or margins. JSON holds them packed, to 0.01 dB.
type Levels []float64

// MarshalText implements encoding.TextMarshaler.
func (f Freqs) MarshalText() ([]byte, error) { return pack(f, 1), nil }

// MarshalText implements encoding.TextMarshaler.
func (l Levels) MarshalText() ([]byte, error) { return pack(l, 100), nil }

// pack rounds values×scale to integers and returns their differences as varints in base64, which takes
// a third of the room of decimal text. A difference d is stored as 2d+1 or −2d, and a gap as 0.
func pack(values []float64, scale float64) []byte {
	const most = 1 << 50 // JavaScript's integers end at 2^53.
	// Whole groups of three bytes are encoded as they come, so that the varints need no buffer of their own.
	const batch = 3 << 8
	text, raw := make([]byte, 0, 3*len(values)), make([]byte, 0, batch+binary.MaxVarintLen64)
	var last int64
	for _, v := range values {
		if len(raw) >= batch {
			text, raw = base64.StdEncoding.AppendEncode(text, raw[:batch]), append(raw[:0], raw[batch:]...)
		}
		if !display.Finite(v) {
			raw = append(raw, 0)
			continue
		}
		now := int64(math.Round(min(max(v*scale, -most), most)))
		if now == 0 && v < 0 {
			now = -1 // A failing margin keeps its sign.
		}
		if d := now - last; d >= 0 {
			raw = binary.AppendUvarint(raw, uint64(2*d+1))
		} else {
			raw = binary.AppendUvarint(raw, uint64(-2*d))
		}
		last = now
	}
	return base64.StdEncoding.AppendEncode(text, raw)
}

// levels returns the readings.
func (j *Judged) levels() []float64 {
	if j.level == nil {
		j.level = make([]float64, len(j.Freq))
		for i := range j.level {
			j.level[i] = j.Limit[i] - j.Margin[i]
		}
	}
	return j.level
}
