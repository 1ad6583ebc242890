package saved

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/analysis/waveform"
	"psdbench/units"
)

// method says in the report how the data was taken.
func (c Check) method(e *evidence) string {
	var parts []string
	switch {
	case e.traces == 0:
	case c.Line.Spec.Frame.Period == 0 && c.Options.Duty <= Gated:
		parts = append(parts, "saved traces of a continuous signal")
	case c.Options.Duty == Gated:
		parts = append(parts, "saved traces, taken as gated")
	default:
		parts = append(parts, "saved traces, ungated and corrected for their duty")
	}
	if e.waveforms > 0 {
		parts = append(parts, "recordings of the line voltage, as Appendix III defines TXPSD")
	}
	return "Computed from " + strings.Join(parts, ", and from ") + "."
}

// settings lists what each capture was judged with, since flags may have overridden its file.
func (c Check) settings(e *evidence) []analysis.Setting {
	var out []analysis.Setting
	if c.Bench != nil {
		out = append(out, analysis.Setting{Name: "Bench", Value: cmp.Or(c.Bench.File, c.Bench.Name)})
	}
	if e.traces > 0 && c.Options.Duty != Gated {
		farEnd := "active"
		if c.Options.FarEndSilent {
			farEnd = "silent"
		}
		out = append(out, analysis.Setting{Name: "Far end", Value: farEnd})
	}
	for i := range e.Captures {
		out = append(out, analysis.Setting{Name: fmt.Sprintf("Capture %d", i+1), Value: describe(&e.Captures[i])})
	}
	return out
}

func describe(c *analysis.Capture) string {
	text := fmt.Sprintf("%s: %d points", c.Source, len(c.Freq))
	if len(c.Freq) > 0 {
		text += fmt.Sprintf(" from %v", units.Span{From: c.Freq[0], To: c.Freq[len(c.Freq)-1]})
	}
	if c.Subframe != "" {
		text += ", " + string(c.Subframe)
	}
	if c.RBW > 0 {
		text += fmt.Sprintf(", RBW %v", c.RBW)
	}
	text += ", detector " + cmp.Or(string(c.Detector), "not stated")
	if c.Duty > 0 && c.Duty < 1 {
		text += fmt.Sprintf(", duty %.3f", c.Duty)
	}
	return text
}

// warnings names the flags that had no effect, and the paths that are likely to be a slip.
func (c Check) warnings(e *evidence, path analysis.Path) []string {
	var out []string
	if e.traces > 0 && len(path) == 0 {
		out = append(out, "No path loss was given, so the traces were taken as read at the line itself. If a balun or pad lay between, give --loss.")
	}
	if e.waveforms > 0 && len(path) > 0 {
		out = append(out, "The path's loss was added to the waveforms, which are otherwise taken as the voltage on the line.")
	}
	for _, part := range path {
		if isGain(part) {
			out = append(out, part.Name+": this part of the path is a gain, and lowers the PSD. A loss is a positive figure.")
		}
	}
	if e.traces == 0 && (c.Options.Options != tracefile.Options{} || c.Options.Duty != Gated) {
		out = append(out, "--rbw, --unit, --duty and the other flags for traces do not apply to waveforms.")
	}
	if e.waveforms == 0 && c.Waveform != (waveform.Options{}) {
		out = append(out, "--sample-rate and --scale were not used: no file is a waveform.")
	}
	return out
}

// isGain reports whether a part's loss is negative at every frequency.
func isGain(part analysis.Correction) bool {
	if len(part.Table) == 0 {
		return part.Loss < 0
	}
	return !slices.ContainsFunc(part.Table, func(p analysis.LossPoint) bool { return part.Loss+p.Loss >= 0 })
}

// mergeEquipment gives the bench's analyzer the identity in the files. One that differs is listed
// by itself, so that it does not borrow another instrument's calibration.
func mergeEquipment(bench, analyzers []analysis.Equipment) (all []analysis.Equipment, warnings []string) {
	all = slices.Clone(bench)
	own := slices.IndexFunc(all, func(e analysis.Equipment) bool { return e.Role == analyzerRole })
	differ := func(a, b string) bool { return a != "" && b != "" && !strings.EqualFold(a, b) }
	for _, a := range analyzers {
		if own < 0 {
			all = append(all, a)
			continue
		}
		b := &all[own]
		if differ(a.Model, b.Model) || differ(a.Serial, b.Serial) || len(analyzers) > 1 && (b.Model == "" || a.Model == "") {
			warnings = append(warnings, fmt.Sprintf("A trace is from a %s, which may not be the bench file's analyzer: its calibration is not known.",
				strings.TrimSpace(a.Maker+" "+a.Model)))
			all = append(all, a)
			continue
		}
		b.Maker, b.Model = cmp.Or(b.Maker, a.Maker), cmp.Or(b.Model, a.Model)
		b.Serial, b.Firmware = cmp.Or(b.Serial, a.Serial), cmp.Or(a.Firmware, b.Firmware)
	}
	return all, warnings
}
