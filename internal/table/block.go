package table

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"psdbench/internal/bigslice"
	"psdbench/internal/textfile"
	"psdbench/units"
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d KiB", MaxLine>>10)

// minPiece is the least text that is worth a goroutine of its own.
const minPiece = 256 << 10

// Columns says what to take from a run of rows. Cells count from zero.
type Columns struct {
	// Freq is the cell that holds the frequency, in units of 10^Shift Hz.
	Freq, Shift int
	Values      []int
	// Width is the most cells that a row may have.
	Width int
	// Skip, if set, says which lines of text do not end the run. It is called concurrently.
	Skip func(Row) bool
}

// Block is a run of rows, column by column. A missing value is NaN.
type Block struct {
	Freq   []units.Hz
	Values [][]float64
}

// Block reads rows up to the first line with no number for a frequency, which Next will then return.
// A long text is cut into pieces at line ends, and each is read straight into its share of the columns.
func (s *Scanner) Block(c Columns) (Block, error) {
	r := newRowReader(s.dialect, c)
	pieces := cutPieces(s.rest)
	each(pieces, func(p *piece) { p.lines = bytes.Count(p.text, []byte{'\n'}) })
	lines, room := 0, 0
	for _, p := range pieces {
		// A row has a byte at least for each cell, which bounds the memory that a file can claim.
		p.first, room = room, room+min(p.lines, len(p.text)/r.needed)+1
		lines += p.lines
	}
	if lines > MaxRows+MaxHead {
		return Block{}, s.Errorf(0, "%w: the limit is %d rows", textfile.ErrTooLarge, MaxRows)
	}
	r.block = Block{Freq: bigslice.Make[units.Hz](room), Values: make([][]float64, len(c.Values))}
	for i := range r.block.Values {
		r.block.Values[i] = bigslice.Make[float64](room)
	}
	each(pieces, r.read)

	rows := 0
	for _, p := range pieces {
		stopped := p.used < len(p.text)
		if stopped {
			p.lines = bytes.Count(p.text[:p.used], []byte{'\n'})
		}
		s.rest, s.line = s.rest[p.used:], s.line+p.lines
		if p.err != nil {
			return Block{}, s.Errorf(s.line+1, "%w", p.err)
		}
		r.block.move(rows, p.first, p.rows)
		rows += p.rows
		if stopped {
			break
		}
	}
	return r.block.cut(rows), nil
}

func (b Block) move(to, from, rows int) {
	if to == from {
		return
	}
	copy(b.Freq[to:], b.Freq[from:from+rows])
	for _, column := range b.Values {
		copy(column[to:], column[from:from+rows])
	}
}

func (b Block) cut(rows int) Block {
	b.Freq = shorten(b.Freq, rows)
	for i := range b.Values {
		b.Values[i] = shorten(b.Values[i], rows)
	}
	return b
}

// shorten lets go of a column's array if most of it was not needed.
func shorten[T any](column []T, rows int) []T {
	if rows < len(column)/2 {
		return slices.Clone(column[:rows])
	}
	return column[:rows:rows]
}

// piece is the part of a text that one goroutine reads.
type piece struct {
	text  []byte
	lines int
	// The piece's rows go to the block from index first.
	first, rows int
	// used is how much of text was read before the run ended or err arose.
	used int
	err  error
}

func cutPieces(text []byte) []*piece {
	var pieces []*piece
	for left := min(runtime.GOMAXPROCS(0), len(text)/minPiece); left > 1; left-- {
		at := len(text) / left
		end := bytes.IndexByte(text[at:], '\n')
		if end < 0 {
			break
		}
		pieces, text = append(pieces, &piece{text: text[:at+end+1]}), text[at+end+1:]
	}
	return append(pieces, &piece{text: text})
}

func each(pieces []*piece, do func(*piece)) {
	var group sync.WaitGroup
	for _, p := range pieces[1:] {
		group.Go(func() { do(p) })
	}
	do(pieces[0])
	group.Wait()
}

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
		switch role {
		case frequency:
			var f float64
			f, at = scanDecimal(text, at, mark, r.Shift)
			r.block.Freq[row] = units.Hz(f)
		case unused:
			at = skipCell(text, at, separator)
		default:
			r.block.Values[role][row], at = scanDecimal(text, at, mark, 0)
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
	if len(line) > MaxLine {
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
