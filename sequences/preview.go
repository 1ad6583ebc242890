package sequences

import (
	"context"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

const (
	// A preview sweep aims to take previewTime. It takes up to pictureTime for a sharper picture, checkTime
	// to serve one more check, and closeUpTime if that check has a goodShare of the view, as a notch has in its close-up.
	previewTime = 300 * time.Millisecond
	pictureTime = time.Second
	checkTime   = 3 * time.Second
	closeUpTime = 10 * time.Second
	goodShare   = 0.03
	// previewCells is how many RBWs across the span make a good picture.
	previewCells = 200
	// A point's deviation lies between 4.34/√16 = 1.1 dB and 4.34/√1024 = 0.14 dB.
	fewestPreviewSamples, mostPreviewSamples = 16, 1024
)

// View is what a preview sweeps.
type View struct {
	Span     units.Span
	Subframe masks.Subframe
	// Points is the least number of points. Zero takes two to the RBW.
	Points int
}

// Previewer takes quick sweeps of any span, with the attenuation, gate and corrections that a run would choose.
// It is set up for the signal as it was then, so a caller that watches for long makes a new one now and again.
type Previewer struct {
	// SignalSeen, NotGated and Timing are as in a Survey.
	SignalSeen bool
	NotGated   string
	Timing     *analysis.TimingResult

	run *run
}

// Preview measures the level and the frame, as a run does first. It keeps no journal.
func (m Measurement) Preview(ctx context.Context, analyzer instruments.Analyzer) (*Previewer, error) {
	m.Journal = nil
	r, err := newRun(m, analyzer)
	if err != nil {
		return nil, err
	}
	if err := r.findLevel(ctx); err != nil {
		return nil, err
	}
	if err := r.findFrame(ctx); err != nil {
		return nil, err
	}
	// The level was read ungated, where the far end alone can look like a signal.
	for _, t := range r.Spec.Transmissions {
		gated := r.levelRequest(r.base)
		gated.role, gated.subframe, gated.samples = analysis.Measure, t.Subframe, fewestPreviewSamples
		if err := r.take(ctx, "level", gated); err != nil {
			return nil, err
		}
	}
	seen, err := analysis.Judge(r.Spec, r.captures, r.Options)
	if err != nil {
		return nil, err
	}
	return &Previewer{SignalSeen: seen.SignalSeen, NotGated: r.notGated, Timing: seen.Timing, run: r}, nil
}

// Sweep covers the view once, in captures that rise in frequency. There are none if it lies outside the analyzer's range.
func (p *Previewer) Sweep(ctx context.Context, v View) ([]analysis.Capture, error) {
	r := p.run
	req := r.previewRequest(v)
	req.input = r.inputForSpan(req)
	if ok, err := r.linear(ctx, req.input); err != nil {
		return nil, err
	} else if !ok {
		req.input = r.base
	}
	r.captures = nil
	if err := r.take(ctx, "preview", req); err != nil {
		return nil, err
	}
	// A sweep that was repeated gives way to its repeat.
	var kept []analysis.Capture
	for _, c := range r.captures {
		if len(c.Freq) > 0 {
			kept = append(slices.DeleteFunc(kept, func(k analysis.Capture) bool { return k.Freq[0] > c.Freq[0]-req.step }), c)
		}
	}
	return kept, nil
}

// previewRequest serves the check that fills most of the view whatever that costs. It then narrows the RBW
// while the sweep stays quick enough: for each further check, and for the picture as long as it can still be gated.
func (p *planner) previewRequest(v View) request {
	var checks []*masks.Check
	var widest units.Hz
	rbw := units.MHz
	allowed := map[units.Hz]time.Duration{}
	for i := range p.Spec.Checks {
		c := &p.Spec.Checks[i]
		width := p.previewedWidth(c, v)
		if width == 0 {
			continue
		}
		if width > widest {
			widest, rbw = width, c.RBW
		}
		own, worth := p.widestRBW(c.RBW), checkTime
		if width >= goodShare*v.Span.Width() {
			worth = closeUpTime
		}
		checks, allowed[own] = append(checks, c), max(allowed[own], worth)
	}
	req := p.previewAt(v, checks, max(p.widestRBW(rbw), p.caps.RBWs[0]))
	for _, narrower := range slices.Backward(p.caps.RBWs) {
		if narrower >= req.rbw {
			continue
		}
		worth := allowed[narrower]
		if req.rbw*previewCells > v.Span.Width() && narrower >= 10*units.KHz && p.canGate(narrower, v.Subframe) == p.canGate(req.rbw, v.Subframe) {
			worth = max(worth, pictureTime)
		}
		if next := p.previewAt(v, checks, narrower); worth > 0 && p.cost(next) <= worth {
			req = next
		}
	}
	for req.samples < mostPreviewSamples && p.cost(req) < previewTime/2 {
		req.samples *= 2
	}
	if v.Points > 3 && req.span.Width()/req.step < units.Hz(v.Points-1) {
		req.step = req.span.Width() / units.Hz(v.Points-2)
		req.span.From = req.step * units.Hz(max(math.Floor(float64(req.span.From/req.step)), math.Ceil(float64(p.caps.Range.From/req.step)), 1))
		req.span.To = req.span.From + req.step*units.Hz(v.Points-1)
	}
	return req
}

// previewedWidth returns how much of a view a check has margins in.
func (p *planner) previewedWidth(c *masks.Check, v View) (width units.Hz) {
	if c.Subframe != v.Subframe || !c.Kind.HasMask() || !p.Options.Selects(c.Kind) {
		return 0
	}
	for _, r := range c.Ranges {
		width += max(min(r.To, v.Span.To)-max(r.From, v.Span.From), 0)
	}
	return width
}

// previewAt returns the quickest sweep of a view at one RBW, widened to hold the whole window of each reading.
func (p *planner) previewAt(v View, checks []*masks.Check, rbw units.Hz) request {
	span := v.Span
	for _, c := range checks {
		if rbw <= p.widestRBW(c.RBW) {
			span.From = min(span.From, c.Window(max(v.Span.From, c.Span().From)).From)
			span.To = max(span.To, c.Window(min(v.Span.To, c.Span().To)).To)
		}
	}
	return request{setup: setup{subframe: v.Subframe, rbw: rbw, step: rbw / 2}, span: widen(span, rbw/2), samples: fewestPreviewSamples}
}
