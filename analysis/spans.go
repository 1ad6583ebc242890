package analysis

import (
	"cmp"
	"slices"
	"sort"

	"psdbench/masks"
	"psdbench/units"
)

// spans is a set of frequencies: rising spans that do not touch.
type spans []units.Span

// slack absorbs the rounding of frequencies in exported files, some of which keep whole hertz only.
const slack units.Hz = 1

func union(parts ...spans) spans {
	all := slices.Concat(parts...)
	slices.SortFunc(all, func(a, b units.Span) int { return cmp.Compare(a.From, b.From) })
	var out spans
	for _, s := range all {
		if last := len(out) - 1; last >= 0 && s.From <= out[last].To+slack {
			out[last].To = max(out[last].To, s.To)
		} else {
			out = append(out, s)
		}
	}
	return out
}

// from returns the spans that end at or above f.
func (s spans) from(f units.Hz) spans {
	return s[sort.Search(len(s), func(i int) bool { return s[i].To >= f }):]
}

func (s spans) contains(f units.Hz) bool {
	rest := s.from(f)
	return len(rest) > 0 && rest[0].From <= f
}

// without returns s less the spans of cut. Slivers no wider than the slack go with the cut.
func (s spans) without(cut spans) spans {
	var out spans
	for _, span := range s {
		whole := true
		for _, c := range cut.from(span.From - slack) {
			if c.From > span.To+slack {
				break
			}
			if c.From-span.From > slack {
				out = append(out, units.Span{From: span.From, To: min(c.From, span.To)})
			}
			span.From, whole = max(span.From, c.To), false
		}
		if whole || span.Width() > slack {
			out = append(out, span)
		}
	}
	return out
}

func (s spans) within(bounds units.Span) spans {
	var out spans
	for _, span := range s.from(bounds.From) {
		if span.From > bounds.To {
			break
		}
		out = append(out, overlap(span, bounds))
	}
	return out
}

func (s spans) width() units.Hz {
	var total units.Hz
	for _, span := range s {
		total += span.Width()
	}
	return total
}

// overlap returns the common part of two spans. Its width is negative if they have none.
func overlap(a, b units.Span) units.Span {
	return units.Span{From: max(a.From, b.From), To: min(a.To, b.To)}
}

func rangesOf(c *masks.Check) spans {
	out := make(spans, len(c.Ranges))
	for i, r := range c.Ranges {
		out[i] = r.Span
	}
	return out
}
