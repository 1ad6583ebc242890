package webplot

import (
	"cmp"
	"math"
	"slices"

	"psdbench/internal/display"
	"psdbench/internal/svgplot"
	"psdbench/units"
)

// Size is the size of a static chart, in the units in which its text is 12 high.
type Size struct{ Width, Height float64 }

// The sizes that suit a page: its full width, and a third of it.
var (
	Wide  = Size{980, 400}
	strip = Size{980, 210}
	Small = Size{350, 215}
)

// Chart returns an empty chart of this size over a region, for levels from least to most.
func (s Size) Chart(title string, view Region, least, most float64, unit string) *svgplot.Chart {
	return &svgplot.Chart{
		Width: s.Width, Height: s.Height, Title: title,
		X: svgplot.FrequencyAxis(view.Span, view.Log, int(s.Width/58)),
		Y: svgplot.LevelAxis(least, most, int(s.Height/32), unit),
	}
}

// extent gathers the least and the greatest of what is in view.
type extent struct {
	view        units.Span
	least, most float64
}

func newExtent(view units.Span) extent { return extent{view, math.Inf(1), math.Inf(-1)} }

func (e *extent) add(xs, ys []float64) {
	first, end := svgplot.Visible(xs, float64(e.view.From), float64(e.view.To))
	for i := first; i < min(end, len(ys)); i++ {
		y := ys[i]
		// A point just outside counts by where its line crosses the edge.
		if edge := min(max(xs[i], float64(e.view.From)), float64(e.view.To)); edge != xs[i] {
			inner := i + cmp.Compare(edge, xs[i])
			y += (ys[inner] - y) * (edge - xs[i]) / (xs[inner] - xs[i])
		}
		if display.Finite(y) {
			e.least, e.most = min(e.least, y), max(e.most, y)
		}
	}
}

// SpectrumChart draws the readings under the mask. A chart that is wide enough gets a legend.
func (d *Data) SpectrumChart(view Region, size Size) *svgplot.Chart {
	const depth = 35 // Readings further under the lowest limit are of no interest.
	e := newExtent(view.Span)
	for _, limit := range slices.Concat(d.Limits, d.AssumedLimits, []Curve{d.Mask}) {
		e.add(limit.Freq, limit.Level)
	}
	floor := e.least - depth
	checks := d.inView(view.Span)
	for _, j := range checks {
		if !j.MarginOnly {
			e.add(j.Freq, j.levels())
		}
	}
	for _, t := range d.Traces {
		e.add(t.Freq, t.Level)
	}
	if len(checks) == 0 {
		e.add(d.Spectrum.Freq, d.Spectrum.Level)
	}
	if display.Finite(floor) {
		e.least = max(e.least, floor)
	}

	c := size.Chart(display.Join(": ", d.Title, view.Name), view, e.least, e.most, "PSD (dBm/Hz)")
	c.Simulated = d.Simulated
	if size.Width >= Wide.Width {
		c.Legend = d.legend()
	}
	c.Above(svgplot.Forbidden, d.Mask.Freq, d.Mask.Level)
	c.Line(svgplot.MaskEdge, d.Mask.Freq, d.Mask.Level)
	c.Line(svgplot.Fine, d.Spectrum.Freq, d.Spectrum.Level)
	for _, t := range d.Traces {
		if len(t.Level) > 0 {
			c.Line(svgplot.Overlay, t.Freq, t.Level)
		}
	}
	for _, j := range checks {
		if !j.MarginOnly {
			c.Line(j.style(), j.Freq, j.levels())
			j.markExcess(c, j.levels())
		}
	}
	for _, limit := range d.Limits {
		c.Line(svgplot.Limit, limit.Freq, limit.Level)
	}
	for _, limit := range d.AssumedLimits {
		c.Line(svgplot.AssumedLimit, limit.Freq, limit.Level)
	}
	if worst := worstIn(checks, view.Span, false); worst != nil {
		c.Callout(float64(worst.Freq), float64(worst.Limit)-float64(worst.Margin), "")
	}
	return c
}

