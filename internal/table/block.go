package table

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"psdbench/internal/bigslice"
	"psdbench/internal/textfile"
	"psdbench/units"
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d KiB: a table has one row for each frequency", maxLine>>10)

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
	if lines > maxRows+maxHead {
		return Block{}, s.Errorf(0, "%w: the limit is %d rows", textfile.ErrTooLarge, maxRows)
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
