package tracefile

import (
	"regexp"
	"slices"
	"strings"

	"psdbench/internal/table"
	"psdbench/units"
)

// fieldFox reads the CSV of Keysight's handhelds: "! KEY value" lines, then rows between
// BEGIN and END. It gives no RBW. In network-analyzer mode a column of S21 in dB is a network.
var fieldFox = format{
	name: "Keysight FieldFox CSV",
	recognise: func(_ string, head []table.Row) bool {
		return slices.ContainsFunc(head, func(row table.Row) bool { return fieldFoxMark.MatchString(strings.Join(row.Cells, " ")) })
	},
	read: readFieldFox,
}

var (
	fieldFoxMark = regexp.MustCompile(`(?i)^!\s*FILETYPE\s+CSV`)
	// The longer keys come first, because they begin with the shorter.
	fieldFoxKey = regexp.MustCompile(`(?i)^!\s*(DATA UNIT|FREQ UNIT|DATA|MODEL|SERIAL|FIRMWARE_VERSION)\s+(.*)$`)
	sParameter  = regexp.MustCompile(`(?i)(^|[^a-z0-9])s[dc]{0,2}[1-4],?[1-4]($|[^0-9])|vswr|return loss`)
)

// fieldFoxHeader reads up to BEGIN, and gives each row its key as a cell of its own.
func fieldFoxHeader(s *source) (settings, bool) {
	h := settings{}
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		if row.Key() == "begin" {
			return h, true
		}
		if m := fieldFoxKey.FindStringSubmatch(row.Cell(0)); m != nil {
			row.Cells = append([]string{m[1], m[2]}, row.Cells[1:]...)
			h[row.Key()] = row
		}
	}
	return h, false
}

func readFieldFox(s *source) error {
	h, ok := fieldFoxHeader(s)
	if !ok {
		return s.endsEarly("BEGIN line")
	}
	a := &s.file.Analyzer
	a.Maker, a.Model, a.Serial, a.Firmware = "Keysight", h.text("model"), h.text("serial"), h.text("firmware_version")
	columns := h["data"]
	shift, ok := table.FrequencyShift(h.text("freq unit"))
	switch {
	case mentions(columns.Cell(1), "time"):
		return s.Errorf(columns.Line, "%w", errZeroSpan)
	case !ok || len(columns.Cells) < 3:
		return s.Errorf(columns.Line, "the header has no \"! DATA\" and \"! FREQ UNIT\" lines for a trace against frequency")
	}
	names := columns.Cells[2:]
	block, err := s.levelRows(shift, 1+len(names))
	if err != nil {
		return err
	}
	if end, ok := s.Next(); !ok {
		return s.Errorf(0, "the file has no END line: the export was cut short")
	} else if end.Key() != "end" {
		return s.Errorf(end.Line, "%.40q is neither a row of numbers nor END", end.Text)
	}
	if i := slices.IndexFunc(names, sParameter.MatchString); i >= 0 {
		s21 := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "S21") })
		if s21 < 0 || !h.is("data unit", "dB") {
			return s.Errorf(columns.Line, "this file holds S-parameters (%.30s), not a spectrum, and no S21 in dB", names[i])
		}
		gains := make([]units.DB, len(block.Freq))
		for i, gain := range block.Values[s21] {
			gains[i] = units.DB(gain)
		}
		return s.setNetwork(&Network{Freq: block.Freq, S21: gains})
	}
	for i, name := range names {
		// A column is named after its trace's mode, such as "SA Max Hold" or "SA Blank".
		if err := s.add(Trace{Name: name, Mode: name, Freq: block.Freq, Level: block.Values[i], Unit: h.text("data unit")}); err != nil {
			return err
		}
	}
	return nil
}
