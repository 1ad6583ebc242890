package reports

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/svgplot"
	"psdbench/internal/webplot"
	"psdbench/masks"
	"psdbench/units"
)

// MaskSVG draws a line's mask and limits as an SVG file: the whole span, and the low frequencies on a
// logarithmic axis, for each sub-frame. Assumed limits are dashed.
func MaskSVG(w io.Writer, spec *masks.Spec) error {
	var charts []*svgplot.Chart
	for _, t := range spec.Transmissions {
		d := webplot.FromSpec(spec, t.Subframe)
		second := webplot.Region{Name: "low frequencies", Span: units.Span{From: d.From, To: min(d.To, 40*units.MHz)}, Log: true}
		if d.Log {
			second = webplot.Region{Name: "passband", Span: units.Span{To: spec.Profile.Band.To * 1.5}}
		}
		charts = append(charts, d.SpectrumChart(d.Region, webplot.Wide), d.SpectrumChart(second, webplot.Size{Width: webplot.Wide.Width, Height: 300}))
	}
	_, err := io.WriteString(w, svgplot.File(charts...))
	return err
}

// section is the figures of one sub-frame.
type section struct {
	Subframe masks.Subframe
	Figure   webplot.Figure
	CloseUps []closeUp
	// LeftOut counts the close-ups that had no room.
	LeftOut int
}

type closeUp struct {
	webplot.Region
	// Checks are those that the close-up is about.
	Checks []*analysis.CheckResult
	Chart  template.HTML
}