// marginChart draws the margin against frequency.
func (d *Data) marginChart(view Region, size Size) *svgplot.Chart {
	checks := d.inView(view.Span)
	e := newExtent(view.Span)
	for _, j := range checks {
		e.add(j.Freq, j.Margin)
	}
	for _, t := range d.Traces {
		e.add(t.Freq, t.Margin)
	}
	// Large margins are cut off, to leave the room to the small ones.
	c := size.Chart(d.Title+": margin", view, min(e.least, 0), max(min(e.most, max(e.least, 0)+25), 1), "Margin (dB)")
	c.Simulated = d.Simulated
	if slices.ContainsFunc(checks, func(j *Judged) bool { return j.MarginOnly }) {
		c.Legend = []svgplot.Key{{Text: "Sub-frame match, and any 1 MHz mean", Style: svgplot.Average}}
	}
	c.Below(svgplot.Negative, 0)
	for _, t := range d.Traces {
		if len(t.Margin) > 0 {
			c.Line(svgplot.Overlay, t.Freq, t.Margin)
		}
	}
	for _, j := range checks {
		c.Line(j.style(), j.Freq, j.Margin)
		j.markExcess(c, j.Margin)
	}
	c.Line(svgplot.Limit, []float64{c.X.From, c.X.To}, []float64{0, 0})
	if worst := worstIn(checks, view.Span, true); worst != nil {
		c.Callout(float64(worst.Freq), float64(worst.Margin), display.Margin(&worst.Margin)+" dB at "+display.Freq(&worst.Freq))
	}
	return c
}

// inView returns the checks that have points in view, with the averages last so that they are drawn on top.
func (d *Data) inView(view units.Span) []*Judged {
	var checks []*Judged
	for _, averages := range []bool{false, true} {
		for i := range d.Checks {
			j := &d.Checks[i]
			if first, end := svgplot.Visible(j.Freq, float64(view.From), float64(view.To)); end > first && j.heavy() == averages {
				checks = append(checks, j)
			}
		}
	}
	return checks
}

func (j *Judged) heavy() bool { return j.Average || j.MarginOnly }

func (j *Judged) style() svgplot.Style {
	if j.heavy() {
		return svgplot.Average
	}
	return svgplot.Measured
}

// excess returns the shape that marks a point, if it is over its limit.
func (j *Judged) excess(i int) svgplot.Shape {
	switch {
	case j.Flags[i]&Failed != 0:
		return svgplot.Cross
	case j.Margin[i] < 0:
		return svgplot.Triangle
	}
	return ""
}

func (j *Judged) markExcess(c *svgplot.Chart, ys []float64) {
	var marks []svgplot.Mark
	for i, end := svgplot.Visible(j.Freq, c.X.From, c.X.To); i < end; i++ {
		if shape := j.excess(i); shape != "" {
			marks = append(marks, svgplot.Mark{Shape: shape, X: j.Freq[i], Y: ys[i], Rank: j.Margin[i]})
		}
	}
	c.Marks(marks)
}

func worstIn(checks []*Judged, view units.Span, marginOnlyToo bool) *Mark {
	var worst *Mark
	for _, j := range checks {
		if m := j.Worst; m != nil && view.Contains(m.Freq) && (marginOnlyToo || !j.MarginOnly) && (worst == nil || m.Margin < worst.Margin) {
			worst = m
		}
	}
	return worst
}

// legend names what the charts of d show, and nothing else.
func (d *Data) legend() []svgplot.Key {
	var keys []svgplot.Key
	add := func(shown bool, key svgplot.Key) {
		if shown {
			keys = append(keys, key)
		}
	}
	shapes := map[svgplot.Shape]bool{}
	for i := range d.Checks {
		for k := range d.Checks[i].Freq {
			if shape := d.Checks[i].excess(k); shape != "" {
				shapes[shape] = true
			}
		}
	}
	drawn := func(c Curve) bool { return len(c.Freq) > 0 }
	add(len(d.Checks) > 0, svgplot.Key{Text: cmp.Or(d.ChecksName, "Measured"), Style: svgplot.Measured})
	add(slices.ContainsFunc(d.Checks, func(j Judged) bool { return j.Average }), svgplot.Key{Text: "1 MHz mean", Style: svgplot.Average})
	add(drawn(d.Spectrum), svgplot.Key{Text: "Raw", Style: svgplot.Fine})
	if len(d.Traces) > 0 {
		add(true, svgplot.Key{Text: d.Traces[0].Name, Style: svgplot.Overlay})
	}
	add(slices.ContainsFunc(d.Limits, drawn), svgplot.Key{Text: "Limit", Style: svgplot.Limit})
	add(slices.ContainsFunc(d.AssumedLimits, drawn), svgplot.Key{Text: "Assumed limit", Style: svgplot.AssumedLimit})
	add(drawn(d.Mask), svgplot.Key{Text: "Over mask", Style: svgplot.Forbidden})
	add(shapes[svgplot.Cross], svgplot.Key{Text: "Failed", Shape: svgplot.Cross})
	add(shapes[svgplot.Triangle], svgplot.Key{Text: "Over, unproven", Shape: svgplot.Triangle})
	add(len(d.Checks) > 0, svgplot.Key{Text: "Worst", Shape: svgplot.Diamond})
	return keys
}
