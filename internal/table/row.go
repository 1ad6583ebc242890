package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"psdbench/units"
)

// What a cell is for, where it is not the index of a column of values.
const (
	unused    = -1
	frequency = -2
)

// rowReader holds what the goroutines share.
type rowReader struct {
	dialect
	Columns
	roles []int
	// needed is the number of cells up to the last that is read.
	needed int
	block  Block
}

func newRowReader(d dialect, c Columns) *rowReader {
	r := &rowReader{dialect: d, Columns: c, needed: max(c.Freq, slices.Max(c.Values)) + 1}
	r.roles = slices.Repeat([]int{unused}, max(r.needed, c.Width))
	r.roles[c.Freq] = frequency
	for column, cell := range c.Values {
		r.roles[cell] = column
	}
	return r
}

func (r *rowReader) read(p *piece) {
	text, mark, at, row := p.text, r.mark(), 0, p.first
	for at < len(text) {
		if next := r.fastRow(text, at, mark, row); next > 0 {
			at = next
			row++
			continue
		}
		line, rest, ended := bytes.Cut(text[at:], []byte{'\n'})
		stored, err := r.slowRow(line, ended, row)
		if err != nil {
			if !errors.Is(err, errEndOfRun) {
				p.err = err
			}
			break
		}
		if stored {
			row++
		}
		at = len(text) - len(rest)
	}
	p.used, p.rows = at, row-p.first
}

// fastRow stores a row of plain numbers and returns the start of the next line.
// It returns zero for any line that needs more thought.
func (r *rowReader) fastRow(text []byte, at int, mark byte, row int) int {
	separator := r.separator
	for cell, role := range r.roles {
		for at < len(text) && text[at] == ' ' {
			at++
		}
		if role == unused {
			at = skipCell(text, at, separator)
		} else {
			var v float64
			shift, quoted := 0, at < len(text) && text[at] == '"'
			if role == frequency {
				shift = r.Shift
			}
			if quoted {
				v, at = scanQuoted(text, at+1, mark, shift)
			} else {
				v, at = scanDecimal(text, at, mark, shift)
			}
			if role == frequency {
				r.block.Freq[row] = units.Hz(v)
			} else {
				r.block.Values[role][row] = v
			}
		}
		if at < 0 || at >= len(text) {
			return 0
		}
		if text[at] != separator {
			if cell+1 < r.needed {
				return 0
			}
			break
		}
		at++
	}
	return nextLine(text, at, separator)
}

// nextLine returns the start of the next line if this one has only empty cells left, and otherwise zero.
func nextLine(text []byte, at int, separator byte) int {
	for ; at < len(text); at++ {
		switch text[at] {
		case '\n':
			return at + 1
		case '\r', ' ', separator:
		default:
			return 0
		}
	}
	return 0
}

func scanQuoted(text []byte, at int, mark byte, shift int) (v float64, end int) {
	if v, end = scanDecimal(text, at, mark, shift); end < 0 || end == len(text) || text[end] != '"' {
		return 0, -1
	}
	return v, end + 1
}

func skipCell(text []byte, at int, separator byte) int {
	for ; at < len(text) && text[at] != separator && text[at] != '\n'; at++ {
		if text[at] == '"' || text[at] == '#' || text[at] == '!' || text[at] == '%' || text[at] == '\t' {
			return -1
		}
	}
	return at
}

var errEndOfRun = errors.New("not a row of numbers")

// slowRow reads any line. ended says whether the line has its line end.
func (r *rowReader) slowRow(line []byte, ended bool, at int) (stored bool, err error) {
	if len(line) > maxLine {
		return false, errLongLine
	}
	row := r.row(line)
	if len(row.Cells) == 0 {
		return false, nil
	}
	if !IsNumber(row.Cell(r.Freq)) || row.IsComment() {
		if r.Skip != nil && r.Skip(row) {
			return false, nil
		}
		return false, errEndOfRun
	}
	if err := r.checkWidth(row, line, ended); err != nil {
		return false, err
	}
	f, err := r.number(row.Cell(r.Freq), r.Shift)
	r.block.Freq[at] = units.Hz(f)
	for column, cell := range r.Values {
		v := math.NaN()
		if err == nil {
			v, err = r.number(row.Cell(cell), 0)
		}
		r.block.Values[column][at] = v
	}
	return true, err
}

// checkWidth lets a row lack only its last cell, which an editor trims away when it is empty.
func (r *rowReader) checkWidth(row Row, line []byte, ended bool) error {
	if len(row.Cells) > len(r.roles) {
		hint := ""
		if r.separator == ',' {
			hint = ": if it has decimal commas or grouped thousands, save it with semicolons between the cells"
		}
		return fmt.Errorf("the row has %d cells, but the table has %d columns%s", len(row.Cells), len(r.roles), hint)
	}
	cells := max(len(row.Cells), 1+bytes.Count(line, []byte{r.separator}))
	switch {
	case cells < r.needed && !ended:
		return errors.New("the file ends in the middle of a row: it was cut short")
	case cells < r.needed-1:
		return fmt.Errorf("the row has %d cells, but the table has %d columns", cells, len(r.roles))
	}
	return nil
}