func sections(r *analysis.Result) ([]section, error) {
	subframes := webplot.Subframes(r)
	var all []section
	for _, subframe := range subframes {
		d := webplot.FromResult(r, subframe, plotPoints/len(subframes))
		if r.Spec == nil && len(d.Checks) == 0 {
			continue
		}
		s := section{Subframe: subframe}
		s.CloseUps, s.LeftOut = mostTelling(closeUps(r, subframe, d.Span), mostCloseUps/len(subframes))
		for i := range s.CloseUps {
			s.CloseUps[i].Chart = d.SpectrumChart(s.CloseUps[i].Region, webplot.Small).HTML()
		}
		var err error
		if s.Figure, err = d.Figure("spectrum" + string(subframe)); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

// closeUps returns one for each failure that no other shows, then one for each edge and notch.
func closeUps(r *analysis.Result, subframe masks.Subframe, whole units.Span) []closeUp {
	var places, failures []closeUp
	if r.Spec != nil {
		for _, region := range webplot.CloseUps(r.Spec) {
			places = append(places, closeUp{Region: region})
		}
	}
	for i := range r.Checks {
		c := &r.Checks[i]
		if c.Subframe != subframe || !c.Kind.HasMask() {
			continue
		}
		home := homeOf(c, places)
		if home != nil {
			home.Checks = append(home.Checks, c)
		}
		if c.Verdict == analysis.Fail && c.WorstAt != nil && (home == nil || home.Width() > 2000*c.MBW) {
			half := min(max(12*c.MBW, *c.WorstAt/50), *c.WorstAt/2)
			span := units.Span{From: *c.WorstAt - half, To: min(*c.WorstAt+half, max(whole.To, *c.WorstAt))}
			failures = append(failures, closeUp{
				Region: webplot.Region{Name: "Failure at " + display.Freq(c.WorstAt), Span: span}, Checks: []*analysis.CheckResult{c},
			})
		}
	}
	return append(failures, places...)
}

// homeOf returns the narrowest close-up that shows all of a check, or its worst point if it lies above the band.
func homeOf(c *analysis.CheckResult, places []closeUp) *closeUp {
	shown := c.Span
	switch {
	case c.Kind == masks.LowBand && len(places) > 0:
		return &places[0]
	case c.Kind == masks.HighBand && c.WorstAt != nil:
		shown = units.Span{From: *c.WorstAt, To: *c.WorstAt}
	}
	var home *closeUp
	for i := range places {
		if p := &places[i]; p.Contains(shown.From) && p.Contains(shown.To) && p.Shows(c.Kind) && (home == nil || p.Width() < home.Width()) {
			home = p
		}
	}
	return home
}

// mostTelling keeps at most n close-ups in their order, leaving out those with the most margin.
func mostTelling(all []closeUp, n int) (kept []closeUp, leftOut int) {
	if len(all) <= n {
		return all, 0
	}
	margins, order := make([]float64, len(all)), make([]int, len(all))
	for i := range all {
		margins[i], order[i] = math.Inf(1), i
		if !all[i].Shows(masks.NotchN) {
			margins[i] = math.Inf(-1)
		}
		for _, c := range all[i].Checks {
			if c.WorstMargin != nil {
				margins[i] = min(margins[i], float64(*c.WorstMargin))
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(margins[a], margins[b]) })
	slices.Sort(order[:n])
	for _, i := range order[:n] {
		kept = append(kept, all[i])
	}
	return kept, len(all) - n
}

// pathChart plots the path's loss over the checks' frequencies.
func pathChart(r *analysis.Result) template.HTML {
	if len(r.Checks) == 0 || len(r.Path) == 0 {
		return ""
	}
	span := units.Span{From: units.Hz(math.Inf(1))}
	for i := range r.Checks {
		span.From, span.To = min(span.From, r.Checks[i].From), max(span.To, r.Checks[i].To)
	}
	span.From = max(span.From, webplot.LowestLog)
	// Even steps follow the bend of a straight line on the log axis, and the tables' own rows keep every ripple.
	var freqs []float64
	for f := span.From; f < span.To; f *= 1.03 {
		freqs = append(freqs, float64(f))
	}
	freqs = append(freqs, float64(span.To))
	for _, part := range r.Path {
		for _, row := range part.Table {
			if span.Contains(row.Freq) {
				freqs = append(freqs, float64(row.Freq))
			}
		}
	}
	slices.Sort(freqs)
	losses := make([]float64, len(freqs))
	for i, f := range freqs {
		losses[i] = float64(r.Path.Loss(units.Hz(f)))
	}
	size := webplot.Size{Width: webplot.Wide.Width, Height: 170}
	c := size.Chart("Path loss", webplot.Region{Span: span, Log: true}, slices.Min(losses), slices.Max(losses), "Path loss (dB)")
	c.Simulated = r.Simulated
	c.Line(svgplot.Measured, freqs, losses)
	return c.HTML()
}

func pathParts(path analysis.Path) []analysis.Setting {
	var parts []analysis.Setting
	for _, part := range path {
		var constant, table string
		if part.Loss != 0 || len(part.Table) == 0 {
			constant = display.Level(&part.Loss) + " dB at every frequency"
		}
		if n := len(part.Table); n > 0 {
			table = fmt.Sprintf("%s from %s", display.Count(n, "point"), display.Span(units.Span{From: part.Table[0].Freq, To: part.Table[n-1].Freq}))
			if part.Extend {
				table += ", with the end values held beyond them"
			}
		}
		parts = append(parts, analysis.Setting{Name: cmp.Or(part.Name, "Loss"), Value: display.Join(", plus ", table, constant)})
	}
	return parts
}

// assumedPart is a stretch of limit that rests on an assumed value.
type assumedPart struct {
	Check string
	units.Span
	FromLevel, ToLevel *units.DBmPerHz
	Clause             string
}

// assumedParts lists the assumed stretches of the limits that the result was judged by.
func assumedParts(r *analysis.Result) []assumedPart {
	const most = 60
	if r.Spec == nil {
		return nil
	}
	var parts []assumedPart
	for i := range r.Spec.Checks {
		check := &r.Spec.Checks[i]
		if !check.Assumed || !slices.ContainsFunc(r.Checks, func(c analysis.CheckResult) bool { return c.Name == check.Name }) {
			continue
		}
		for _, s := range check.Mask.Segments() {
			span := units.Span{From: max(s.From, check.Span().From), To: min(s.To, check.Span().To)}
			if s.Assumed && span.Width() > 0 {
				const inside = 1e-3 // The level is the segment's own, whatever a step at its end leads to.
				parts = append(parts, assumedPart{check.Name, span, new(check.Mask.At(span.From + inside)), new(check.Mask.At(span.To - inside)), s.Clause})
			}
		}
	}
	if len(parts) > most {
		return nil // The list of checks has to do.
	}
	return parts
}
