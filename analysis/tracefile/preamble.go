package tracefile

import (
	"cmp"
	"maps"
	"regexp"
	"strings"
	"sync"

	"psdbench/internal/table"
)

// preambleKeys find a setting anywhere in a line, whatever stands between its name and
// its value. The last group is the value, and one before it is a unit in the name.
var preambleKeys = sync.OnceValue(func() map[string]*regexp.Regexp {
	const (
		start   = `(?i)(?:^|[^a-z/_])`
		between = `[\s:=,;|"]+`
		number  = `([-+]?\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?`
	)
	return map[string]*regexp.Regexp{
		"rbw":       regexp.MustCompile(start + `(?:rbw|res(?:olution|\.)?[ _]?(?:bandwidth|bw))[ _]?[(\[]?([kmg]?hz)?[)\]]?` + between + number + `(?:[\s,;|"]*(?:[kmg]?hz|[km]\b))?)`),
		"points":    regexp.MustCompile(start + `(?:num(?:ber)?(?: of)? points|sweep points|^\W*points)` + between + `(\d+)(?:$|[^\d.])`),
		"impedance": regexp.MustCompile(start + `impedance` + between + `(\d+)`),
		"detector":  regexp.MustCompile(start + `detector` + between + `([a-z+-][a-z +-]*)`),
		"mode":      regexp.MustCompile(start + `trace (?:mode|type)` + between + `([a-z][a-z /]*)`),
		"averaging": regexp.MustCompile(start + `average type` + between + `([a-z][a-z ()-]*)`),
		"coupling":  regexp.MustCompile(start + `coupling` + between + `([ad]c)\b`),
		"x unit":    regexp.MustCompile(start + `units?` + between + `([kmg]?hz)\b`),
		"y unit":    regexp.MustCompile(start + `units?` + between + `(db[^\s,;|")]*|[muµ]?[vw]\b[^\s,;|")]*)`),
	}
})

// preambleSettings returns the last value of each setting above a table's headings.
func preambleSettings(s *source, l table.Layout) settings {
	h := settings{}
	for _, row := range l.Preamble {
		if l.Names != nil && row.Line >= l.NamesLine {
			break
		}
		maps.Copy(h, settingsIn(row))
		if mentions(row.Text, "zero span", "zero-span", "zerospan") {
			s.note("line %d speaks of zero span, but the table is against frequency", row.Line)
		}
	}
	return h
}

func changesSettings(comment table.Row) bool { return len(settingsIn(comment)) > 0 }

// settingsIn first looks for a word of each key, since the patterns are slow and a file may be mostly comments.
func settingsIn(row table.Row) settings {
	if !mentions(row.Text, "bw", "bandwidth", "points", "impedance", "detector", "trace ", "average ", "coupling", "unit") {
		return nil
	}
	h := settings{}
	for key, pattern := range preambleKeys() {
		if m := pattern.FindStringSubmatch(row.Text); m != nil {
			h[key] = table.Row{Line: row.Line, Cells: []string{key, strings.TrimSpace(m[len(m)-1]), m[len(m)-2]}}
		}
	}
	return h
}

var valueAndUnit = regexp.MustCompile(`(?i)^(.*\d)[\s,;|"]*([kmg]?)(hz)?$`)

// preambleTrace returns a trace with the settings of h. An RBW with no unit is taken only
// from a table whose frequencies are in hertz (shift 0); elsewhere it could be in either unit.
func preambleTrace(s *source, h settings, shift int) (Trace, error) {
	t := Trace{
		Unit: h.text("y unit"), Detector: h.text("detector"), Mode: h.text("mode"), Averaging: h.text("averaging"),
		Impedance: s.ohms(h.text("impedance")), Coupling: couplingOf(h.text("coupling")),
	}
	m := valueAndUnit.FindStringSubmatch(h["rbw"].Cell(1))
	if m == nil {
		return t, nil
	}
	if own, _ := s.Number(m[1], 0); table.CouldBeGrouped(m[1]) && own >= 1000 {
		s.note("the RBW on line %d was not used: its mark is not the decimal mark of the rows, and could mean either", h["rbw"].Line)
		return t, nil
	}
	unit := h["rbw"].Cell(2)
	if m[2]+m[3] != "" {
		unit = m[2] + cmp.Or(m[3], "Hz")
	}
	if unit == "" && shift != 0 {
		return t, nil
	}
	var err error
	t.RBW, err = s.hertz(table.Row{Line: h["rbw"].Line, Cells: []string{"RBW", m[1], unit}}, 0)
	return t, err
}
