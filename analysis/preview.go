package analysis

import (
	"cmp"
	"math"
	"slices"

	"psdbench/masks"
)

// Preview is one pass of sweeps beside the limits. It holds no verdict.
type Preview struct {
	// Spectrum is the corrected PSD, not thinned.
	Spectrum Spectrum
	// Checks has an entry for each selected mask check of the sub-frame. Its points are every reading
	// in the check's own bandwidth, and there are none where the sweeps are too coarse to serve it.
	Checks []PreviewCheck
}

// PreviewCheck is the readings of one check.
type PreviewCheck struct {
	Check  *masks.Check
	Points []Point
}

// NewPreview corrects the captures of one sub-frame and reads them as Judge does, but decides nothing.
// Where two overlap, the one that starts lower is shown.
func NewPreview(spec *masks.Spec, subframe masks.Subframe, captures []Capture, opts Options) (*Preview, error) {
	j, err := newJudge(spec, captures, opts)
	if err != nil {
		return nil, err
	}
	all := slices.DeleteFunc(j.byRole[Measure], func(s *series) bool { return s.Subframe != subframe })
	slices.SortStableFunc(all, func(a, b *series) int { return cmp.Compare(a.own.From, b.own.From) })
	p := &Preview{Spectrum: Spectrum{Subframe: subframe}}
	for _, s := range all {
		out := &p.Spectrum
		out.Freq, out.PSD = slices.Grow(out.Freq, len(s.freq)), slices.Grow(out.PSD, len(s.freq))
		for i, f := range s.freq {
			if n := len(out.Freq); s.own.Contains(f) && (n == 0 || f > out.Freq[n-1]) {
				out.add(f, s.psd[i])
			}
		}
	}
	for _, c := range j.selected() {
		if c.Subframe == subframe && c.Kind.HasMask() {
			p.Checks = append(p.Checks, PreviewCheck{c, previewPoints(c, all)})
		}
	}
	return p, nil
}

func previewPoints(c *masks.Check, all []*series) []Point {
	var points []Point
	for _, s := range all {
		for _, v := range s.views(c) {
			points = slices.Grow(points, v.st.end-v.st.first)
			for at, e := range v.readings() {
				p := Point{Freq: at, PSD: toPSD(e.psd), Noise: float32(deviation(e.shape))}
				p.Limit, p.Assumed = c.Limit(at)
				// An AC-coupled input reads low, so it can show an excess there but not a margin.
				flattered := s.ReadsLowBelow > 0 && at < s.ReadsLowBelow+c.MBW/2 && p.Margin() >= 0
				if n := len(points); !flattered && !math.IsNaN(float64(p.Margin())) && (n == 0 || at > points[n-1].Freq) {
					points = append(points, p)
				}
			}
		}
	}
	return points
}
