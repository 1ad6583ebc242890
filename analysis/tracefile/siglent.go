package tracefile

import (
	"strings"

	"psdbench/internal/table"
)

// siglent reads the CSV of SSA and SVA analyzers: settings, and for each trace its own
// settings, "Trace Data" and rows. Keysight's N934xC handhelds write the same layout.
var siglent = format{
	name:      "Siglent CSV",
	recognise: func(_ string, head []table.Row) bool { return hasKey(head, "machine module") },
	read:      readSiglent,
}

func readSiglent(s *source) error {
	h := settings{}
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		var err error
		h[row.Key()] = row
		switch {
		case row.Key() == "trace name":
			delete(h, "trace type")
			delete(h, "trace detector")
		case row.Key() == "trace type" && h.is("trace type", "blank"):
			if next, _ := s.Peek(); next.Key() != "trace data" && next.Key() != "trace detector" {
				err = s.add(Trace{})
			}
		case row.Key() == "trace data":
			err = readSiglentTrace(s, h)
		case table.IsNumber(row.Cell(0)) && len(row.Cells) > 1:
			err = s.Errorf(row.Line, "this row of numbers follows no \"Trace Data\" line")
		}
		if err != nil {
			return err
		}
	}
	if len(s.file.Traces) == 0 {
		return s.endsEarly("\"Trace Data\" line")
	}
	a, machine := &s.file.Analyzer, h["machine module"]
	a.Maker, a.Model, a.Firmware = "Siglent", machine.Cell(1), machine.Cell(2)
	if strings.HasPrefix(strings.ToUpper(a.Model), "N9") {
		a.Maker, a.Firmware, s.file.Format = "Keysight", "", "Keysight handheld CSV"
	}
	return nil
}

func readSiglentTrace(s *source, h settings) error {
	if err := s.refuseZeroSpan(h.row("x axis unit", "x axis units")); err != nil {
		return err
	}
	// In zero span the first column holds times, and only the span shows it.
	if start, stop := h["start frequency"], h["stop frequency"]; start.Line > 0 && stop.Line > 0 && s.figure(start.Cell(1)) == s.figure(stop.Cell(1)) {
		return s.Errorf(stop.Line, "%w", errZeroSpan)
	}
	t := Trace{
		Name: h.text("trace name"), Unit: h.text("y axis unit", "y axis units"), Impedance: s.ohms(h.text("impedance")),
		Detector: h.text("trace detector", "detector"), Mode: h.text("trace type"), Averaging: h.text("average type"),
	}
	if err := s.bandwidths(h, &t); err != nil {
		return err
	}
	block, err := s.levelRows(0, 2)
	if err != nil {
		return err
	}
	if !h.is("trace type", "blank") {
		if err := s.checkCount(h["number of points"], len(block.Freq)); err != nil {
			return err
		}
	}
	s.noteOffsets(h, "ref offset", "ref level offset")
	t.Freq, t.Level = block.Freq, block.Values[0]
	return s.add(t)
}
