// Package display prints figures and text the same way in every report, on a terminal or a page.
package display

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"psdbench/analysis"
	"psdbench/units"
)

// Missing stands for a figure that was not measured.
const Missing = "-"

// AssumedNote explains the star beside a figure in a table.
const AssumedNote = "* the limit rests on an assumed value"

// Round rounds x to some decimals, but never takes a negative number up to zero:
// a margin that fails must not be shown as one that passes.
func Round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	if math.Abs(x) >= 1e15 {
		return x
	}
	steps := math.Round(x * scale)
	switch {
	case steps == 0 && x < 0:
		return -1 / scale
	case steps == 0:
		return 0
	}
	return steps / scale
}

// Finite reports whether x is neither NaN nor infinite.
func Finite[T ~float64](x T) bool { return math.Abs(float64(x)) <= math.MaxFloat64 }

// Level prints a figure in decibels to two decimals, with no unit.
func Level[T ~float64](x *T) string {
	if x == nil || !Finite(*x) {
		return Missing
	}
	return strconv.FormatFloat(Round(float64(*x), 2), 'f', 2, 64)
}

// Margin prints a margin with its sign and no unit: "+3.25".
func Margin(m *units.DB) string {
	if m != nil && Finite(*m) && *m >= 0 {
		return "+" + Level(m)
	}
	return Level(m)
}

// Freq prints a frequency to six significant digits: "7.15532 MHz".
func Freq(f *units.Hz) string {
	if f == nil || !Finite(*f) {
		return Missing
	}
	if *f == 0 {
		return f.String()
	}
	step := math.Pow10(int(math.Floor(math.Log10(math.Abs(float64(*f))))) - 5)
	return units.Hz(math.Round(float64(*f)/step) * step).String()
}

// Span prints both ends of a span as Freq does.
func Span(s units.Span) string { return Freq(&s.From) + " to " + Freq(&s.To) }

// Seconds prints a length of time to about three digits.
func Seconds(s float64) string {
	d := time.Duration(s * float64(time.Second))
	switch {
	case d >= time.Hour:
		d = d.Round(time.Minute)
		return fmt.Sprintf("%d h %d min", d/time.Hour, d%time.Hour/time.Minute)
	case d >= time.Minute:
		d = d.Round(time.Second)
		return fmt.Sprintf("%d min %d s", d/time.Minute, d%time.Minute/time.Second)
	case d == 0:
		return "0 s"
	case d >= time.Second:
		return strconv.FormatFloat(s, 'f', 1, 64) + " s"
	case d >= time.Millisecond:
		return strconv.FormatFloat(s*1e3, 'f', 2, 64) + " ms"
	}
	return strconv.FormatFloat(s*1e6, 'f', 1, 64) + " µs"
}

// Time prints a moment with its offset from UTC.
func Time(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return strings.Replace(t.Format("2006-01-02 15:04:05 Z07:00"), "Z", "UTC", 1)
}

// Count prints a number with its noun: "1 check", "2 checks".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Text makes outside text one harmless line: control characters, which could drive a terminal,
// and the characters that reverse the direction of writing become spaces.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, s)
}

// Join joins the parts that are not empty.
func Join(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

// Columns lines up the cells of a table for a terminal. Tabs part the cells, and Flush ends the table.
func Columns(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// Device names a device by its vendor and model.
func Device(d analysis.Device) string { return Join(" ", d.Vendor, d.Model) }

// Stamped marks the name of anything that came from the simulated bench.
func Stamped(name string, simulated bool) string {
	if simulated {
		return Join(" ", name, "(SIMULATED)")
	}
	return name
}
