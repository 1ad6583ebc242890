package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"psdbench/masks"
	"psdbench/units"
)

// explainGaps says what was not measured, and why. It returns no advice if nothing is missing
// beyond what the user waived.
func (f *finding) explainGaps() advice {
	gaps := rangesOf(f.check).without(f.covered)
	reach := f.j.Reach
	for i := range f.j.captures {
		reach.ReadsLowBelow = max(reach.ReadsLowBelow, f.j.captures[i].ReadsLowBelow)
	}
	spots := reach.BlindSpots(f.check)
	// What one waiver covers needs no second one.
	slices.SortStableFunc(spots, func(a, b BlindSpot) int {
		return first(slices.Contains(f.j.Waive, a.Name), slices.Contains(f.j.Waive, b.Name))
	})
	var a advice
	for _, spot := range spots {
		lost := gaps.within(spot.Span)
		if lost.width() == 0 {
			continue
		}
		gaps = gaps.without(spans{spot.Span})
		if slices.Contains(f.j.Waive, spot.Name) {
			f.waived = append(f.waived, fmt.Sprintf("%s: %v waived as %s, since %s.", f.Name, lost, spot.Name, spot.Why))
			continue
		}
		a.reason = join(a.reason, fmt.Sprintf("Not measured from %v: %s.", lost, spot.Why))
		a.remedy = join(a.remedy, fmt.Sprintf("%s, or accept the gap with waive: [%s] in the bench file.", spot.Remedy, spot.Name))
	}
	if len(gaps) > 0 {
		a.reason = join(a.reason, fmt.Sprintf("Not measured from %v%s.", gaps, f.whyUnusable(gaps)))
		a.remedy = join(a.remedy, f.nextSweep(gaps))
	}
	f.void = a.reason == "" && len(f.waived) > 0 && f.worst == nil
	return a
}

// String lists the first few spans.
func (s spans) String() string {
	const most = 3
	var parts []string
	for _, span := range s[:min(len(s), most)] {
		parts = append(parts, span.String())
	}
	if len(s) > most {
		parts = append(parts, fmt.Sprintf("%d more places", len(s)-most))
	}
	return strings.Join(parts, " and ")
}

// whyUnusable says what is wrong with the data that does lie in the gaps, if any does.
func (f *finding) whyUnusable(gaps spans) string {
	for i := range f.j.captures {
		c := &f.j.captures[i]
		if c.Overloaded && c.Role == Measure && len(c.Freq) > 0 && gaps.within(units.Span{From: c.Freq[0], To: c.Freq[len(c.Freq)-1]}).width() > 0 {
			return ": the input was overloaded or clipped"
		}
	}
	finest, holed := units.Hz(math.Inf(1)), false
	for _, s := range f.j.byRole[Measure] {
		if in := gaps.within(s.own); !s.bridge && (s.Subframe == f.Subframe || f.Kind == masks.FDXEqual) && in.width() > f.MBW {
			resolution := s.resolutionIn(units.Span{From: in[0].From, To: in[len(in)-1].To})
			finest = min(finest, resolution)
			holed = holed || s.holed && resolution <= tolerance*f.check.RBW
		}
	}
	switch {
	case holed:
		return ": points are missing"
	case finest > tolerance*f.check.RBW && !math.IsInf(float64(finest), 0):
		return fmt.Sprintf(": the data there resolves %v, and the check needs %v", units.Hz(math.Round(float64(finest))), f.check.RBW)
	default:
		return ""
	}
}

// nextSweep describes one sweep that would fill the gaps.
func (f *finding) nextSweep(gaps spans) string {
	rbw := f.check.RBW
	down := func(x units.Hz) units.Hz { return rbw * units.Hz(math.Floor(float64(x/rbw))) }
	span := units.Span{From: gaps[0].From, To: gaps[len(gaps)-1].To}
	if rbw < f.MBW {
		span = units.Span{From: f.check.Window(span.From).From, To: f.check.Window(span.To).To}
	}
	span = units.Span{From: down(span.From), To: -down(-span.To)}
	how := ""
	switch {
	case f.Kind == masks.FDXEqual:
		how = ", gated on each sub-frame"
	case f.Subframe != "":
		how = ", gated on " + string(f.Subframe)
	}
	return fmt.Sprintf("Sweep %v with an RBW of %v, at least %.0f points and the RMS detector%s.", span, rbw, float64(span.Width()/rbw)+1, how)
}
