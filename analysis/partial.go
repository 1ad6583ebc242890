package analysis

import (
	"psdbench/masks"
	"psdbench/units"
)

// partialCentres is how many windows are tried within half an MBW of each end of a stretch.
const partialCentres = 8

// judgePartial judges the windows that reach past the ends of a saved trace, or into its holes. They can
// show a failure but not a pass: what was measured is over the limit even if the rest holds no power.
// A wideband average is left out, since a missing point makes it unknown. It reports whether any was over.
func (f *finding) judgePartial(s *series) (found bool) {
	c := f.check
	if s.Sweep != nil || s.bridge || s.direct(c) || c.RBW < c.MBW {
		return false
	}
	rule := f.ruleFor(s)
	for _, r := range c.Ranges {
		for _, st := range s.stretches(units.Span{From: r.From - c.MBW, To: r.To + c.MBW}, c.RBW) {
			has := s.cells(st.first, st.end)
			for _, end := range []struct {
				cell       int
				at, inward units.Hz
			}{{st.first, has.From, c.MBW}, {st.end - 1, has.To, -c.MBW}} {
				centres := overlap(overlap(r.Span, overlap(has, s.own)), reaching(end.at, end.inward/2))
				if centres.Width() < 0 || s.fills(c, end.cell) {
					continue
				}
				// Every one of these windows holds the end, so none has a limit under the mask there.
				if most := s.sum(st, overlap(has, reaching(end.at, end.inward))).sum / float64(c.MBW); toPSD(most) <= c.Mask.At(end.at+end.inward*1e-6) {
					continue
				}
				for k := range partialCentres + 1 {
					at := centres.From + centres.Width()*units.Hz(k)/partialCentres
					e := s.mean(s.sum(st, overlap(has, c.Window(at))), c.MBW)
					limit, _ := c.Limit(at)
					if r.Contains(at) && rule.side(reading{s, at, units.DB(limit - toPSD(e.psd)), e}) == over {
						f.newViewJudge(view{s, c, st, masks.Range{Span: centres}}).judge(at, e)
						found = true
					}
				}
			}
		}
	}
	return found
}

// reaching returns the span from f to f + by.
func reaching(f, by units.Hz) units.Span {
	return units.Span{From: min(f, f+by), To: max(f, f+by)}
}
