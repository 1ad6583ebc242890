package maskview

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"psdbench/internal/display"
	"psdbench/masks"
	"psdbench/units"
)

const assumedNote = "* Assumed: the available texts do not give this value. `limits:` in the line file replaces it."

// Table writes the line's settings, its checks and its transmit mask, for a terminal.
func Table(w io.Writer, spec *masks.Spec) error {
	var out strings.Builder
	heading(&out, spec)
	rows := []string{"CHECK\tMBW\tLIMIT\tCLAUSE"}
	for i := range spec.Checks {
		c := &spec.Checks[i]
		mbw := display.Missing
		if c.MBW > 0 {
			mbw = c.MBW.String()
		}
		rows = append(rows, strings.Join([]string{c.Name, mbw, summary(c) + star(c.Assumed), c.Clause}, "\t"))
	}
	columns(&out, rows)
	assumed := slices.ContainsFunc(spec.Checks, func(c masks.Check) bool { return c.Assumed })
	for _, t := range spec.Transmissions {
		fmt.Fprintf(&out, "\n%s, dBm/Hz\n", display.Join(" ", "Transmit mask", string(t.Subframe)))
		segments := t.Mask.Segments()
		columns(&out, segmentRows(segments))
		assumed = assumed || slices.ContainsFunc(segments, func(s masks.Segment) bool { return s.Assumed })
	}
	if assumed {
		fmt.Fprintf(&out, "\n%s\n", assumedNote)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func heading(out io.Writer, spec *masks.Spec) {
	p, frame := spec.Profile, spec.Frame
	fmt.Fprintf(out, "%s profile %s, %s: %v into %g ohms\n", p.Standard, p.Name, spec.Line.Direction, p.Band, p.Termination)
	if frame.Period == 0 {
		fmt.Fprintln(out, "Continuous transmission")
	} else {
		var bursts []string
		for _, t := range spec.Transmissions {
			bursts = append(bursts, fmt.Sprintf("%s of %d symbols (%s)", display.Join(" ", string(t.Subframe), "burst"), t.Burst.Symbols, display.Seconds(t.Burst.Length)))
		}
		fmt.Fprintf(out, "Frame of %s: %s\n", display.Seconds(frame.Period), strings.Join(bursts, ", "))
	}
	if len(spec.Line.Masked) > 0 {
		var ranges []string
		for _, t := range spec.Line.Masked {
			ranges = append(ranges, fmt.Sprintf("%d-%d", t.Start, t.Stop))
		}
		fmt.Fprintf(out, "Masked tones, which change no limit: %s\n", strings.Join(ranges, ", "))
	}
	fmt.Fprintln(out)
}

// summary gives a check's limit, or the lowest and the highest that it takes.
func summary(c *masks.Check) string {
	switch c.Kind {
	case masks.Power:
		return fmt.Sprintf("%+g dBm", c.MaxPower)
	case masks.FDXEqual:
		return fmt.Sprintf("within %g dB", c.Tolerance)
	}
	low, high := units.DBmPerHz(math.Inf(1)), units.DBmPerHz(math.Inf(-1))
	turns := turnsOf(c)
	for _, r := range c.Ranges {
		for _, l := range trace(c, r, turns) {
			low, high = min(low, l.Level), max(high, l.Level)
		}
	}
	return levels(low, high) + " dBm/Hz"
}

// segmentRows lists the mask's pieces. The many short chords of a computed curve become one row.
func segmentRows(segments []masks.Segment) []string {
	const curveLength = 40
	rows := []string{"FROM\tTO\tLEVEL\tCLAUSE"}
	for len(segments) > 0 {
		s, shape := segments[0], ""
		run := slices.IndexFunc(segments, func(next masks.Segment) bool { return !next.Assumed || next.Clause != s.Clause })
		if run < 0 {
			run = len(segments)
		}
		switch {
		case run >= curveLength:
			s.To, s.ToLevel, shape = segments[run-1].To, segments[run-1].ToLevel, " along a curve"
		case s.LogFreq:
			run, shape = 1, " over log f"
		default:
			run = 1
		}
		level := levels(s.FromLevel, s.ToLevel) + shape + star(s.Assumed)
		rows = append(rows, strings.Join([]string{display.Freq(&s.From), display.Freq(&s.To), level, s.Clause}, "\t"))
		segments = segments[run:]
	}
	return rows
}

// AtTable writes the limit of each PSD check that applies at each frequency, for a terminal.
func AtTable(w io.Writer, spec *masks.Spec, frequencies []units.Hz) error {
	rows, assumed := []string{"FREQUENCY\tCHECK\tMBW\tLIMIT"}, false
	for _, f := range frequencies {
		limits := limitsAt(spec, f)
		if len(limits) == 0 {
			rows = append(rows, f.String()+"\tnone\t-\t-")
		}
		for _, l := range limits {
			kind := display.Join(" ", string(l.Kind), string(l.Subframe))
			rows = append(rows, fmt.Sprintf("%v\t%s\t%v\t%s dBm/Hz%s", f, kind, l.MBW, levels(l.Level, l.Level), star(l.Assumed)))
			assumed = assumed || l.Assumed
		}
	}
	var out strings.Builder
	columns(&out, rows)
	if assumed {
		fmt.Fprintf(&out, "\n%s\n", assumedNote)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// levels prints two levels to 0.01 dB, or one if that makes them the same.
func levels(from, to units.DBmPerHz) string {
	a, b := number(display.Round(float64(from), 2)), number(display.Round(float64(to), 2))
	if a == b {
		return a
	}
	return a + " to " + b
}

func star(assumed bool) string {
	if assumed {
		return " *"
	}
	return ""
}

func columns(out *strings.Builder, rows []string) {
	table := display.Columns(out)
	fmt.Fprintln(table, strings.Join(rows, "\n"))
	_ = table.Flush() // A strings.Builder cannot fail.
}
