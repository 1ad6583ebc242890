package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"psdbench/units"
)

// Layout is what comes before the numbers of a table that follows no maker's format.
type Layout struct {
	// Preamble holds every row before the numbers, headings included.
	Preamble []Row
	// Names are the headings, each joined to its unit if that has a row of its own. They are nil if there are none.
	Names []string
	// NamesLine is the line of the headings, or of the first row if there are none.
	NamesLine int
	// Freq is the column of frequencies.
	Freq  int
	First Row
}

var (
	frequencyName = regexp.MustCompile(`(?i)^(f|x|stimulus)($|[^a-z0-9])|fr[eé]q|frek|frec|^[(\[]?(in )?[kmg]?hz[)\]]?$|^f[kmg]?hz$`)
	frequencyUnit = regexp.MustCompile(`(?i)([kmg]?)hz|(kilo|mega|giga)?hertz`)
	timeName      = regexp.MustCompile(`(?i)^(t|time|zeit|seconds?)($|[^a-z])|(^|[(\[_/ ])(s|ms|us|µs|ns|sec)[)\]]?$`)
	unitOnly      = regexp.MustCompile(`(?i)^[(\[]?([kmg]?hz|db\S*|[muµn]?[vws](/\S+)?|deg|°|-)?[)\]]?$`)
)

// Layout moves on to the first row of numbers, and returns what it passed.
func (s *Scanner) Layout() (Layout, error) {
	head := s.Head()
	l, first := s.findNamed(head)
	if first < 0 {
		l, first = s.findUnnamed(head)
	}
	if first < 0 {
		for range maxHead {
			s.Next()
		}
		if len(head) == 0 {
			return l, cmp.Or(s.err, s.Errorf(0, "the file is empty"))
		}
		return l, cmp.Or(s.err, s.Errorf(0, "no rows with a frequency and a value were found in the first %d lines: "+
			"a table needs two columns of plain numbers, with their units in the headings", maxHead))
	}
	l.Preamble, l.First = head[:first], head[first]
	l.NamesLine = cmp.Or(l.NamesLine, l.First.Line)
	for range first {
		if row, _ := s.Next(); l.Names != nil && row.Line > l.NamesLine && l.isBroken(row) {
			return l, s.breaksOff(row)
		}
	}
	if name := l.Name(l.Freq); timeName.MatchString(name) {
		return l, s.Errorf(l.NamesLine, "the column %.40q holds times, not frequencies: this is a zero-span trace or a waveform, not a spectrum", name)
	}
	return l, nil
}

// findNamed looks for headings that name a frequency, with a number under that one.
// A title can look like them, so headings as wide as the first row are preferred.
func (s *Scanner) findNamed(head []Row) (best Layout, first int) {
	first = -1
	for i, row := range head {
		if i+2 < len(head) && startsTable(row) && startsTable(head[i+1]) && startsTable(head[i+2]) {
			break
		}
		l, rows := s.under(row, head[i+1:])
		if rows < 0 {
			continue
		}
		if len(head[i+1+rows].Cells) <= len(l.Names) {
			return l, i + 1 + rows
		}
		best, first = l, i+1+rows
	}
	return best, first
}

// under takes row for the headings, and returns how many rows lie between it and the numbers, or −1.
func (s *Scanner) under(row Row, below []Row) (Layout, int) {
	l := Layout{Names: s.headings(row), NamesLine: row.Line}
	l.Freq = slices.IndexFunc(l.Names, frequencyName.MatchString)
	// A number beside the name makes it a setting, such as the start frequency.
	if l.Freq < 0 || len(l.Names) < 2 || IsNumber(l.Name(l.Freq+1)) {
		return l, -1
	}
	for i, next := range below[:min(5, len(below))] {
		if IsNumber(next.Cell(l.Freq)) && !next.IsComment() {
			return l, i
		}
		switch names := s.headings(next); {
		case i == 0 && allUnits(names):
			l.Names = joinUnits(l.Names, names)
		case len(names) > 1 && slices.ContainsFunc(names, frequencyName.MatchString):
			return l, -1
		}
	}
	return l, -1
}

// findUnnamed takes the first column for the frequency, and the row above for headings if it has their form.
func (s *Scanner) findUnnamed(head []Row) (Layout, int) {
	first := slices.IndexFunc(head, startsTable)
	if first <= 0 {
		return Layout{}, first
	}
	l := Layout{Names: s.headings(head[first-1]), NamesLine: head[first-1].Line}
	if first > 1 && allUnits(l.Names) {
		if above := s.headings(head[first-2]); len(above) == len(head[first].Cells) {
			l.Names = joinUnits(above, l.Names)
		}
	}
	if len(l.Names) < len(head[first].Cells) || slices.ContainsFunc(l.Names, IsNumber) {
		l = Layout{}
	}
	return l, first
}

