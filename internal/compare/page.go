package compare

import (
	"cmp"
	_ "embed"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/webplot"
	"psdbench/masks"
	"psdbench/reports"
)

//go:embed page.html
var pageTemplate string

var page = webplot.NewPage[*view](pageTemplate)

const (
	// mostOverlays is the number of cases whose spectra are drawn, and overlayPoints what each side of the page may hold in all.
	mostOverlays  = 6
	overlayPoints = 40_000
)

type view struct {
	*Comparison
	Rows     []Difference
	Overlays []overlay
	// Undrawn counts the cases that changed, but have no overlay.
	Undrawn int
}

// overlay is the two spectra of one sub-frame of one case, or the reason that they cannot be drawn.
type overlay struct {
	Title   string
	Figure  *webplot.Figure
	Problem string
}

// WritePage writes the comparison as one self-contained HTML page, with the spectra from each
// side's points.csv overlaid. A spectrum that cannot be read is replaced by the reason.
func (c *Comparison) WritePage(w io.Writer) error {
	v := &view{Comparison: c, Rows: c.Differences}
	names := []string{""}
	if c.New.Campaign {
		v.Rows, names = c.Changes(), c.casesToDraw()
		v.Undrawn = max(len(names)-mostOverlays, 0)
		names = names[:len(names)-v.Undrawn]
	}
	for i, name := range names {
		drawn, err := c.overlays(name, fmt.Sprint("overlay", i), overlayPoints/len(names))
		if err != nil {
			drawn = []overlay{{Title: name, Problem: err.Error()}}
		}
		v.Overlays = append(v.Overlays, drawn...)
	}
	return page.Write(w, display.Stamped(display.Join(" · ", string(c.Outcome), c.New.Subject), c.Simulated), v)
}

// casesToDraw returns the cases with a check that changed, the gravest first, or else the one that lost most margin.
func (c *Comparison) casesToDraw() []string {
	shifted := slices.DeleteFunc(slices.Clone(c.Differences), func(d Difference) bool { return d.Check == "" })
	shift := func(d Difference) float64 {
		if d.Shift == nil {
			return 0
		}
		return float64(*d.Shift)
	}
	slices.SortStableFunc(shifted, func(a, b Difference) int {
		return cmp.Or(slices.Index(byGravity, a.Effect)-slices.Index(byGravity, b.Effect), cmp.Compare(shift(a), shift(b)))
	})
	var names []string
	for _, d := range shifted {
		if (d.Effect != Same || len(names) == 0) && !slices.Contains(names, d.Case) {
			names = append(names, d.Case)
		}
	}
	return names
}

func (f *Folder) readCase(name string) (*analysis.Result, error) {
	i := slices.IndexFunc(f.Cases, func(c reports.Case) bool { return c.Name == name })
	if i < 0 || !filepath.IsLocal(filepath.FromSlash(f.Cases[i].Folder)) {
		return nil, fmt.Errorf("%s does not hold the case's folder", f.Dir)
	}
	return readRun(filepath.Join(f.Dir, filepath.FromSlash(f.Cases[i].Folder)))
}

func (c *Comparison) overlays(name, id string, points int) ([]overlay, error) {
	old, err := c.Old.readCase(name)
	if err != nil {
		return nil, err
	}
	now, err := c.New.readCase(name)
	if err != nil {
		return nil, err
	}
	var all []overlay
	subframes := webplot.Subframes(now)
	for i, subframe := range subframes {
		d := overlaid(old, now, subframe, points/len(subframes))
		if len(d.Checks) == 0 {
			return nil, fmt.Errorf("%s has no judged points", c.New.Dir)
		}
		figure, err := d.Figure(fmt.Sprint(id, "-", i))
		if err != nil {
			return nil, err
		}
		all = append(all, overlay{Title: display.Join(" ", name, string(subframe)), Figure: &figure})
	}
	return all, nil
}

// overlaid plots the new readings under their limits, with the old ones behind them.
func overlaid(old, now *analysis.Result, subframe masks.Subframe, points int) *webplot.Data {
	d := webplot.FromResult(now, subframe, points)
	d.ChecksName = "New"
	d.Overlay("Old", webplot.FromResult(old, subframe, points))
	for _, profile := range masks.Profiles() {
		if profile.Name == now.Profile {
			d.ToneSpacing = profile.ToneSpacing
		}
	}
	return d
}
