package analysis

import (
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// slab is a piece of the band with its mean density.
type slab struct {
	span units.Span
	s    *series
	estimate
}

func (b slab) milliwatts() float64 { return b.psd * float64(b.span.Width()) }

// slabs cuts the ranges of c into pieces that one series each answers for: the one with
// precedence, and among equals the one that reads highest. A width above zero caps their size.
func slabs(all []*series, c *masks.Check, subframe masks.Subframe, width units.Hz) []slab {
	var out []slab
	left := rangesOf(c)
	for _, tier := range tiers(all, c, subframe) {
		var cuts []units.Hz
		var has spans
		for _, s := range tier {
			for _, st := range s.stretches(c.Span(), c.RBW) {
				if span := overlap(s.cells(st.first, st.end), s.own); span.Width() > 0 {
					has, cuts = append(has, span), append(cuts, span.From, span.To, s.ReadsLowBelow)
				}
			}
		}
		has = union(has)
		for _, open := range left {
			cuts = append(cuts, open.From, open.To)
			for f := open.From + width; width > 0 && f < open.To; f += width {
				cuts = append(cuts, f)
			}
		}
		slices.Sort(cuts)
		for i := 1; i < len(cuts); i++ {
			span := units.Span{From: cuts[i-1], To: cuts[i]}
			if middle := (span.From + span.To) / 2; span.Width() > slack && left.contains(middle) && has.contains(middle) {
				out = appendHighest(out, tier, span, c.RBW)
			}
		}
		left = left.without(has)
	}
	return out
}

func appendHighest(out []slab, tier []*series, span units.Span, rbw units.Hz) []slab {
	best := slab{span: span}
	for _, s := range tier {
		if e, ok := s.meanOver(span, rbw); ok && (best.s == nil || e.psd > best.psd) {
			best.s, best.estimate = s, e
		}
	}
	if best.s == nil {
		return out
	}
	return append(out, best)
}

// judgePower integrates the PSD over the band (G.9700 7.4). A part of the band can show a failure, but not a pass.
func (f *finding) judgePower() {
	f.MaxPower = new(f.check.MaxPower)
	var total, variance, mixed float64
	var main slab
	for _, b := range slabs(f.j.byRole[Measure], f.check, f.Subframe, 0) {
		p := b.milliwatts()
		total += p
		if b.shape > 0 {
			variance += p * p / b.shape
		}
		if b.s.Mixed {
			mixed += p
		}
		if b.span.From >= b.s.ReadsLowBelow {
			f.covered = append(f.covered, b.span)
		}
		if main.s == nil || p > main.milliwatts() {
			main = b
		}
		f.Gated = f.Gated && b.s.gated()
	}
	if f.covered = union(f.covered); main.s == nil {
		return
	}
	f.Power = new(units.DBm(units.Decibels(total)))
	r := reading{s: main.s, at: (main.span.From + main.span.To) / 2, margin: units.DB(f.check.MaxPower - *f.Power)}
	r.psd = total / float64(f.Width())
	if variance > 0 {
		r.shape = total * total / variance
	}
	keepWorse(&f.worst, r)
	rule := f.ruleFor(main.s)
	switch side := rule.side(r); {
	case side == over && total-mixed <= f.check.MaxPower.Milliwatts():
		keepWorse(&f.open[mixedSignal], r)
	case side != under:
		f.weigh(r, rule, side)
	}
}
