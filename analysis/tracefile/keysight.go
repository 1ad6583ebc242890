package tracefile

import (
	"cmp"
	"regexp"
	"strings"

	"psdbench/internal/table"
)

// keysight reads the CSV of X-series analyzers: settings, a DATA line, and rows of a
// frequency and one level for each trace. The settings of a trace have a value for each.
var keysight = format{
	name: "Keysight X-series CSV",
	recognise: func(_ string, head []table.Row) bool {
		return hasKey(head, "swept sa") || hasKey(head, "data") && hasKey(head, "x axis units", "y axis units", "number of points")
	},
	read: readKeysight,
}

var keysightFirmware = regexp.MustCompile(`(?i)^[a-z]\.\d\d\.\d\d`)

func readKeysight(s *source) error {
	h := settings{}
	if _, ok := s.readSettings(h, keyIs("data")); !ok {
		return s.endsEarly("DATA line")
	}
	for _, row := range s.head {
		if keysightFirmware.MatchString(row.Cell(0)) {
			s.file.Analyzer.Maker, s.file.Analyzer.Model, s.file.Analyzer.Firmware = "Keysight", row.Cell(1), row.Cell(0)
			break
		}
	}
	if hasKey(s.head, "log plot", "phase noise", "spot frequency") {
		return s.Errorf(0, "this is a phase noise measurement, not a spectrum")
	}
	if err := s.refuseZeroSpan(h["x axis units"]); err != nil {
		return err
	}
	if h.is("normalize", "on") {
		return s.Errorf(h["normalize"].Line, "the trace is normalised, so its levels are ratios and cannot become a power")
	}
	t := Trace{
		Unit: h.text("y axis units", "y axis unit"), Averaging: h.text("average type"), NoiseRatio: keysightNoiseRatio(h),
		Impedance: s.ohms(h.text("input impedance", "impedance")), Coupling: couplingOf(h.text("rf coupling")), mayBeAC: true,
	}
	if err := s.bandwidths(h, &t); err != nil {
		return err
	}
	shift, _ := table.FrequencyShift(h.text("x axis units"))
	block, err := s.levelRows(shift, max(len(h["trace name"].Cells), len(h["detector"].Cells)))
	if err != nil {
		return err
	}
	if err := s.checkCount(h["number of points"], len(block.Freq)); err != nil {
		return err
	}
	if next, ok := s.Peek(); ok {
		return s.Errorf(next.Line, "the trace is followed by %.40q: for a spectrogram or joined exports, save each trace as a file", next.Text)
	}
	s.noteOffsets(h, "ref level offset", "external gain")
	for i, levels := range block.Values {
		if math := h["trace math"].Cell(i + 1); math != "" && !strings.EqualFold(math, "off") {
			s.note("trace %d is the result of trace math (%.30s), not a plain reading", i+1, math)
		}
		t.Name, t.Detector, t.Mode = h["trace name"].Cell(i+1), h["detector"].Cell(i+1), h["trace type"].Cell(i+1)
		t.Freq, t.Level = block.Freq, levels
		if err := s.add(t); err != nil {
			return err
		}
	}
	return nil
}

// keysightNoiseRatio follows the definition of the RBW that the analyzer was set to.
// A Gaussian filter's impulse bandwidth is √2 times its noise bandwidth.
func keysightNoiseRatio(h settings) float64 {
	width := cmp.Or(h.text("rbw filter bw"), "3dB")
	switch {
	case mentions(h.text("rbw filter"), "flat"), mentions(width, "noise"):
		return 1
	case mentions(width, "6"):
		return sixDBNoiseRatio
	case mentions(width, "imp"):
		return 0.7071
	}
	return 1.057
}
