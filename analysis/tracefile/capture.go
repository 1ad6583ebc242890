package tracefile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/textfile"
	"psdbench/units"
)

const (
	// gaussianNoiseRatio is the noise bandwidth of a near-Gaussian filter over its 3 dB width.
	gaussianNoiseRatio = 1.06
	// sixDBNoiseRatio is the same over its 6 dB width, which is √2 times as great.
	sixDBNoiseRatio = 0.7527
	// acCorner is the lowest frequency at which Keysight and R&S specify an AC-coupled input.
	acCorner              = 10 * units.MHz
	usualInput units.Ohms = 50
)

// Capture turns one trace into dBm, or dBm/Hz, at the analyzer's input. The warnings
// include the file's notes, and name the file. The capture may share the trace's slices.
func (f *File) Capture(o Options) (c analysis.Capture, warnings []string, err error) {
	if err := o.Validate(); err != nil {
		return c, nil, err
	}
	warn := func(format string, args ...any) {
		warnings = append(warnings, f.Name+": "+fmt.Sprintf(format, args...))
	}
	for _, note := range f.Notes {
		warn("%s", note)
	}
	t, err := f.Pick(o.Trace)
	if err != nil {
		return c, nil, err
	}
	if o.Trace == "" && len(f.Traces) > 1 {
		warn("only the first of its traces was judged; --trace picks from %s", f.traceList())
	}
	if c, err = t.capture(o, warn); err != nil {
		return c, nil, &textfile.Error{File: f.Name, Err: err}
	}
	if c.Source = f.Name; len(f.Traces) > 1 {
		c.Source += fmt.Sprintf(" (%.40s)", t.Name)
	}
	return c, warnings, nil
}

// Pick returns the trace with the given number or name. With neither, it returns an
// analyzer's first trace; the columns of a plain table have no such rank.
func (f *File) Pick(choice string) (*Trace, error) {
	switch {
	case len(f.Traces) == 0:
		return nil, textfile.Errorf(f.Name, 0, "this file holds S-parameters, not a spectrum; if they are the path's, give it with --loss")
	case choice == "" && f.unranked && len(f.Traces) > 1:
		return nil, textfile.Errorf(f.Name, 0, "the table has several columns of levels: pick one with --trace, from %s", f.traceList())
	case choice == "":
		return &f.Traces[0], nil
	}
	flat := func(name string) string {
		return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, " ", "")), "trace")
	}
	for i, t := range f.Traces {
		if flat(choice) == strconv.Itoa(t.Number) || flat(choice) == flat(t.Name) {
			return &f.Traces[i], nil
		}
	}
	return nil, textfile.Errorf(f.Name, 0, "trace %q is blank or not in the file: --trace picks from %s", choice, f.traceList())
}

func (f *File) traceList() string {
	names := make([]string, len(f.Traces))
	for i, t := range f.Traces {
		names[i] = fmt.Sprintf("%d (%.40s)", t.Number, t.Name)
	}
	return strings.Join(names, ", ")
}

func (t *Trace) capture(o Options, warn func(string, ...any)) (analysis.Capture, error) {
	c := analysis.Capture{Freq: t.Freq, RBW: cmp.Or(o.RBW, t.RBW), Detector: cmp.Or(o.Detector, t.bias())}
	unit, err := t.unit(o, c.RBW, warn)
	if err != nil {
		return c, err
	}
	c.Density = unit.density
	c.ENBW = c.RBW * units.Hz(cmp.Or(t.NoiseRatio, gaussianNoiseRatio))
	input := cmp.Or(o.Impedance, t.Impedance, usualInput)
	if c.Level, err = unit.toDBm(t.Level, input); err != nil {
		return c, err
	}
	coupling := cmp.Or(o.Coupling, t.Coupling)
	if coupling == AC {
		c.ReadsLowBelow = acCorner
	}

	if o.RBW != 0 && t.RBW != 0 && o.RBW != t.RBW {
		warn("--rbw %v overrides the file's RBW of %v", o.RBW, t.RBW)
	}
	if c.RBW == 0 {
		warn("no RBW is given, so the point spacing is taken as the resolution; if the RBW was wider, give --rbw")
	}
	if unit.voltage && o.Impedance == 0 && t.Impedance == 0 {
		warn("voltages were converted at %g Ω, since the file gives no impedance; --impedance sets it", input)
	}
	if coupling == "" && t.mayBeAC && t.Freq[0] < acCorner {
		warn("the file does not say how the input was coupled; if it was AC, readings under %v are low: give --coupling ac", acCorner)
	}
	if c.Detector == analysis.UnknownDetector && t.Detector != "" {
		warn("the detector %.30q is not known, and was taken to be RMS; --detector sets it", t.Detector)
	}
	return c, nil
}

// unit settles the unit, and asks at once for every flag that is missing.
func (t *Trace) unit(o Options, rbw units.Hz, warn func(string, ...any)) (levelUnit, error) {
	name := cmp.Or(o.Unit, t.Unit)
	if name == "" {
		const ask = "the file does not give the unit of its levels: give it with --unit, such as --unit dBm"
		if rbw == 0 {
			return levelUnit{}, errors.New(ask + ", and the resolution bandwidth with --rbw unless the unit is dBm/Hz")
		}
		return levelUnit{}, errors.New(ask)
	}
	unit, err := parseUnit(name)
	if err != nil {
		return unit, fmt.Errorf("%w (if the file is wrong, --unit overrides it)", err)
	}
	if rbw == 0 && !unit.density {
		return unit, fmt.Errorf("the file does not give its RBW, which is needed to turn %s into dBm/Hz: give it with --rbw, such as --rbw 10kHz", name)
	}
	if own, err := parseUnit(t.Unit); t.Unit != "" && (err != nil || own != unit) {
		warn("--unit %s overrides the file's unit, %.30s", o.Unit, t.Unit)
	}
	return unit, nil
}
