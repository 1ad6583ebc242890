// Package saved judges and inspects files that were saved earlier: analyzer traces and
// waveforms. It is what the check and inspect commands and the live page's drop zone share.
package saved

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/internal/textfile"
	"psdbench/internal/words"
	"psdbench/masks"
	"psdbench/units"
)

// Duty is the share of the time for which the transmitter was on during an ungated trace.
type Duty float64

// The duties that are not figures.
const (
	// Gated means that the trace saw only the wanted bursts. It is the zero value.
	Gated Duty = 0
	// LineDuty means ungated, with the share that the line's frame gives.
	LineDuty Duty = -1
)

// ParseDuty reads "0.78", "28/36", "78%" or "line". An empty text is Gated.
func ParseDuty(text string) (Duty, error) {
	text = strings.TrimSpace(text)
	switch strings.ToLower(text) {
	case "":
		return Gated, nil
	case "line":
		return LineDuty, nil
	}
	top, bottom, isFraction := strings.Cut(strings.Replace(text, "%", "/100", 1), "/")
	if !isFraction {
		bottom = "1"
	}
	on, errOn := strconv.ParseFloat(strings.TrimSpace(top), 64)
	whole, errWhole := strconv.ParseFloat(strings.TrimSpace(bottom), 64)
	if duty := on / whole; errOn == nil && errWhole == nil && duty > 0 && duty <= 1 {
		return Duty(duty), nil
	}
	return Gated, fmt.Errorf("--duty: %q is not a share above 0 and up to 1: write it like 0.78 or 28/36, or \"line\" for the line's own", text)
}

var samplesPerSecond = regexp.MustCompile(`(?i)(sa?/s|sa?ps)$`)

// ParseSampleRate reads a frequency, or a rate as an oscilloscope shows it: "500MHz", "2.5 GSa/s".
func ParseSampleRate(text string) (units.Hz, error) {
	rate, err := units.ParseHz(samplesPerSecond.ReplaceAllString(strings.TrimSpace(text), "Hz"))
	if err == nil && rate == 0 {
		err = errors.New("it must be above zero")
	}
	if err != nil {
		return 0, fmt.Errorf("--sample-rate: %w", err)
	}
	return rate, nil
}

// Options say how a trace was taken.
type Options struct {
	tracefile.Options
	Duty Duty
	// FarEndSilent says that an ungated trace holds only the transmitter under test.
	FarEndSilent bool
	// Subframe is the one that the trace is of. A full-duplex line needs it, and no other takes it.
	Subframe masks.Subframe
}

const analyzerRole = "analyzer"

// Reading is what files give to be judged.
type Reading struct {
	Captures []analysis.Capture
	Warnings []string
	// Analyzers are those that the files name.
	Analyzers []analysis.Equipment
}

func (r *Reading) add(more Reading) {
	r.Captures = append(r.Captures, more.Captures...)
	r.Warnings = words.AppendNew(r.Warnings, more.Warnings...)
	r.Analyzers = words.AppendNew(r.Analyzers, more.Analyzers...)
}

// Trace turns the bytes of a saved trace into a capture of the given line.
func Trace(name string, raw []byte, spec *masks.Spec, o Options) (Reading, error) {
	transmission, err := transmissionOf(spec, o.Subframe)
	if err != nil {
		return Reading{}, &textfile.Error{File: name, Err: err}
	}
	file, err := tracefile.Read(name, raw, o.Options)
	if err != nil {
		return Reading{}, err
	}
	c, warnings, err := file.Capture(o.Options)
	if err != nil {
		return Reading{}, err
	}
	c.Subframe = o.Subframe
	warnings = append(warnings, o.applyDuty(&c, transmission)...)
	r := Reading{Captures: []analysis.Capture{c}, Warnings: warnings}
	if analyzer := file.Analyzer; analyzer.Maker != "" {
		analyzer.Role = analyzerRole
		r.Analyzers = append(r.Analyzers, analyzer)
	}
	return r, nil
}

func transmissionOf(spec *masks.Spec, subframe masks.Subframe) (*masks.Transmission, error) {
	for i := range spec.Transmissions {
		if spec.Transmissions[i].Subframe == subframe {
			return &spec.Transmissions[i], nil
		}
	}
	if subframe == "" {
		return nil, errors.New("the line is full duplex, and each sub-frame has its own mask: say which this trace is of, with --fds FILE or --fus FILE")
	}
	return nil, fmt.Errorf("the line is not full duplex, so it has no %s sub-frame", subframe)
}

// dutyTolerance lets a duty be rounded, or leave out a sync symbol, without a warning.
const dutyTolerance units.DB = 0.3

// applyDuty returns what the report has to say of the gating.
func (o Options) applyDuty(c *analysis.Capture, t *masks.Transmission) (warnings []string) {
	switch o.Duty {
	case Gated:
		if t.Duty < 1 {
			warnings = append(warnings, fmt.Sprintf("Saved traces were taken as gated, since --duty was not given. "+
				"If they were not gated, %s is %.2f dB higher than shown: give --duty line.", psdOf(t), -units.Decibels(t.Duty)))
		}
		return warnings
	case LineDuty:
		c.Duty = t.Duty
	default:
		c.Duty = float64(o.Duty)
	}
	// The other sub-frame of a full-duplex line comes from the same transmitter, so it is never silent.
	c.Mixed = c.Duty < 1 && (!o.FarEndSilent || t.Subframe != "")
	if off := units.Decibels(c.Duty / t.Duty); math.Abs(float64(off)) > float64(dutyTolerance) {
		warnings = append(warnings, fmt.Sprintf("--duty %.3g is not the line's own duty of %.3g, which would move %s by %+.2f dB.",
			c.Duty, t.Duty, psdOf(t), off))
	}
	return warnings
}

func psdOf(t *masks.Transmission) string {
	if t.Subframe == "" {
		return "the PSD"
	}
	return "the PSD of " + string(t.Subframe)
}
