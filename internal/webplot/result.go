package webplot

import (
	"math"
	"slices"
	"sort"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/masks"
	"psdbench/units"
)

// Subframes lists a result's sub-frames. A line that is not full duplex has one, with no name.
func Subframes(r *analysis.Result) []masks.Subframe {
	var all []masks.Subframe
	for i := range r.Checks {
		if c := &r.Checks[i]; c.Kind.HasMask() && !slices.Contains(all, c.Subframe) {
			all = append(all, c.Subframe)
		}
	}
	switch {
	case len(all) > 0:
		return all
	case r.Spec == nil:
		return []masks.Subframe{""}
	}
	for _, t := range r.Spec.Transmissions {
		all = append(all, t.Subframe)
	}
	return all
}

// FromResult returns the plot of one sub-frame of a result, thinned to about maxPoints, which take
// up to 9 bytes each in JSON. Thinning keeps the least margin of every stretch that it shortens.
// If the result has no Spec, the limits are drawn from its points.
func FromResult(r *analysis.Result, subframe masks.Subframe, maxPoints int) *Data {
	d := &Data{Title: display.Join(" ", r.Standard, r.Profile, string(r.Direction), string(subframe))}
	ranges := map[string][]masks.Range{}
	if r.Spec != nil {
		d = FromSpec(r.Spec, subframe)
		for i := range r.Spec.Checks {
			ranges[r.Spec.Checks[i].Name] = r.Spec.Checks[i].Ranges
		}
	}
	d.Simulated = r.Simulated
	for _, s := range r.Spectra {
		if s.Subframe == subframe {
			d.Spectrum = Peaks(s.Freq, s.PSD, maxPoints/3)
		}
	}

	var checks []*analysis.CheckResult
	var sizes []int
	for i := range r.Checks {
		if c := &r.Checks[i]; len(c.Points) > 0 && (c.Subframe == subframe || c.Kind == masks.FDXEqual) {
			checks, sizes = append(checks, c), append(sizes, len(c.Points))
		}
	}
	share := fairShare(sizes, maxPoints-len(d.Spectrum.Freq))
	for _, c := range checks {
		d.Checks = append(d.Checks, judged(c, ranges[c.Name], share))
	}
	if r.Spec == nil {
		d.frameFromPoints()
	}
	return d
}

func isAverage(kind masks.Kind) bool {
	return kind == masks.NotchW || kind == masks.LESMW || kind == masks.HighBandW
}

func judged(c *analysis.CheckResult, ranges []masks.Range, share int) Judged {
	room := min(len(c.Points), share) + 8
	j := Judged{
		Name: c.Name, Kind: c.Kind, Average: isAverage(c.Kind), MarginOnly: !c.Kind.HasMask(),
		Freq: make(Freqs, 0, room), Limit: make(Levels, 0, room), Margin: make(Levels, 0, room), Flags: make([]Flag, 0, room),
	}
	runs := unbroken(c, ranges)
	if len(runs) > max(share/4, 1) {
		runs = [][]analysis.Point{c.Points} // The gaps are too many to keep, and too small to see.
	}
	for i, run := range runs {
		if i > 0 {
			j.add(analysis.Point{Freq: run[0].Freq, Limit: run[0].Limit, PSD: units.DBmPerHz(math.NaN())})
		}
		j.addThinned(run, stride(len(c.Points), share))
	}
	j.Worst = worstMark(c, &j)
	return j
}

// unbroken splits a check's points where one is missing, and where the check has a hole.
func unbroken(c *analysis.CheckResult, ranges []masks.Range) [][]analysis.Point {
	var runs [][]analysis.Point
	start := 0
	for i := range c.Points {
		p := &c.Points[i]
		missing := !display.Finite(p.Margin())
		apart := i > 0 && c.MBW > 0 && p.Freq-c.Points[i-1].Freq > 1.1*c.MBW
		for len(ranges) > 1 && p.Freq >= ranges[1].From {
			ranges, apart = ranges[1:], true
		}
		if !missing && !apart {
			continue
		}
		if i > start {
			runs = append(runs, c.Points[start:i])
		}
		if start = i; missing {
			start++
		}
	}
	if start < len(c.Points) {
		runs = append(runs, c.Points[start:])
	}
	return runs
}

