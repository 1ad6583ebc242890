package tracefile

import (
	"strings"

	"psdbench/analysis"
	"psdbench/units"
)

var detectors = []analysis.Detector{analysis.RMS, analysis.Peak, analysis.Sample, analysis.LogAverage, analysis.Minimum}

func mentions(text string, words ...string) bool {
	text = strings.ToLower(text)
	for _, word := range words {
		if strings.Contains(text, word) {
			return true
		}
	}
	return false
}

// bias sorts the trace's settings by the error that they make on a noise-like signal.
// Those that read low come first, since they could pass a bad transmitter. Every maker
// presets averaging to dB or volts, so an average counts as one of power only if the file says so.
func (t *Trace) bias() analysis.Detector {
	ofPower := mentions(t.Averaging, "rms", "pow", "pwr") && !mentions(t.Averaging, "log") ||
		mentions(t.Mode, "rms", "pow", "pwr") && !mentions(t.Mode, "log")
	averaged := mentions(t.Mode, "av") && !mentions(t.Mode, "save")
	// A video filter much narrower than the RBW averages the level in dB before the detector sees it.
	smoothed := func(by units.Hz) bool { return t.VBW > 0 && by*t.VBW <= t.RBW && !ofPower }
	switch d := t.Detector; {
	case mentions(d, "neg", "min", "-p") && !mentions(d, "quasi", "auto", "max"), mentions(t.Mode, "minh", "min h", "min_h", "min-h"):
		return analysis.Minimum
	case mentions(d, "av", "log", "video") && !mentions(d, "rms", "rav") && !ofPower:
		return analysis.LogAverage
	case d != "" && !mentions(d, "rms", "av") && smoothed(10), mentions(d, "samp") && smoothed(2):
		return analysis.LogAverage
	case mentions(d, "peak", "pk", "pos", "max", "norm", "qp", "rosenfell"), mentions(t.Mode, "max"):
		return analysis.Peak
	case mentions(d, "rms", "av"), averaged && ofPower && d != "":
		return analysis.RMS
	case averaged && !ofPower && (d == "" || mentions(d, "samp")):
		return analysis.LogAverage
	case mentions(d, "samp"):
		return analysis.Sample
	}
	return analysis.UnknownDetector
}
