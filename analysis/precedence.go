package analysis

import (
	"cmp"
	"slices"

	"psdbench/masks"
)

// candidate is a series that may serve a check. It is narrow if it resolves a tenth of the MBW.
type candidate struct {
	*series
	narrow bool
}

// precedence orders the series that could serve check c at one frequency, the deciding one first:
// a reading of the transmitter alone, an unbiased detector, better settings, a narrow RBW summed
// over the window (which a steep edge cannot lift), and then the longer dwell. A bridge only fills gaps.
func precedence(c *masks.Check, a, b candidate) int {
	byKind := cmp.Or(
		first(!a.bridge, !b.bridge),
		first(a.gated(), b.gated()),
		// Among sweeps, being mixed follows from where a span starts, which says nothing of one point.
		first(!a.Mixed || a.Sweep != nil, !b.Mixed || b.Sweep != nil),
		first(a.Detector.unbiased(), b.Detector.unbiased()),
	)
	if c.Kind == masks.Power {
		return cmp.Or(byKind, cmp.Compare(b.density(), a.density()))
	}
	return cmp.Or(byKind, cmp.Compare(b.Rank, a.Rank), first(a.narrow, b.narrow), cmp.Compare(b.density(), a.density()))
}

// first sorts true before false.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

func (d Detector) unbiased() bool { return d == RMS || d == UnknownDetector }

func (d Detector) like(other Detector) bool { return d == other || d.unbiased() && other.unbiased() }

// tiers returns the series of one sub-frame that may serve check c, in groups of equal precedence, the deciding group first.
func tiers(all []*series, c *masks.Check, subframe masks.Subframe) [][]*series {
	var able []candidate
	for _, s := range all {
		if s.Subframe == subframe && s.RBW <= tolerance*c.RBW && overlap(s.own, c.Span()).Width() >= -s.step {
			able = append(able, candidate{s, c.MBW == c.RBW && s.resolutionIn(c.Span()) <= tolerance*c.MBW/10})
		}
	}
	slices.SortStableFunc(able, func(a, b candidate) int { return precedence(c, a, b) })
	var out [][]*series
	for i, s := range able {
		if i == 0 || precedence(c, able[i-1], s) != 0 {
			out = append(out, nil)
		}
		out[len(out)-1] = append(out[len(out)-1], s.series)
	}
	return out
}