func (j *Judged) add(p analysis.Point) {
	var flags Flag
	if p.Assumed {
		flags |= Assumed
	}
	if p.Failed {
		flags |= Failed
	}
	j.Freq, j.Limit = append(j.Freq, float64(p.Freq)), append(j.Limit, float64(p.Limit))
	j.Margin, j.Flags = append(j.Margin, float64(p.Margin())), append(j.Flags, flags)
}

// worstMark returns the worst point as the result states it, so that plots and tables agree, or else the worst one kept.
func worstMark(c *analysis.CheckResult, j *Judged) *Mark {
	if c.WorstAt != nil && c.WorstMargin != nil && display.Finite(*c.WorstMargin) {
		i := sort.Search(len(c.Points)-1, func(i int) bool { return c.Points[i].Freq >= *c.WorstAt })
		if display.Finite(c.Points[i].Limit) {
			return &Mark{Freq: *c.WorstAt, Limit: c.Points[i].Limit, Margin: *c.WorstMargin}
		}
	}
	var worst *Mark
	for i, margin := range j.Margin {
		if display.Finite(margin) && (worst == nil || units.DB(margin) < worst.Margin) {
			worst = &Mark{Freq: units.Hz(j.Freq[i]), Limit: units.DBmPerHz(j.Limit[i]), Margin: units.DB(margin)}
		}
	}
	return worst
}

// frameFromPoints stands in for FromSpec where only the judged points are known.
func (d *Data) frameFromPoints() {
	for i := range d.Checks {
		j := &d.Checks[i]
		if len(j.Freq) == 0 || j.MarginOnly {
			continue
		}
		span := units.Span{From: units.Hz(j.Freq[0]), To: units.Hz(j.Freq[len(j.Freq)-1])}
		if len(d.Regions) == 0 {
			d.Span = span
		}
		d.From, d.To = min(d.From, span.From), max(d.To, span.To)
		d.Regions = append(d.Regions, Region{Name: j.Name, Span: around(span, 0.1)})
		d.Limits = append(d.Limits, j.limitWhere(0))
		d.AssumedLimits = append(d.AssumedLimits, j.limitWhere(Assumed))
		d.Log = d.Log || j.Kind == masks.HighBandW
	}
	if d.Log {
		d.From = max(d.From, LowestLog)
	}
	d.To = max(d.To, d.From+units.KHz)
}

// limitWhere returns the limit at the points whose Assumed flag is as given, less those that lie on a straight line.
func (j *Judged) limitWhere(assumed Flag) Curve {
	var c Curve
	wanted := func(i int) bool {
		return i >= 0 && i < len(j.Freq) && j.Flags[i]&Assumed == assumed && display.Finite(j.Margin[i])
	}
	for i, f := range j.Freq {
		n := len(c.Freq)
		switch {
		case !wanted(i):
			if wanted(i - 1) {
				c.add(units.Hz(f), units.DBmPerHz(math.NaN()))
			}
		case !wanted(i-1) || !wanted(i+1) || math.Abs(j.Limit[i+1]-c.Level[n-1]) > 0.02:
			c.add(units.Hz(f), units.DBmPerHz(j.Limit[i]))
		}
	}
	return c
}

// Overlay adds the readings of another plot as traces of one name.
func (d *Data) Overlay(name string, other *Data) {
	for i := range other.Checks {
		j := &other.Checks[i]
		t := Trace{Name: name, Check: j.Name, Curve: Curve{Freq: j.Freq}, Margin: j.Margin}
		if !j.MarginOnly {
			t.Level = j.levels()
		}
		d.Traces = append(d.Traces, t)
	}
	d.Simulated = d.Simulated || other.Simulated
	if len(other.Checks) > 0 {
		d.From, d.To = min(d.From, other.From), max(d.To, other.To)
	}
}
