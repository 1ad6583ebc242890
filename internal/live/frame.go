package live

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/webplot"
	"psdbench/internal/words"
	"psdbench/masks"
	"psdbench/units"
)

// plotPoints is several to a pixel on any screen. Every point of a sweep is read, and thinning keeps the worst.
const plotPoints = 9000

// plotWidth is about the plot's width in pixels. A gap of less than a pixel needs no note.
const plotWidth = 1000

// frame is one picture of the preview.
type frame struct {
	Plot *webplot.Data `json:"plot"`
	// Sweep is nil if there is no trace.
	Sweep *sweepFacts `json:"sweep"`
	// Alarms say that the trace cannot be trusted, and Notes how to read it.
	Alarms []string `json:"alarms"`
	Notes  []string `json:"notes"`
}

// sweepFacts are the analyzer's settings, as read back.
type sweepFacts struct {
	Span        string `json:"span"`
	RBW         string `json:"rbw"`
	Points      int    `json:"points"`
	Attenuation string `json:"attenuation"`
	Gate        string `json:"gate"`
	Time        string `json:"time"`
	Averaged    int    `json:"averaged"`
}

func newFrame(spec *masks.Spec, v view, got sweep, seen, held *analysis.Preview) frame {
	f := frame{Plot: plotOf(spec, seen)}
	f.Plot.ChecksName = "Preview"
	if len(got.captures) == 0 {
		if got.taken {
			f.Alarms = []string{"There is nothing to sweep here: the analyzer covers " + display.Span(got.options.Reach.Range) + "."}
		}
		return f
	}
	if held != nil {
		const name = "Max hold"
		f.Plot.Overlay(name, plotOf(spec, &analysis.Preview{Spectrum: analysis.Spectrum{Subframe: v.Subframe}, Checks: held.Checks}))
		f.Plot.Traces = append(f.Plot.Traces, webplot.Trace{Name: name, Curve: webplot.Peaks(held.Spectrum.Freq, unread(held), plotPoints/3)})
	}
	f.Sweep = factsOf(spec, got.captures)
	f.Alarms, f.Notes = alarms(got), notes(v.Span, got, seen)
	return f
}

func plotOf(spec *masks.Spec, p *analysis.Preview) *webplot.Data {
	r := &analysis.Result{Spec: spec, Spectra: []analysis.Spectrum{p.Spectrum}}
	for _, c := range p.Checks {
		r.Checks = append(r.Checks, analysis.CheckResult{Name: c.Check.Name, Kind: c.Check.Kind, Subframe: c.Check.Subframe, MBW: c.Check.MBW, Points: c.Points})
	}
	return webplot.FromResult(r, p.Spectrum.Subframe, plotPoints)
}

// unread returns the spectrum with gaps where a check has readings of its own.
func unread(p *analysis.Preview) []units.DBmPerHz {
	freq, psd := p.Spectrum.Freq, slices.Clone(p.Spectrum.PSD)
	for _, c := range p.Checks {
		if len(c.Points) == 0 {
			continue
		}
		first, _ := slices.BinarySearch(freq, c.Points[0].Freq)
		for i := first; i < len(freq) && freq[i] <= c.Points[len(c.Points)-1].Freq; i++ {
			if c.Check.Contains(freq[i]) {
				psd[i] = units.DBmPerHz(math.NaN())
			}
		}
	}
	return psd
}

func factsOf(spec *masks.Spec, captures []analysis.Capture) *sweepFacts {
	first, last := &captures[0], &captures[len(captures)-1]
	facts := &sweepFacts{
		Span: display.Span(units.Span{From: first.Freq[0], To: last.Freq[len(last.Freq)-1]}), RBW: last.RBW.String(),
		Attenuation: fmt.Sprintf("%g dB", last.Sweep.Attenuation), Gate: last.Sweep.Trigger,
	}
	var seconds float64
	for i := range captures {
		facts.Points += len(captures[i].Freq)
		seconds += captures[i].Sweep.Seconds
	}
	facts.Time = display.Seconds(seconds)
	if last.Sweep.Preamp {
		facts.Attenuation += ", preamp"
	}
	switch {
	case spec.Frame.Period == 0:
		facts.Gate = "not needed"
	case last.Duty > 0:
		facts.Gate = fmt.Sprintf("none, duty %+.2f dB", -units.Decibels(last.Duty))
	}
	return facts
}

func alarms(got sweep) (out []string) {
	if !got.signalSeen {
		out = append(out, "No signal in band: a silent transmitter is under every mask. Check that it is on and connected.")
	}
	if slices.ContainsFunc(got.captures, func(c analysis.Capture) bool { return c.Overloaded }) {
		out = append(out, "The analyzer is overloaded, so that part of the sweep is not shown. Add a pad to the path.")
	}
	if got.timing != nil && !got.timing.Matches && got.signalSeen {
		out = append(out, "The TDD frame is not the line's, so the levels may be wrong. "+got.timing.Summary)
	}
	return out
}

// notes explains each stretch of the span that has no margin, and what else the trace may hold.
func notes(span units.Span, got sweep, seen *analysis.Preview) (out []string) {
	within := func(s units.Span) bool { return s.From < span.To && s.To > span.From }
	rbw := got.captures[len(got.captures)-1].RBW
	var coarse []string
	for _, c := range seen.Checks {
		if !slices.ContainsFunc(c.Check.Ranges, func(r masks.Range) bool { return within(r.Span) }) {
			continue
		}
		if len(c.Points) == 0 && rbw > c.Check.RBW {
			coarse = words.AppendNew(coarse, string(c.Check.Kind))
		}
		for _, spot := range got.options.Reach.BlindSpots(c.Check) {
			if within(spot.Span) && spot.Span.Width() > span.Width()/plotWidth {
				out = words.AppendNew(out, fmt.Sprintf("Some margins are missing because %s. %s.", spot.Why, spot.Remedy))
			}
		}
	}
	if len(coarse) > 0 {
		out = slices.Insert(out, 0, fmt.Sprintf("An RBW of %v is too coarse for %s, so no margin is shown there. Zoom in, or use “Go to”.", rbw, strings.Join(coarse, ", ")))
	}
	if got.notGated != "" {
		out = append(out, "The sweep is not gated: "+got.notGated+".")
	}
	if slices.ContainsFunc(got.captures, func(c analysis.Capture) bool { return c.Mixed }) {
		out = append(out, "The trace also holds the other direction's signal, so it may read higher than the transmitter is.")
	}
	return out
}
