package history

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"math"
	"net/url"
	"path/filepath"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/internal/compare"
	"psdbench/internal/display"
	"psdbench/internal/filenames"
	"psdbench/internal/svgplot"
	"psdbench/internal/webplot"
	"psdbench/units"
)

//go:embed page.html
var pageTemplate string

var page = webplot.NewPage[*view](pageTemplate)

// These limits keep the page light enough to open at once.
const (
	mostCharts = 150
	mostRows   = 1000
)

type view struct {
	*History
	// Latest and Newest are the moves and the runs, latest first.
	Latest []Move
	Newest []*compare.Folder
	Groups []group
	// Undrawn counts the series that have no chart.
	Undrawn int
	// pageDir is where the page will lie.
	pageDir string
}

type group struct {
	*Track
	Charts []chart
}

type chart struct {
	*Series
	// Last is the latest run's sample.
	Last  *Sample
	Moves []Move
	SVG   template.HTML
}

// WritePage writes one self-contained HTML page with a chart of each check's margin.
// Its links to the runs' reports work from the folder pageDir.
func (h *History) WritePage(w io.Writer, pageDir string) error {
	v := &view{History: h, Latest: latestFirst(h.Moves), Newest: latestFirst(h.Runs), pageDir: pageDir}
	moves := map[*Series][]Move{}
	for _, m := range h.Moves {
		moves[m.Series] = append(moves[m.Series], m)
	}
	drawn := h.toDraw(moves)
	for _, track := range h.Tracks {
		g := group{Track: track}
		for _, s := range track.Series {
			if !drawn[s] {
				v.Undrawn++
				continue
			}
			g.Charts = append(g.Charts, chart{s, &s.Samples[len(s.Samples)-1], moves[s], draw(s, moves[s])})
		}
		slices.SortStableFunc(g.Charts, func(a, b chart) int { return min(len(b.Moves), 1) - min(len(a.Moves), 1) })
		if len(g.Charts) > 0 {
			v.Groups = append(v.Groups, g)
		}
	}
	return page.Write(w, display.Stamped("PSD history · "+h.Dir, h.Simulated), v)
}

func latestFirst[T any](all []T) []T {
	latest := slices.Clone(all[max(len(all)-mostRows, 0):])
	slices.Reverse(latest)
	return latest
}

// toDraw chooses the series that get a chart: those that moved last, then those with the least margin.
func (h *History) toDraw(moves map[*Series][]Move) map[*Series]bool {
	type ranked struct {
		series *Series
		moved  int64
		margin units.DB
	}
	var all []ranked
	for _, track := range h.Tracks {
		for _, s := range track.Series {
			r := ranked{s, math.MinInt64, s.Samples[len(s.Samples)-1].Margin}
			if its := moves[s]; len(its) > 0 {
				r.moved = its[len(its)-1].Run().Started.Unix()
			}
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Or(cmp.Compare(b.moved, a.moved), cmp.Compare(a.margin, b.margin)) })
	drawn := map[*Series]bool{}
	for _, r := range all[:min(len(all), mostCharts)] {
		drawn[r.series] = true
	}
	return drawn
}

// Link returns the address of a run's report from the page.
func (v *view) Link(run *compare.Folder) string {
	from, fromErr := filepath.Abs(v.pageDir)
	to, toErr := filepath.Abs(run.Dir)
	path, err := filepath.Rel(from, to)
	if cmp.Or(fromErr, toErr, err) != nil {
		return ""
	}
	return (&url.URL{Path: filepath.ToSlash(filepath.Join(path, filenames.Page))}).String()
}

// LastMove returns the series' latest move, or nil.
func (c chart) LastMove() *Move {
	if len(c.Moves) == 0 {
		return nil
	}
	return &c.Moves[len(c.Moves)-1]
}

// draw plots a margin against the number of the run, so that a busy day has as much room as a quiet month.
func draw(s *Series, moves []Move) template.HTML {
	const mostDots = 45
	runs := s.Track.Runs
	xs, ys := make([]float64, len(runs)), make([]float64, len(runs))
	least, most := math.Inf(1), math.Inf(-1)
	for i, sample := range s.Samples {
		if xs[i], ys[i] = float64(i), float64(sample.Margin); display.Finite(ys[i]) {
			least, most = min(least, ys[i]), max(most, ys[i])
		}
	}
	c := &svgplot.Chart{
		Width: 530, Height: 190, Title: s.Check + ": margin in each run", Simulated: s.Track.Simulated,
		X: runAxis(runs), Y: svgplot.LevelAxis(least-0.5, most+0.5+(most-least)/5, 5, "Margin (dB)"),
	}
	c.Below(svgplot.Negative, 0)
	markFirmware(c, runs)
	c.Line(svgplot.Limit, []float64{c.X.From, c.X.To}, []float64{0, 0})
	c.Line(svgplot.Measured, xs, ys)
	var marks []svgplot.Mark
	for i, sample := range s.Samples {
		mark := svgplot.Mark{Shape: shapeOf(sample), X: xs[i], Y: ys[i], Rank: ys[i]}
		if math.IsNaN(mark.Y) {
			mark.Y = c.Y.From
		}
		if mark.Shape != svgplot.Dot || len(runs) <= mostDots {
			marks = append(marks, mark)
		}
	}
	c.Marks(marks)
	for _, m := range latestFirst(moves)[:min(len(moves), mostDots)] {
		text := ""
		if m == moves[len(moves)-1] {
			text = display.Margin(m.Shift()) + " dB"
		}
		c.Callout(float64(m.Index), float64(m.To), text)
	}
	return c.HTML()
}

func shapeOf(s Sample) svgplot.Shape {
	switch {
	case s.Verdict == analysis.Fail:
		return svgplot.Cross
	case s.Verdict == analysis.Pass && display.Finite(s.Margin):
		return svgplot.Dot
	}
	return svgplot.Triangle
}

func runAxis(runs []*compare.Folder) svgplot.Axis {
	const labels = 5
	n := len(runs)
	room := max(float64(n)*0.02, 0.5)
	a := svgplot.Axis{From: -room, To: float64(n-1) + room, Label: "Runs in order of time"}
	layout := time.DateOnly
	if first, last := runs[0].Started, runs[n-1].Started; last.Sub(first).Hours() < 72 {
		layout, a.Label = time.TimeOnly, "Runs from "+first.Format(layout)+", in order of time"
	}
	for i := 0; i < n; i += (n + labels - 1) / labels {
		a.Ticks = append(a.Ticks, svgplot.Tick{At: float64(i), Text: runs[i].Started.Format(layout)})
	}
	return a
}

// markFirmware draws a line before the first run of each firmware version, and names it where there is room.
func markFirmware(c *svgplot.Chart, runs []*compare.Folder) {
	for from := 0; from < len(runs); {
		firmware, to := runs[from].Device.Firmware, from+1
		for to < len(runs) && runs[to].Device.Firmware == firmware {
			to++
		}
		start, end := float64(from)-0.5, float64(to)-0.5
		switch {
		case firmware != "" && c.Fits(firmware, start, end):
			c.Event(start, firmware)
		case from > 0 && c.Fits("", start, end):
			c.Event(start, "")
		}
		from = to
	}
}
