package tracefile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"psdbench/internal/table"
	"psdbench/units"
)

// plainTable reads any table of frequency and level. Units come from the headings, and
// settings from lines above them such as "# RBW: 10 kHz".
var plainTable = format{
	name:      "plain table",
	recognise: func(string, []table.Row) bool { return true },
	read:      readPlainTable,
}

var (
	aLimit = regexp.MustCompile(`(?i)limit|mask|margin`)
	// These are not levels unless a unit says that they are.
	bookkeeping = regexp.MustCompile(`(?i)phase|(^|[^a-z])(deg|index|idx|no|nr|n|id|tone|bin|point|row|time|timestamp|date|unnamed|loss|gain|att|atten\w*|temp\w*|[rvm]bw)($|[^a-z])|^#?$`)
	rbwName     = regexp.MustCompile(`(?i)^(rbw|res(olution|\.)?[ _]?(bandwidth|bw))($|[^a-z])`)
	minName     = regexp.MustCompile(`(?i)(^|[^a-z])min(imum|hold)?($|[^a-z])`)
	maxName     = regexp.MustCompile(`(?i)(^|[^a-z])(max(imum|hold)?|peak)($|[^a-z])`)
)

func readPlainTable(s *source) error {
	s.file.unranked = true
	l, err := s.Layout()
	if err != nil {
		return err
	}
	cells, err := levelColumns(s, l)
	if err != nil {
		return err
	}
	shift, stated := table.FrequencyShift(l.Name(l.Freq))
	h := preambleSettings(s, l)
	for _, unit := range []string{h.text("x unit"), s.options.FrequencyUnit} {
		if !stated {
			shift, stated = table.FrequencyShift(unit)
		}
	}
	rbwCell := slices.IndexFunc(l.Names, rbwName.MatchString)
	read := cells
	if rbwCell >= 0 && rbwCell != l.Freq {
		read = append(slices.Clone(cells), rbwCell)
	}
	block, err := s.Table(l, shift, read, changesSettings)
	if err != nil {
		return err
	}
	if !stated && !table.MustBeHertz(block.Freq) {
		return s.Errorf(l.NamesLine, "the file does not give the unit of its frequencies, and they could be Hz, kHz or MHz: give it with --frequency-unit")
	}
	if err := s.checkCount(h["points"], len(block.Freq)); err != nil {
		return err
	}
	t, err := preambleTrace(s, h, shift)
	if err != nil {
		return err
	}
	if len(read) > len(cells) {
		if t.RBW, err = columnRBW(s, l, rbwCell, block.Values[len(cells)]); err != nil {
			return err
		}
	}
	for i, cell := range cells {
		own := t
		own.Name, own.Freq, own.Level, own.Unit = l.Name(cell), block.Freq, block.Values[i], cmp.Or(unitIn(l.Name(cell)), t.Unit)
		if minName.MatchString(own.Name) {
			own.Mode = "min hold"
		} else if maxName.MatchString(own.Name) {
			own.Mode = "max hold"
		}
		if err := s.add(own); err != nil {
			return err
		}
	}
	// Columns are traces of an analyzer if it names them so, and then the first is the usual one.
	s.file.unranked = !strings.HasPrefix(strings.ToLower(l.Name(cells[0])), "trace")
	return nil
}

// levelColumns returns the cells that can hold levels. One in a unit that is not a power counts only if there is no other.
func levelColumns(s *source, l table.Layout) ([]int, error) {
	has := func(name string) bool {
		return slices.ContainsFunc(l.Names, func(n string) bool { return strings.EqualFold(n, name) })
	}
	if has("kind") && has("mbw_hz") && has("margin_db") {
		return nil, s.Errorf(l.NamesLine, "this is the points.csv of a psdbench run, which lists only chosen points at several bandwidths, "+
			"not a trace: judge the run again with \"psdbench report DIR\"")
	}
	var likely, unlikely []int
	for cell := range l.Width() {
		name := l.Name(cell)
		unit := unitIn(name)
		_, notPower := parseUnit(unit)
		_, notNumber := s.Number(l.First.Cell(cell), 0)
		switch {
		case cell == l.Freq, aLimit.MatchString(name), l.Names != nil && notPower != nil && bookkeeping.MatchString(name):
		case notNumber != nil && unit == "" && l.Width() > 2:
		case notPower != nil && sParameter.MatchString(name):
			return nil, s.Errorf(l.NamesLine, "this file holds S-parameters (%.30s), not a spectrum; if they are the path's, give it with --loss", name)
		case unit != "" && notPower != nil:
			unlikely = append(unlikely, cell)
		default:
			likely = append(likely, cell)
		}
	}
	for _, cells := range [][]int{likely, unlikely} {
		if len(cells) > maxTraces {
			return nil, s.tooManyTraces(l.NamesLine)
		}
		if len(cells) > 0 {
			return cells, nil
		}
	}
	return nil, s.Errorf(l.NamesLine, "the table has no column of measured levels, only %.100q, so it is not a spectrum", strings.Join(l.Names, ", "))
}

func columnRBW(s *source, l table.Layout, cell int, values []float64) (units.Hz, error) {
	if distinctLevels(values) > 1 {
		return 0, s.Errorf(l.NamesLine, "the rows have different RBWs: save those of each RBW as a file, and give all the files")
	}
	shift, ok := table.FrequencyShift(l.Name(cell))
	if !ok {
		return 0, nil
	}
	return s.hertz(table.Row{Line: l.First.Line, Cells: []string{l.Name(cell), l.First.Cell(cell)}}, shift)
}
