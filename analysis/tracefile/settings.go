package tracefile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"psdbench/internal/table"
	"psdbench/units"
)

// settings are the "key, value, ..." rows of a header, by their key in lower case.
type settings map[string]table.Row

// row returns the row of the first key that is present, or an empty one.
func (h settings) row(keys ...string) table.Row {
	for _, key := range keys {
		if row, ok := h[key]; ok {
			return row
		}
	}
	return table.Row{}
}

// text returns a setting's first value. Some formats leave a cell empty before it.
func (h settings) text(keys ...string) string {
	row := h.row(keys...)
	return cmp.Or(row.Cell(1), row.Cell(2))
}

func (h settings) is(key, value string) bool { return strings.EqualFold(h.text(key), value) }

func hasKey(head []table.Row, keys ...string) bool {
	return slices.ContainsFunc(head, func(row table.Row) bool { return slices.Contains(keys, row.Key()) })
}

// readSettings adds rows to h up to the first for which last is true, and returns that one.
func (s *source) readSettings(h settings, last func(table.Row) bool) (table.Row, bool) {
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		if last(row) {
			return row, true
		}
		h[row.Key()] = row
	}
	return table.Row{}, false
}

func keyIs(key string) func(table.Row) bool {
	return func(row table.Row) bool { return row.Key() == key }
}

func (s *source) endsEarly(missing string) error {
	return s.Errorf(0, "this %s file ends before its %s: it was cut short, or holds no trace", s.file.Format, missing)
}

var quantity = regexp.MustCompile(`^(.*[0-9.])\s*([a-zA-ZΩ]*)$`)

// bareFrequencyUnit returns the power of ten of a text that is a unit of frequency and nothing else.
func bareFrequencyUnit(text string) (shift int, ok bool) {
	shift, ok = table.FrequencyShift(text)
	return shift, ok && len(text) <= len("MHz") && strings.ContainsAny(text[:1], "hHkKmMgG")
}

// hertz reads a setting whose unit follows its value, in that cell or the next, or else is
// 10^shift Hz. It returns zero if the row has no value.
func (s *source) hertz(row table.Row, shift int) (units.Hz, error) {
	at := 1
	if row.Cell(at) == "" {
		at++
	}
	m := quantity.FindStringSubmatch(row.Cell(at))
	if m == nil {
		return 0, nil
	}
	if own, ok := bareFrequencyUnit(cmp.Or(m[2], row.Cell(at+1))); ok {
		shift = own
	} else if m[2] != "" {
		return 0, s.Errorf(row.Line, "%s: %.20q is not a unit of frequency", row.Cell(0), m[2])
	}
	v, err := s.Number(m[1], shift)
	if err != nil {
		return 0, s.Errorf(row.Line, "%s: %w", row.Cell(0), err)
	}
	if v < 0 {
		return 0, s.Errorf(row.Line, "%s cannot be negative", row.Cell(0))
	}
	return units.Hz(v), nil
}

// figure returns the number at the front of a setting's value, or zero.
func (s *source) figure(text string) float64 {
	if m := quantity.FindStringSubmatch(text); m != nil {
		if v, err := s.Number(m[1], 0); err == nil && !math.IsNaN(v) {
			return v
		}
	}
	return 0
}

// bandwidths reads the RBW and the VBW into t.
func (s *source) bandwidths(h settings, t *Trace) (err error) {
	if t.RBW, err = s.hertz(h["rbw"], 0); err == nil {
		t.VBW, err = s.hertz(h["vbw"], 0)
	}
	return err
}

func (s *source) ohms(text string) units.Ohms {
	return units.Ohms(max(0, s.figure(strings.TrimPrefix(strings.ToLower(text), "ohm"))))
}

func couplingOf(text string) Coupling {
	if c := Coupling(strings.ToLower(text)); c == AC || c == DC {
		return c
	}
	return ""
}

// noteOffsets warns of settings by which the analyzer has already moved the readings.
func (s *source) noteOffsets(h settings, keys ...string) {
	for _, key := range keys {
		if s.figure(h.text(key)) != 0 {
			s.note("the analyzer applied %q = %s, which is already in the data: do not correct for it again", h[key].Cell(0), h.text(key))
		}
	}
}

// refuseZeroSpan returns an error if the unit of the x axis is a time.
func (s *source) refuseZeroSpan(xUnit table.Row) error {
	if slices.Contains([]string{"s", "sec", "ms", "us", "µs", "ns"}, strings.ToLower(xUnit.Cell(1))) {
		return s.Errorf(xUnit.Line, "%w", errZeroSpan)
	}
	return nil
}

// checkCount compares the points read with the number that a row of the header promises.
func (s *source) checkCount(promise table.Row, points int) error {
	want := s.figure(promise.Cell(1))
	if float64(points) < want {
		if next, ok := s.Peek(); ok && len(next.Cells) > 1 && table.IsNumber(next.Cell(1)) && !strings.EqualFold(next.Key(), "trace") {
			return s.Errorf(next.Line, "%.40q is not a number, so the trace breaks off after %d of its %g points", next.Cell(0), points, want)
		}
		return s.Errorf(promise.Line, "the header promises %.0f points, but the file holds %d: the export was cut short", want, points)
	}
	if want > 0 && float64(points) > want {
		s.note("the header promises %.0f points, but the file holds %d", want, points)
	}
	return nil
}

// levelRows reads rows of a frequency in 10^shift Hz and up to width−1 levels. A width of zero takes that of the first row.
func (s *source) levelRows(shift, width int) (table.Block, error) {
	first, _ := s.Peek()
	width = max(2, cmp.Or(width, len(first.Cells)))
	if width-1 > maxTraces {
		return table.Block{}, s.tooManyTraces(first.Line)
	}
	columns := table.Columns{Shift: shift, Width: width}
	for cell := 1; cell < width; cell++ {
		columns.Values = append(columns.Values, cell)
	}
	return s.Block(columns)
}

func (s *source) tooManyTraces(line int) error {
	return s.Errorf(line, "the file holds more than the limit of %d traces: export the one to be judged", maxTraces)
}

var numberedTrace = regexp.MustCompile(`(?i)^trace ?(\d)\b`)

// add appends a trace. One with no points keeps the place of a blank trace.
func (s *source) add(t Trace) error {
	if len(s.file.Traces) == maxTraces {
		return s.tooManyTraces(0)
	}
	t.Number = 1
	if last := len(s.file.Traces) - 1; last >= 0 {
		t.Number = s.file.Traces[last].Number + 1
	}
	if m := numberedTrace.FindStringSubmatch(t.Name); m != nil {
		t.Number = max(t.Number, int(m[1][0]-'0'))
	}
	s.file.Traces = append(s.file.Traces, t)
	return nil
}
