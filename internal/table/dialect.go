package table

import (
	"bytes"
	"regexp"
	"strings"
)

// dialect is how one file separates cells and writes numbers.
type dialect struct {
	// separator is a space for any run of spaces and tabs.
	separator byte
	// point and comma say which marks were seen to be decimal marks beyond doubt.
	point, comma bool
}

// separators are in order of preference, since a file that uses one often holds those after it too.
const separators = "\t;|, "

// scrap matches a cell that holds the end of one number and the start of the next.
var scrap = regexp.MustCompile(`^[-+.,\d]*\d[\t;|, ]+[-+]?\d[-+.,\d]*$`)

// sniff finds the separator that cuts a sample of the lines into the most numbers
// and the fewest scraps of numbers, and then the decimal mark of those numbers.
func sniff(text []byte) dialect {
	lines := sample(text)
	best, most := dialect{separator: ','}, 0
	for i := range len(separators) {
		d, score := dialect{separator: separators[i]}, 0
		for _, line := range lines {
			score += d.learn(line)
		}
		// A later separator has to do clearly better, since words in a header can add to its score.
		if 4*score > 5*most {
			best, most = d, score
		}
	}
	if most == 0 {
		best.separator = commonestSeparator(lines)
	}
	return best
}

// learn notes the decimal marks of a line of numbers, and says how well the separator fits it.
func (d *dialect) learn(line []byte) (score int) {
	numbers, point, comma := 0, false, false
	for _, cell := range d.row(line).Cells {
		switch shape := shapeOf(cell); {
		case shape != notNumber:
			numbers++
			point = point || shape == decimalPoint
			comma = comma || shape == decimalComma
		case scrap.MatchString(cell):
			score--
		}
	}
	if numbers < 2 {
		return 0
	}
	d.point, d.comma = d.point || point, d.comma || comma
	return max(score+numbers, 0)
}

// commonestSeparator serves a file with no rows of numbers, so that its error can still name the cause.
func commonestSeparator(lines [][]byte) byte {
	text := bytes.Join(lines, nil)
	best := byte(',')
	for _, c := range []byte("\t;") {
		if bytes.Count(text, []byte{c}) > bytes.Count(text, []byte{best}) {
			best = c
		}
	}
	return best
}

// sample returns runs of lines from places spread evenly over text.
func sample(text []byte) [][]byte {
	const places, run = 16, 4
	var lines [][]byte
	for place, at := 0, 0; place < places; place++ {
		if from := len(text) / places * place; from > at {
			skip := bytes.IndexByte(text[from:], '\n')
			if skip < 0 {
				break
			}
			at = from + skip + 1
		}
		for i := 0; i < run && at < len(text); i++ {
			line, _, _ := bytes.Cut(text[at:], []byte{'\n'})
			at += len(line) + 1
			if len(line) <= maxLine {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

// mark returns the decimal mark that the fast path may take at its word.
func (d dialect) mark() byte {
	if d.comma && !d.point && d.separator != ',' {
		return ','
	}
	if d.comma && !d.point {
		return 0 // Decimal commas are quoted here, and a point may be grouping thousands.
	}
	return '.'
}

func (d dialect) row(line []byte) Row {
	text := string(line)
	row := Row{Text: strings.TrimSpace(text)}
	for more := row.Text != ""; more; {
		var cell string
		cell, text, more = d.cutCell(text)
		row.Cells = append(row.Cells, cell)
	}
	for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
		row.Cells = row.Cells[:len(row.Cells)-1]
	}
	return row
}

// cutCell takes one cell from the front of text. Quotes work as in RFC 4180, within one line.
func (d dialect) cutCell(text string) (cell, rest string, more bool) {
	ends := string(d.separator)
	if d.separator == ' ' {
		ends, text = " \t", strings.TrimLeft(text, " \t")
	}
	if inner, quoted := strings.CutPrefix(strings.TrimLeft(text, " "), `"`); quoted {
		if end := closingQuote(inner); end >= 0 {
			cell, text = strings.ReplaceAll(inner[:end], `""`, `"`), inner[end+1:]
		}
	}
	if end := strings.IndexAny(text, ends); end >= 0 {
		text, rest, more = text[:end], text[end+1:], true
	}
	return strings.TrimSpace(cell + text), rest, more
}

func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if i+1 == len(text) || text[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}
