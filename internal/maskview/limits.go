// Package maskview shows a line's checks and limits as tables, JSON and CSV, for `psdbench mask`.
package maskview

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"psdbench/internal/jsonfile"
	"psdbench/masks"
	"psdbench/units"
)

// limit is the limit of one check at one centre frequency.
type limit struct {
	Frequency units.Hz       `json:"frequency_hz"`
	Kind      masks.Kind     `json:"kind"`
	MBW       units.Hz       `json:"mbw_hz"`
	Level     units.DBmPerHz `json:"limit_dbm_hz"`
	Assumed   bool           `json:"assumed"`
	Subframe  masks.Subframe `json:"subframe,omitempty"`
}

func limitOf(c *masks.Check, f units.Hz) limit {
	level, assumed := c.Limit(f)
	// Rounding to a millionth of a decibel hides only the noise of the arithmetic.
	return limit{f, c.Kind, c.MBW, units.DBmPerHz(math.Round(float64(level)*1e6) / 1e6), assumed, c.Subframe}
}

func limitsAt(spec *masks.Spec, f units.Hz) []limit {
	var limits []limit
	for i := range spec.Checks {
		if c := &spec.Checks[i]; c.Kind.HasMask() && c.Contains(f) {
			limits = append(limits, limitOf(c, f))
		}
	}
	return limits
}

// AtJSON writes one array, with an entry for each PSD check that applies at each frequency.
func AtJSON(w io.Writer, spec *masks.Spec, frequencies []units.Hz) error {
	limits := []limit{}
	for _, f := range frequencies {
		limits = append(limits, limitsAt(spec, f)...)
	}
	return jsonfile.Write(w, limits)
}

// ChecksJSON writes one array, with an entry for each check.
func ChecksJSON(w io.Writer, spec *masks.Spec) error {
	type check struct {
		Name     string         `json:"name"`
		Kind     masks.Kind     `json:"kind"`
		Subframe masks.Subframe `json:"subframe,omitempty"`
		MBW      units.Hz       `json:"mbw_hz"`
		units.Span
		MaxPower  *units.DBm `json:"limit_dbm,omitempty"`
		Tolerance units.DB   `json:"tolerance_db,omitempty"`
		Clause    string     `json:"clause"`
		Assumed   bool       `json:"assumed"`
	}
	checks := make([]check, len(spec.Checks))
	for i, c := range spec.Checks {
		checks[i] = check{c.Name, c.Kind, c.Subframe, c.MBW, c.Span(), nil, c.Tolerance, c.Clause, c.Assumed}
		if c.Kind == masks.Power {
			checks[i].MaxPower = &c.MaxPower
		}
	}
	return jsonfile.Write(w, checks)
}

// CSV writes each PSD check's limit against centre frequency. Straight lines between the rows
// of one check and part follow the limit within 0.01 dB. A notch starts a new part.
func CSV(w io.Writer, spec *masks.Spec) error {
	rows := [][]string{{"kind", "frequency_hz", "mbw_hz", "limit_dbm_hz", "assumed", "subframe", "check", "part"}}
	for i := range spec.Checks {
		c := &spec.Checks[i]
		if !c.Kind.HasMask() {
			continue
		}
		turns := turnsOf(c)
		for part, r := range c.Ranges {
			for _, l := range trace(c, r, turns) {
				rows = append(rows, []string{
					string(c.Kind), number(l.Frequency), number(c.MBW), number(l.Level),
					strconv.FormatBool(l.Assumed), string(c.Subframe), c.Name, strconv.Itoa(part + 1),
				})
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func number[T ~float64](x T) string { return strconv.FormatFloat(float64(x), 'f', -1, 64) }

// turnsOf returns, rising, the centre frequencies at which a corner of the mask enters or leaves
// the window, each with its neighbours 1 Hz away, since the limit may step there.
func turnsOf(c *masks.Check) []units.Hz {
	var turns []units.Hz
	for _, s := range c.Mask.Segments() {
		for _, f := range []units.Hz{s.From - c.MBW/2, s.From + c.MBW/2, s.To - c.MBW/2, s.To + c.MBW/2} {
			f = units.Hz(math.Round(float64(f)))
			turns = append(turns, f-1, f, f+1)
		}
	}
	slices.Sort(turns)
	return slices.Compact(turns)
}

// trace returns the corners of a check's limit over one range. An open end moves in by 1 Hz.
func trace(c *masks.Check, r masks.Range, turns []units.Hz) []limit {
	if r.OpenFrom {
		r.From++
	}
	if r.OpenTo {
		r.To--
	}
	if r.From > r.To {
		return nil
	}
	strays := func(a, middle, b limit) float64 {
		x := (middle.Frequency - a.Frequency) / (b.Frequency - a.Frequency)
		return math.Abs(float64(a.Level + (b.Level-a.Level)*units.DBmPerHz(x) - middle.Level))
	}
	line := []limit{limitOf(c, r.From)}
	var reach func(next limit)
	reach = func(next limit) {
		last := line[len(line)-1]
		// Between two turns the limit may still bend: over log f, or where the window's other edge takes over.
		if width := next.Frequency - last.Frequency; width >= 2 {
			middle := limitOf(c, last.Frequency+units.Hz(math.Round(float64(width/2))))
			if strays(last, middle, next) > 0.004 || last.Assumed != next.Assumed {
				reach(middle)
				reach(next)
				return
			}
		}
		if n := len(line); n > 1 && line[n-2].Assumed == last.Assumed && last.Assumed == next.Assumed && strays(line[n-2], last, next) < 1e-4 {
			line = line[:n-1]
		}
		line = append(line, next)
	}
	first, _ := slices.BinarySearch(turns, r.From+0.5)
	for _, f := range turns[first:] {
		if f >= r.To {
			break
		}
		reach(limitOf(c, f))
	}
	reach(limitOf(c, r.To))
	return line
}
