// Package table reads delimited text: a few lines of settings and headings, and long
// runs of numbers. It finds the separator and the decimal mark for itself.
package table

import (
	"bytes"
	"strings"

	"psdbench/internal/textfile"
)

// The limits on a file.
const (
	// maxLine is the length of the longest line, in bytes.
	maxLine = 8 << 10
	// maxRows is the most lines that a run of numbers can have.
	maxRows = 10_000_000
	// maxTextRows is the most lines that are read one by one, outside runs of numbers.
	maxTextRows = 250_000
	// maxHead is how many lines can come before a table's numbers.
	maxHead = 500
)

// Row is one line that is not blank.
type Row struct {
	Line int
	// Text is the line without the white space around it.
	Text string
	// Cells are unquoted and trimmed. Empty cells at the end are dropped, so there is at least one.
	Cells []string
}

// Cell returns cell i, or "" if the row has none such.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Key returns the first cell in lower case, with plain spaces and no final colon.
func (r Row) Key() string {
	return strings.ToLower(strings.TrimRight(strings.Join(strings.Fields(r.Cell(0)), " "), ": "))
}

// IsComment reports whether the row starts with a comment mark.
func (r Row) IsComment() bool { return uncomment(r.Cell(0)) != r.Cell(0) }

func uncomment(text string) string {
	return strings.TrimLeft(strings.TrimPrefix(text, "//"), "#!% \t")
}

// Scanner is a place in a text. A copy reads ahead without moving the original.
type Scanner struct {
	name string
	// rest starts at the beginning of line number line+1.
	rest       []byte
	line, rows int
	dialect    dialect
	err        error
}

// New returns a scanner at the start of text, which must be UTF-8.
func New(name string, text []byte) *Scanner {
	return &Scanner{name: name, rest: text, dialect: sniff(text)}
}

// Name returns the name of the file.
func (s *Scanner) Name() string { return s.name }

// Rest returns the text that has not been read.
func (s *Scanner) Rest() []byte { return s.rest }

// Err returns the error, if any, that made Next stop before the end.
func (s *Scanner) Err() error { return s.err }

// Errorf returns an error that names the file and a line of it.
func (s *Scanner) Errorf(line int, format string, args ...any) error {
	return textfile.Errorf(s.name, line, format, args...)
}

// Next returns the next row, or false at the end of the text or at a limit.
func (s *Scanner) Next() (Row, bool) {
	for len(s.rest) > 0 && s.err == nil {
		var line []byte
		line, s.rest, _ = bytes.Cut(s.rest, []byte{'\n'})
		s.line++
		s.rows++
		switch {
		case len(line) > maxLine:
			s.err = s.Errorf(s.line, "%w", errLongLine)
		case s.rows > maxTextRows:
			s.err = s.Errorf(s.line, "%w: the limit is %d lines that are not rows of numbers", textfile.ErrTooLarge, maxTextRows)
		default:
			if row := s.dialect.row(line); len(row.Cells) > 0 {
				row.Line = s.line
				return row, true
			}
		}
	}
	return Row{}, false
}

// Peek returns the next row without moving on.
func (s *Scanner) Peek() (Row, bool) {
	ahead := *s
	return ahead.Next()
}

// Head returns the next maxHead rows, or as many as there are, without moving on.
func (s *Scanner) Head() []Row {
	ahead := *s
	var rows []Row
	for row, ok := ahead.Next(); ok && len(rows) < maxHead; row, ok = ahead.Next() {
		rows = append(rows, row)
	}
	return rows
}

// Number reads a cell in the file's notation, and multiplies it by 10^shift.
// A cell that is empty or says that there is no reading gives NaN.
func (s *Scanner) Number(cell string, shift int) (float64, error) {
	return s.dialect.number(cell, shift)
}

// IsNumber reports whether a cell is written as a number.
func IsNumber(cell string) bool {
	for _, mark := range []byte(".,") {
		if _, end := scanDecimal([]byte(cell), 0, mark, 0); end == len(cell) {
			return true
		}
	}
	return shapeOf(cell) != notNumber
}

// CouldBeGrouped reports whether a cell, such as 1,000, has a mark that may be decimal or may group thousands.
func CouldBeGrouped(cell string) bool { return eitherMark.MatchString(cell) }
