package tracefile

import (
	"slices"

	"psdbench/internal/table"
)

// rigol reads the CSV of DSA800 analyzers: the trace's name, the headings "Freq,,Amp,,",
// and rows of a frequency, its unit, a level and its unit. It gives no settings.
var rigol = format{
	name: "Rigol DSA800 CSV",
	recognise: func(_ string, head []table.Row) bool {
		return slices.ContainsFunc(head, isRigolRow)
	},
	read: readRigol,
}

func isRigolRow(row table.Row) bool {
	_, hasUnit := bareFrequencyUnit(row.Cell(1))
	return hasUnit && len(row.Cells) == 4 && table.IsNumber(row.Cell(0)) && !table.IsNumber(row.Cell(3))
}

func readRigol(s *source) error {
	var t Trace
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		switch {
		case isRigolRow(row):
			f, err := s.hertz(table.Row{Line: row.Line, Cells: []string{"the frequency", row.Cell(0), row.Cell(1)}}, 0)
			if err != nil {
				return err
			}
			level, err := s.Number(row.Cell(2), 0)
			if err != nil {
				return s.Errorf(row.Line, "%w", err)
			}
			if t.Unit != "" && t.Unit != row.Cell(3) {
				return s.Errorf(row.Line, "the unit changes from %.20s to %.20s: the file is damaged or was cut short", t.Unit, row.Cell(3))
			}
			t.Freq, t.Level, t.Unit = append(t.Freq, f), append(t.Level, level), row.Cell(3)
		case len(row.Cells) == 1 && mentions(row.Key(), "trace"):
			if t.Freq != nil {
				if err := s.add(t); err != nil {
					return err
				}
			}
			t = Trace{Name: row.Cell(0)}
		case (t.Freq != nil || table.IsNumber(row.Cell(2))) && !row.IsComment():
			return s.Errorf(row.Line, "%.40q is not a frequency and a level, each with its unit: the file is damaged or was cut short", row.Text)
		}
	}
	if hasKey(s.head, "freq") {
		s.file.Analyzer.Maker = "Rigol"
	}
	return s.add(t)
}
