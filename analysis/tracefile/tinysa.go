package tracefile

import (
	"bytes"
	"regexp"
	"slices"

	"psdbench/internal/table"
)

// tinySA reads what a tinySA Ultra writes to its card when several traces are saved: no
// header, a comma after the frequency, and spaces between the levels. With one trace the
// file is a plain table. The frequency is in Hz or MHz, and the level in the unit on the screen.
var tinySA = format{
	name: "tinySA CSV",
	recognise: func(_ string, head []table.Row) bool {
		return slices.ContainsFunc(head, func(row table.Row) bool { return tinySARow.MatchString(row.Text) })
	},
	read: func(s *source) error {
		text := tinySAGap.ReplaceAll(bytes.TrimLeft(s.Rest(), " "), []byte{','})
		s.Scanner = table.New(s.Name(), text)
		s.file.Analyzer.Maker = "tinySA"
		return readPlainTable(s)
	},
}

var (
	tinySARow = regexp.MustCompile(`^\d+(\.\d{6})?, ?-?\d+\.\d+( -?\d+\.\d+)+$`)
	tinySAGap = regexp.MustCompile(`, *| +`)
)
