package tracefile

import (
	"regexp"
	"strings"

	"psdbench/internal/table"
	"psdbench/units"
)

// anritsu reads Spectrum Master files: "KEY,value" lines under "# Begin TRACE A Setup",
// and "P_0,level , frequency ,MHz" under "# Begin TRACE A Data". The native .spa file is
// the same with "=" after each key. Every frequency in the settings is in MHz.
var anritsu = format{
	name:      "Anritsu Spectrum Master",
	recognise: func(_ string, head []table.Row) bool { return hasKey(head, "<anritsu>") },
	read:      readAnritsu,
}

var anritsuSection = regexp.MustCompile(`^#\s*begin trace (\w+) (setup|data)`)

// anritsuRow gives a line of an .spa file the cells that it has in a CSV.
func anritsuRow(row table.Row) table.Row {
	if key, value, found := strings.Cut(row.Cell(0), "="); found {
		row.Cells = append([]string{strings.TrimSpace(key), strings.TrimSpace(value)}, row.Cells[1:]...)
	}
	return row
}

func readAnritsu(s *source) error {
	general := settings{}
	h, setups := general, map[string]settings{}
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		m := anritsuSection.FindStringSubmatch(row.Key())
		switch {
		case m != nil && m[2] == "setup":
			h = settings{}
			setups[m[1]] = h
		case m != nil:
			if err := readAnritsuTrace(s, setups[m[1]], "Trace "+strings.ToUpper(m[1])); err != nil {
				return err
			}
		case mentions(row.Key(), "setup done"):
			h = general
		case mentions(row.Key(), "vna parameters"):
			return s.Errorf(row.Line, "this file holds S-parameters, not a spectrum")
		default:
			if row = anritsuRow(row); h[row.Key()].Line == 0 {
				h[row.Key()] = row
			}
		}
	}
	if len(s.file.Traces) == 0 {
		return s.endsEarly("\"# Begin TRACE A Data\" line")
	}
	a := &s.file.Analyzer
	a.Maker, a.Model, a.Serial = "Anritsu", general.text("model"), general.text("sn")
	return nil
}

func readAnritsuTrace(s *source, h settings, name string) error {
	const megahertz = 6
	if span := h["span"]; table.IsNumber(span.Cell(1)) && s.figure(span.Cell(1)) == 0 {
		return s.Errorf(span.Line, "%w", errZeroSpan)
	}
	rbw, err := s.hertz(h["rbw"], megahertz)
	if err != nil {
		return err
	}
	t := Trace{Name: name, RBW: rbw}
	// Units and detectors are codes that Anritsu does not publish. Only this one is known.
	if h.is("units", "0") || table.IsNumber(h.text("units")) && s.figure(h.text("units")) == 0 {
		t.Unit = "dBm"
	}
	if code := h.text("detection"); code != "" {
		t.Detector = "code " + code
	}
	for {
		row, ok := s.Next()
		if !ok {
			return s.Errorf(0, "%s has no \"# Data Done\" line: the export was cut short", name)
		}
		if mentions(row.Key(), "data done") {
			break
		}
		row = anritsuRow(row)
		level, err := s.Number(row.Cell(1), 0)
		if err != nil {
			return s.Errorf(row.Line, "%w", err)
		}
		if !strings.HasPrefix(row.Key(), "p_") || !quantity.MatchString(row.Cell(2)) || len(row.Cells) > 4 {
			return s.Errorf(row.Line, "%.40q is not a point: P_n, a level and a frequency", row.Text)
		}
		var f units.Hz
		if f, err = s.hertz(table.Row{Line: row.Line, Cells: []string{row.Cell(0), row.Cell(2), row.Cell(3)}}, megahertz); err != nil {
			return err
		}
		t.Freq, t.Level = append(t.Freq, f), append(t.Level, level)
	}
	if len(t.Freq) > 0 {
		if err := s.checkCount(h["ui_data_points"], len(t.Freq)); err != nil {
			return err
		}
	}
	s.noteOffsets(h, "ref_level_offset")
	return s.add(t)
}
