package tracefile

import (
	"cmp"
	"regexp"
	"strings"

	"psdbench/internal/table"
)

// tektronix reads the CSV of RSA analyzers and SignalVu: settings in [sections], and under
// each [Trace] a line with its name and unit, its size, and rows. A Spectrum export has
// the level first and gives XStart; an EMC-EMI export has the frequency first.
var tektronix = format{
	name:      "Tektronix RSA CSV",
	recognise: func(_ string, head []table.Row) bool { return hasKey(head, "[global parameters]", "[traces]") },
	read:      readTektronix,
}

var tektronixTraceKey = regexp.MustCompile(`^(numberpoints|[xy][a-z]+)$`)

// tektronixHeader is what the sections before the traces say.
type tektronixHeader struct {
	general settings
	// traces holds each [Trace Parameters] section, by the name of its trace in lower case.
	traces map[string]settings
}

func readTektronix(s *source) error {
	header := tektronixHeader{general: settings{}, traces: map[string]settings{}}
	h := header.general
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		switch key := row.Key(); {
		case key == "[trace]":
			if err := header.readTrace(s); err != nil {
				return err
			}
		case key == "[trace parameters]":
			name, _ := s.Next()
			h = settings{}
			header.traces[name.Key()] = h
		case strings.HasPrefix(key, "["):
			h = header.general
		case len(s.file.Traces) > 0 && table.IsNumber(row.Cell(0)):
			return s.Errorf(row.Line, "this row of numbers belongs to no [Trace]")
		case h[key].Line == 0:
			h[key] = row
		}
	}
	if len(s.file.Traces) == 0 {
		return s.endsEarly("[Trace] section")
	}
	s.file.Analyzer.Maker = "Tektronix"
	return nil
}

func (header tektronixHeader) readTrace(s *source) error {
	title, _ := s.Next()
	own := settings{}
	for row, ok := s.Peek(); ok && tektronixTraceKey.MatchString(row.Key()); row, ok = s.Peek() {
		own[row.Key()] = row
		s.Next()
	}
	columns, xUnit := table.Columns{Values: []int{1}, Width: 2}, own["xunits"]
	if start, levelFirst := own["xstart"]; levelFirst {
		columns.Freq, columns.Values[0] = 1, 0
		xUnit = table.Row{Line: start.Line, Cells: []string{"", start.Cell(2)}}
	}
	if err := s.refuseZeroSpan(xUnit); err != nil {
		return err
	}
	var ok bool
	if columns.Shift, ok = bareFrequencyUnit(xUnit.Cell(1)); !ok {
		return s.Errorf(cmp.Or(xUnit.Line, title.Line), "the trace has no XStart or XUnits in hertz, so it is not a spectrum")
	}
	t, err := header.settingsOf(s, title)
	if err != nil {
		return err
	}
	block, err := s.Block(columns)
	if err != nil {
		return err
	}
	if err := s.checkCount(own["numberpoints"], len(block.Freq)); err != nil {
		return err
	}
	t.Freq, t.Level = block.Freq, block.Values[0]
	return s.add(t)
}

func (header tektronixHeader) settingsOf(s *source, title table.Row) (Trace, error) {
	h, own := header.general, header.traces[title.Key()]
	t := Trace{
		Name: title.Cell(0), Unit: title.Cell(2),
		Detector: own.text("detection", "detector type"), Mode: own.text("function", "trace processing function"),
	}
	rbw := h.row("resolution bandwidth", "rbw")
	var err error
	if t.RBW, err = s.hertz(rbw, 0); err != nil {
		return t, err
	}
	// An EMC scan has an RBW for each range, and one trace across them all.
	for _, cell := range rbw.Cells[min(1, len(rbw.Cells)):] {
		if table.IsNumber(cell) && s.figure(cell) != s.figure(h.text("resolution bandwidth", "rbw")) {
			return t, s.Errorf(rbw.Line, "the ranges of this scan have different RBWs: export each range by itself")
		}
	}
	switch enbw := s.figure(h.text("marker power enbw")); {
	case t.RBW > 0 && enbw > float64(t.RBW)/2 && enbw < 2*float64(t.RBW):
		t.NoiseRatio = enbw / float64(t.RBW)
	case mentions(h.text("rbw window type"), "cispr", "6db", "mil"), mentions(t.Detector, "cispr", "quasi"):
		t.NoiseRatio = sixDBNoiseRatio
	}
	return t, nil
}
