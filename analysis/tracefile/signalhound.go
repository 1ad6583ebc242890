package tracefile

import (
	"cmp"
	"regexp"
	"slices"

	"psdbench/internal/table"
)

// signalHound reads the trace export of Spike: no header, and rows of "MHz, minimum, maximum".
// The level is in dBm or mV, and the file does not say which.
var signalHound = format{name: "Signal Hound Spike CSV", recognise: isSignalHound, read: readSignalHound}

// The spaces, a frequency too small to be in hertz, and the order of the levels tell it from a plain table.
var signalHoundRow = regexp.MustCompile(`^\d{1,5}(\.\d+)?, \S+, \S+$`)

func isSignalHound(_ string, head []table.Row) bool {
	numbers := table.New("", nil)
	return len(head) > 1 && !slices.ContainsFunc(head, func(row table.Row) bool {
		low, errLow := numbers.Number(row.Cell(1), 0)
		high, errHigh := numbers.Number(row.Cell(2), 0)
		return !signalHoundRow.MatchString(row.Text) || errLow != nil || errHigh != nil || low > high
	})
}

func readSignalHound(s *source) error {
	unit := cmp.Or(s.options.FrequencyUnit, "MHz")
	shift, _ := table.FrequencyShift(unit)
	block, err := s.Table(table.Layout{First: s.head[0]}, shift, []int{1, 2}, nil)
	if err != nil {
		return err
	}
	s.note("it has no header, and was read as Spike writes it: frequency in %s, minimum, maximum; the maximum was taken", unit)
	s.file.Analyzer.Maker = "Signal Hound"
	t := Trace{Freq: block.Freq, Level: block.Values[1]}
	if !slices.Equal(block.Values[0], block.Values[1]) {
		t.Detector = "Min/Max"
	}
	return s.add(t)
}