func startsTable(row Row) bool { return len(row.Cells) > 1 && IsNumber(row.Cells[0]) }

// headings returns a row's cells without a comment mark. Where spaces separate the
// cells, a unit in brackets stays with the word before it.
func (s *Scanner) headings(row Row) []string {
	names := slices.Clone(row.Cells)
	if s.dialect.separator != ' ' && len(names) > 1 {
		names[0] = cmp.Or(uncomment(names[0]), names[0])
		return names
	}
	text := uncomment(row.Text)
	for _, separator := range []byte(";,\t") {
		if names = (dialect{separator: separator}).row([]byte(text)).Cells; len(names) > 1 {
			return names
		}
	}
	if s.dialect.separator != ' ' {
		return names
	}
	names = nil
	for _, word := range (dialect{separator: ' '}).row([]byte(text)).Cells {
		if last := len(names) - 1; last >= 0 && strings.IndexAny(word, "([") == 0 && !allUnits(names) {
			names[last] += " " + word
		} else {
			names = append(names, word)
		}
	}
	return names
}

func allUnits(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !unitOnly.MatchString(name) })
}

func joinUnits(names, unitNames []string) []string {
	for i, unit := range unitNames[:min(len(names), len(unitNames))] {
		if unit != "" {
			names[i] = strings.TrimSpace(names[i] + " (" + strings.Trim(unit, "()[]") + ")")
		}
	}
	return names
}

// Name returns the heading of a column, or "".
func (l Layout) Name(column int) string { return Row{Cells: l.Names}.Cell(column) }

// Width returns the number of columns.
func (l Layout) Width() int {
	if l.Names != nil {
		return len(l.Names)
	}
	return len(l.First.Cells)
}

// Table reads the rows of l to the end of the file. It passes over comments and over
// repeats of the preamble, which joined files have. Other text may only follow the last
// row. So may a comment for which matters is true, since it could change what the rows mean.
func (s *Scanner) Table(l Layout, shift int, values []int, matters func(Row) bool) (Block, error) {
	seen := map[string]bool{}
	for _, row := range l.Preamble {
		seen[row.Text] = true
	}
	block, err := s.Block(Columns{Freq: l.Freq, Shift: shift, Values: values, Width: l.Width(), Skip: func(row Row) bool {
		return seen[row.Text] || row.IsComment() && (matters == nil || !matters(row))
	}})
	if err != nil {
		return block, err
	}
	stop, _ := s.Peek()
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		if IsNumber(row.Cell(l.Freq)) || l.isBroken(row) {
			return block, s.breaksOff(stop)
		}
	}
	return block, s.err
}

// isBroken tells a row with a spoilt frequency, which must not be passed over, from a line of text.
func (l Layout) isBroken(row Row) bool {
	cell := row.Cell(l.Freq)
	hasDigit := func(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }
	others := slices.Delete(slices.Clone(row.Cells), min(l.Freq, len(row.Cells)), min(l.Freq+1, len(row.Cells)))
	if noReading[strings.ToLower(cell)] {
		return slices.ContainsFunc(others, IsNumber)
	}
	return !row.IsComment() && len(row.Cells) <= l.Width() && hasDigit(cell) && slices.ContainsFunc(others, hasDigit)
}

func (s *Scanner) breaksOff(row Row) error {
	return s.Errorf(row.Line, "the table breaks off at %.60q, which does not have a number for a frequency", row.Text)
}

// FrequencyShift finds a unit of frequency in text, and returns its power of ten.
// Letter case is ignored: nobody measures a line in millihertz.
func FrequencyShift(text string) (shift int, found bool) {
	m := frequencyUnit.FindStringSubmatch(text)
	if m == nil {
		return 0, false
	}
	prefix := strings.ToLower(m[1] + m[2])
	if prefix == "" {
		return 0, true
	}
	return 3 + 3*strings.IndexByte("kmg", prefix[0]), true
}

// MustBeHertz reports whether frequencies with no unit can only be hertz: read as
// kilohertz they would reach 1 GHz, which is beyond every mask.
func MustBeHertz(freq []units.Hz) bool {
	return slices.ContainsFunc(freq, func(f units.Hz) bool { return f >= units.MHz })
}
