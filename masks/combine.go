package masks

import (
	"math"
	"slices"

	"psdbench/units"
)

// source says where the segments of a mask come from.
type source struct {
	clause  string
	assumed bool
}

// through returns the mask that joins the points. Two points at one frequency are a step.
func (src source) through(points ...Point) Mask {
	var m Mask
	for i := 1; i < len(points); i++ {
		a, b := points[i-1], points[i]
		if b.Freq > a.Freq {
			m.segments = append(m.segments, Segment{
				From: a.Freq, To: b.Freq, FromLevel: a.PSD, ToLevel: b.PSD,
				LogFreq: b.LogFreq && a.PSD != b.PSD, Assumed: src.assumed, Clause: src.clause,
			})
		}
	}
	return m
}

// flat returns a constant mask.
func (src source) flat(level units.DBmPerHz, span units.Span) Mask {
	return src.through(pt(span.From, level), pt(span.To, level))
}

// pt is a point reached over linear frequency, and logPt one reached over log f.
func pt(f units.Hz, psd units.DBmPerHz) Point { return Point{Freq: f, PSD: psd} }

func logPt(f units.Hz, psd units.DBmPerHz) Point { return Point{Freq: f, PSD: psd, LogFreq: true} }

// join puts masks that follow each other end to end.
func join(parts ...Mask) Mask {
	var m Mask
	for _, part := range parts {
		m.segments = append(m.segments, part.segments...)
	}
	return m
}

// over returns the mask cut, or extended with its end levels, to exactly the span.
func (m Mask) over(span units.Span) Mask {
	var out Mask
	if span.Width() <= 0 || len(m.segments) == 0 {
		return out
	}
	hold := func(s Segment, from, to units.Hz) {
		if from < to {
			s = s.part(from, to)
			s.LogFreq = false
			out.segments = append(out.segments, s)
		}
	}
	first, last := m.segments[0], m.segments[len(m.segments)-1]
	hold(first, span.From, min(first.From, span.To))
	for _, s := range m.segments[m.find(span.From):] {
		from, to := max(s.From, span.From), min(s.To, span.To)
		if from >= to {
			break
		}
		out.segments = append(out.segments, s.part(from, to))
	}
	hold(last, max(last.To, span.From), span.To)
	return out.tidy()
}

// tidy makes one segment of neighbours that are flat at one level and have one source.
func (m Mask) tidy() Mask {
	var out []Segment
	for _, s := range m.segments {
		if n := len(out) - 1; n >= 0 && s.FromLevel == s.ToLevel && out[n].FromLevel == s.ToLevel &&
			out[n].ToLevel == s.ToLevel && out[n].Assumed == s.Assumed && out[n].Clause == s.Clause {
			out[n].To = s.To
			continue
		}
		out = append(out, s)
	}
	return Mask{out}
}

// patched returns the mask with each patch in its place. The patches rise and do not overlap.
func (m Mask) patched(patches ...Mask) Mask {
	rest := m.span()
	var parts []Mask
	for _, patch := range patches {
		if len(patch.segments) == 0 {
			continue
		}
		span := patch.span()
		span.From, span.To = max(span.From, rest.From), min(span.To, rest.To)
		if span.Width() > 0 {
			parts = append(parts, m.over(units.Span{From: rest.From, To: span.From}), patch.over(span))
			rest.From = span.To
		}
	}
	return join(append(parts, m.over(rest))...).tidy()
}

// shifted returns the mask moved by a number of decibels and cited as clause.
func (m Mask) shifted(by units.DB, clause string) Mask {
	out := m.Segments()
	for i := range out {
		out[i].FromLevel += units.DBmPerHz(by)
		out[i].ToLevel += units.DBmPerHz(by)
		out[i].Clause = clause
	}
	return Mask{out}
}

// lower returns min(a, b) over the span of a.
func lower(a, b Mask) Mask { return combine(a, b, -1) }

// higher returns max(a, b) over the span of a.
func higher(a, b Mask) Mask { return combine(a, b, +1) }

// combine walks both masks together, cuts them where either has a corner or they cross, and keeps
// from each stretch the one for which sign·level is greater. Of two equals it keeps a known one, then a.
func combine(a, b Mask, sign units.DBmPerHz) Mask {
	if len(a.segments) == 0 || len(b.segments) == 0 {
		return a
	}
	b = b.over(a.span())
	var out []Segment
	var previous *Segment
	from := a.segments[0].From
	for i, j := 0, 0; i < len(a.segments) && j < len(b.segments); {
		p, q := &a.segments[i], &b.segments[j]
		to := min(p.To, q.To)
		for _, cut := range append(crossings(p, q, from, to), to) {
			// A line and a log curve can touch at one frequency, so look at two.
			f1, f2 := from+(cut-from)/3, cut-(cut-from)/3
			lead := sign * (q.at(f1) - p.at(f1) + q.at(f2) - p.at(f2))
			winner := p
			if lead > sameLevel || lead > -sameLevel && p.Assumed && !q.Assumed {
				winner = q
			}
			if winner == previous {
				out[len(out)-1] = winner.part(out[len(out)-1].From, cut)
			} else {
				out = append(out, winner.part(from, cut))
			}
			previous, from = winner, cut
		}
		if p.To == to {
			i++
		}
		if q.To == to {
			j++
		}
	}
	return Mask{out}.tidy()
}

// sameLevel is the difference, in dB, below which two levels differ only by rounding.
const sameLevel = 1e-10

// crossings returns the frequencies strictly between from and to at which p and q cross, rising.
// Their difference is a + b·f + c·ln f, which turns only at f = −c/b, so there are at most two.
func crossings(p, q *Segment, from, to units.Hz) []units.Hz {
	gap := func(f units.Hz) float64 { return float64(p.at(f) - q.at(f)) }
	pb, pc := p.slopes()
	qb, qc := q.slopes()
	b, c := pb-qb, pc-qc
	bounds := []units.Hz{from, to}
	if turn := units.Hz(-c / b); turn > from && turn < to {
		bounds = []units.Hz{from, turn, to}
	}
	var found []units.Hz
	for i := 1; i < len(bounds); i++ {
		low, high := bounds[i-1], bounds[i]
		g1, g2 := gap(low), gap(high)
		if g1*g2 >= 0 || math.Abs(g1) < sameLevel || math.Abs(g2) < sameLevel {
			continue
		}
		if c == 0 {
			found = append(found, low+(high-low)*units.Hz(g1/(g1-g2)))
		} else {
			found = append(found, bisect(low, high, func(f units.Hz) bool { return gap(f)*g1 > 0 }))
		}
	}
	return slices.DeleteFunc(slices.Compact(found), func(f units.Hz) bool { return f <= from || f >= to })
}

// slopes returns the segment's slope in dB per hertz and in dB per unit of ln f. One of them is zero.
func (s *Segment) slopes() (perHz, perLn float64) {
	rise := float64(s.ToLevel - s.FromLevel)
	if s.LogFreq {
		return 0, rise / math.Log(float64(s.To/s.From))
	}
	return rise / float64(s.To-s.From), 0
}

// bisect returns, to the last bit, the frequency at which holds stops being true.
func bisect(low, high units.Hz, holds func(units.Hz) bool) units.Hz {
	for {
		mid := low + (high-low)/2
		switch {
		case mid <= low || mid >= high:
			return high
		case holds(mid):
			low = mid
		default:
			high = mid
		}
	}
}
