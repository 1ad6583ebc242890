package waveform

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// layout is how a text table holds a recording.
type layout struct {
	// separator is a space for any run of blanks.
	separator byte
	// timeColumn is negative in a table of voltages alone.
	timeColumn, voltColumn int
	columns                int
	// seconds and volts are the values of one unit in each column.
	seconds, volts float64
	// Lines count from one.
	headerLine, firstLine int
	simulated             bool
	// problem says why a table that is plainly a recording cannot be read, and note is a warning.
	problem, note string
}

var (
	timeHeading = regexp.MustCompile(`^(t|time|times|timestamp|zeit|temps|tiempo|s|sec|seconds?)([^a-z]|$)`)
	voltHeading = regexp.MustCompile(`^(v|u|y|mv|volts?|voltage|spannung|tension|ampl|amplitude|value|signal|ch|chan|channel|c|math)([^a-z]|$)`)
	voltsAlone  = regexp.MustCompile(`^(v|mv|volts?|voltage)([^a-z]|$)`)
	// notVoltage marks the axes of an analyzer's trace, in zero span too.
	notVoltage = regexp.MustCompile(`db|hz|freq|power|watt`)
	unitWord   = regexp.MustCompile(`[a-zµμ\x{fffd}]+`)
	prefixes   = map[string]float64{
		"": 1, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "\ufffd": 1e-6, "micro": 1e-6, "n": 1e-9, "nano": 1e-9, "p": 1e-12, "pico": 1e-12,
	}
)

func isVoltageTable(head []byte) bool {
	_, found := findLayout(head)
	return found
}

// findLayout looks for the first rows of numbers, and for headings above them that make them a recording.
func findLayout(head []byte) (layout, bool) {
	var lines []string
	for scanner := newLines(bytes.NewReader(head), head); scanner.Scan(); {
		lines = append(lines, scanner.Text())
	}
	for i, line := range lines {
		if isBlank(line) {
			continue
		}
		l, rows := firstRows(lines[i:])
		if len(rows) < 2 {
			continue
		}
		l.firstLine, l.seconds, l.volts = i+1, 1, 1
		above := strings.Join(lines[:i], "\n")
		l.simulated = strings.Contains(above, simulatedMark)
		if known, isRecording := l.readHeadings(lines[:i]); known {
			return l, isRecording
		}
		// With no headings to go by, it is a recording if it steps by less than a millisecond, as no frequency would.
		first, last := rows[0], rows[len(rows)-1]
		step := math.Abs(last[0]-first[0]) / float64(len(rows)-1)
		l.voltColumn = 1
		return l, l.columns == 2 && len(rows) > 4 && step > 0 && step < 1e-3 && !strings.Contains(strings.ToLower(above), "dbm") &&
			slices.ContainsFunc(rows, func(row []float64) bool { return row[1] > -1 })
	}
	return layout{}, false
}

// firstRows returns the rows of numbers with which the lines begin, and the separator that parts them.
func firstRows(lines []string) (l layout, rows [][]float64) {
	const enough = 32
	for _, l.separator = range []byte{';', '\t', '|', ',', ' '} {
		if l.separator != ' ' && strings.IndexByte(lines[0], l.separator) < 0 {
			continue
		}
		for _, line := range lines[:min(len(lines), enough)] {
			if isBlank(line) {
				continue
			}
			row := l.numbers(line)
			if len(row) == 0 || len(rows) > 0 && len(row) != l.columns {
				break
			}
			rows, l.columns = append(rows, row), len(row)
		}
		if len(rows) > 1 {
			break
		}
		rows = nil
	}
	return l, rows
}

// readHeadings finds the columns in the few rows above the numbers. It reports whether they say what the table is.
func (l *layout) readHeadings(above []string) (known, isRecording bool) {
	var unitRow []string
	for i, looked := len(above)-1, 0; i >= 0 && looked < 2; i-- {
		names := l.headings(above[i])
		if len(names) == 0 {
			continue
		}
		looked++
		if slices.ContainsFunc(names, notVoltage.MatchString) && len(names) == l.columns {
			return true, false
		}
		l.headerLine, l.timeColumn = i+1, slices.IndexFunc(names, timeHeading.MatchString)
		l.voltColumn = slices.IndexFunc(names, voltHeading.MatchString)
		switch {
		case len(names) == 1 && l.columns == 1 && voltsAlone.MatchString(names[0]):
		case l.timeColumn >= 0 && len(names) == 2:
			l.voltColumn = 1 - l.timeColumn
		case l.timeColumn < 0 || l.voltColumn < 0:
			unitRow = names
			continue
		}
		l.describe(names, unitRow)
		return true, true
	}
	l.timeColumn = 0
	return false, false
}

// describe takes the units from the headings, or from a row of units under them.
func (l *layout) describe(names, unitRow []string) {
	for i := range min(len(names), len(unitRow)) {
		names[i] += " " + unitRow[i]
	}
	if l.timeColumn >= 0 {
		l.seconds = unitOf(names[l.timeColumn], "s", "sec", "second", "seconds")
	}
	l.volts = unitOf(names[l.voltColumn], "v", "volt", "volts")
	if len(names) != l.columns {
		l.problem = fmt.Sprintf("there are %d headings but %d columns of numbers: if commas mark the decimals, part the columns with semicolons", len(names), l.columns)
	}
	if slices.ContainsFunc(names[l.voltColumn+1:], voltHeading.MatchString) {
		l.note = fmt.Sprintf("it has several channels, and the first, %q, was taken as the line voltage", names[l.voltColumn])
	}
}

// unitOf returns the value of the prefix of a heading's unit, and one if it has none.
func unitOf(heading string, symbols ...string) float64 {
	for _, word := range slices.Backward(unitWord.FindAllString(heading, -1)) {
		for _, symbol := range symbols {
			if prefix, found := strings.CutSuffix(word, symbol); found && prefixes[prefix] != 0 {
				return prefixes[prefix]
			}
		}
	}
	return 1
}

var spacedUnit = regexp.MustCompile(` +([(\[/])`)

func (l *layout) headings(line string) []string {
	line = strings.TrimLeft(strings.ToLower(strings.ToValidUTF8(line, "\ufffd")), "#% ")
	var names []string
	for rest := spacedUnit.ReplaceAllString(line, "$1"); rest != ""; {
		var name string
		if name, rest = l.next(rest); name != "" {
			names = append(names, strings.TrimLeft(name, "(["))
		}
	}
	return names
}
