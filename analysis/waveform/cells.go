package waveform

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
)

// newLines scans text in UTF-8 or UTF-16 with any line ending. Head is its first bytes.
func newLines(text io.Reader, head []byte) *bufio.Scanner {
	switch {
	case len(head) < 2:
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
		text = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(text)
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0:
		text = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(text)
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, headSize), headSize)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := 0
		for end < len(data) && data[end] != '\n' && data[end] != '\r' {
			end++
		}
		line := bytes.TrimPrefix(data[:end], []byte("\ufeff"))
		switch {
		case end+1 < len(data) && data[end] == '\r' && data[end+1] == '\n':
			return end + 2, line, nil
		case end+1 < len(data), atEOF && len(data) > 0:
			return min(end+1, len(data)), line, nil
		}
		return 0, nil, nil
	})
	return lines
}

// next cuts the first cell from a line, without its quotes and blanks.
func (l *layout) next(line string) (cell, rest string) {
	if line != "" && line[0] == ' ' {
		line = strings.TrimLeft(line, " ")
	}
	quoted := 0
	if line != "" && line[0] == '"' {
		quoted = 1 + strings.IndexByte(line[1:], '"')
	}
	cell = line
	if end := strings.IndexByte(line[quoted:], l.separator); end >= 0 {
		cell, rest = line[:quoted+end], line[quoted+end+1:]
	}
	if n := len(cell); n > 0 && (cell[0] < '+' || cell[0] > '9' || cell[n-1] < '0' || cell[n-1] > '9') {
		cell = strings.Trim(cell, " \t\"'\u00a0")
	}
	return cell, rest
}

func number(cell string) (float64, error) {
	if strings.IndexByte(cell, ',') < 0 {
		if x, err := strconv.ParseFloat(cell, 64); err == nil {
			return x, nil
		}
	}
	return strconv.ParseFloat(strings.ReplaceAll(strings.Replace(cell, ",", ".", 1), "−", "-"), 64)
}

// numbers returns a line's cells if the first is a number. Any other text is NaN, and empty cells are passed over.
func (l *layout) numbers(line string) (row []float64) {
	for line != "" {
		var cell string
		if cell, line = l.next(line); cell == "" {
			continue
		}
		x, err := number(cell)
		if err != nil && len(row) == 0 {
			return nil
		} else if err != nil {
			x = math.NaN()
		}
		row = append(row, x)
	}
	return row
}

// row reads one sample.
func (l *layout) row(line string) (time, volts float64, err error) {
	column := 0
	for line != "" {
		var cell string
		if cell, line = l.next(line); cell == "" {
			continue
		}
		if column == l.timeColumn || column == l.voltColumn {
			x, err := number(cell)
			// Instruments write 9.9E37 for a sample that is out of range.
			if err != nil || !(math.Abs(x) < 1e30) {
				return 0, 0, fmt.Errorf("%.40q is not a time or a voltage: every sample must be there", cell)
			}
			if column == l.timeColumn {
				time = x
			} else {
				volts = x
			}
		}
		column++
	}
	if column != l.columns {
		return 0, 0, fmt.Errorf("the rows before have %[2]d values, but this one has %[1]d", column, l.columns)
	}
	return time, volts, nil
}
