package tracefile

import (
	"regexp"
	"strings"

	"psdbench/internal/table"
)

// rohdeSchwarz reads the ASCII export (.DAT) of FSV, FSW, FPL and their kin: "key;value;unit"
// lines, and for each trace "Values;N;" and N rows. Settings hold until they are given again.
var rohdeSchwarz = format{
	name: "Rohde & Schwarz DAT",
	recognise: func(_ string, head []table.Row) bool {
		return hasKey(head, "type") && hasKey(head, "values", "x-unit", "x-axis", "center freq")
	},
	read: readRohdeSchwarz,
}

// Older models write "Trace 1:;;" and newer ones "Trace;1;".
var rohdeSchwarzTrace = regexp.MustCompile(`^trace ?(\d*)$`)

func readRohdeSchwarz(s *source) error {
	h, name := settings{}, ""
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		if m := rohdeSchwarzTrace.FindStringSubmatch(row.Key()); m != nil {
			name = "Trace " + m[1] + row.Cell(1)
			delete(h, "trace mode")
			delete(h, "detector")
		}
		h[row.Key()] = row
		if table.IsNumber(row.Cell(0)) && len(s.file.Traces) > 0 && len(row.Cells) > 1 {
			return s.Errorf(row.Line, "this row of numbers follows no \"Values\" line")
		}
		if row.Key() == "values" {
			if err := readRohdeSchwarzTrace(s, h, name); err != nil {
				return err
			}
		}
	}
	if len(s.file.Traces) == 0 {
		if err := refuseOtherModes(s, h); err != nil {
			return err
		}
		return s.endsEarly("\"Values\" line")
	}
	s.file.Analyzer.Maker, s.file.Analyzer.Model, s.file.Analyzer.Firmware = "Rohde & Schwarz", h.text("type"), h.text("version")
	return nil
}

func refuseOtherModes(s *source, h settings) error {
	switch mode := h["mode"]; {
	case mentions(mode.Text, "pnoise", "phase"):
		return s.Errorf(mode.Line, "this is a phase noise measurement, not a spectrum")
	case mentions(mode.Text, "spurious"), mentions(mode.Text, "sem"):
		return s.Errorf(mode.Line, "a spurious or emission mask measurement has an RBW for each range: export a plain sweep")
	case mentions(mode.Text, "noise", "demod", "vsa"):
		return s.Errorf(mode.Line, "the mode %.30q does not give a spectrum", mode.Cell(1))
	}
	return s.refuseZeroSpan(h["x-unit"])
}

func readRohdeSchwarzTrace(s *source, h settings, name string) error {
	if err := refuseOtherModes(s, h); err != nil {
		return err
	}
	t := Trace{
		Name: name, Unit: h.text("y-unit"), Detector: h.text("detector"), Mode: h.text("trace mode"),
		Averaging: h.text("average mode", "average type"), NoiseRatio: 1.065,
		Impedance: s.ohms(h.text("input impedance", "impedance")),
		Coupling:  couplingOf(h.text("input coupling", "coupling")),
		mayBeAC:   !strings.HasPrefix(strings.ToUpper(h.text("type")), "FPL"),
	}
	switch filter := h.text("filter type", "filter"); {
	case mentions(filter, "6db", "6 db", "cispr", "emi", "mil"):
		t.NoiseRatio = sixDBNoiseRatio
	case mentions(filter, "chan", "rrc"):
		t.NoiseRatio = 1
	}
	// The average detector works on voltages, whatever the mode of trace averaging.
	if mentions(t.Detector, "av") {
		t.Averaging = ""
	}
	if err := s.bandwidths(h, &t); err != nil {
		return err
	}
	// With auto peak a row has the maximum, then the minimum.
	columns := table.Columns{Values: []int{1}, Width: 3}
	columns.Shift, _ = table.FrequencyShift(h.text("x-unit"))
	if first, _ := s.Peek(); len(first.Cells) < 3 && !mentions(t.Detector, "auto") {
		columns.Width = 2
	}
	block, err := s.Block(columns)
	if err != nil {
		return err
	}
	if err := s.checkCount(h["values"], len(block.Freq)); err != nil {
		return err
	}
	s.noteOffsets(h, "level offset", "freq offset")
	if transducer := h.text("transducer"); transducer != "" && !strings.EqualFold(transducer, "off") {
		s.note("the analyzer applied a transducer factor, which is already in the data: do not correct for it again")
	}
	t.Freq, t.Level = block.Freq, block.Values[0]
	return s.add(t)
}
