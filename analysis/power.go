package analysis

import (
	"math"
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

// powerSlabs cuts up the band. What is left over goes to the saved traces whose filters reach it:
// the last point of a sweep has read half an RBW further, however close the points lie.
func (f *finding) powerSlabs() []slab {
	all := f.j.byRole[Measure]
	out := slabs(all, f.check, f.Subframe, 0)
	var has spans
	for _, b := range out {
		has = append(has, b.span)
	}
	left := rangesOf(f.check).without(union(has))
	for _, s := range slices.Concat(tiers(all, f.check, f.Subframe)...) {
		if s.Sweep != nil || s.bridge {
			continue
		}
		for _, i := range []int{s.cellAt(s.own.From + slack/2), s.cellAt(s.own.To - slack/2)} {
			read := units.Span{From: s.freq[i] - s.RBW/2, To: s.freq[i] + s.RBW/2}
			for _, span := range left.within(read) {
				if span.Width() > slack && overlap(span, s.own).Width() <= slack && !math.IsNaN(s.psd[i]) {
					out, left = append(out, slab{span, s, estimate{s.psd[i], s.shape}}), left.without(spans{span})
				}
			}
		}
	}
	return out
}

// judgePower integrates the PSD over the band (G.9700 7.4). A part of the band can show a failure, but not a pass.
func (f *finding) judgePower() {
	f.MaxPower = new(f.check.MaxPower)
	// most is the power that the readings allow, given that some detectors read low.
	var total, most, variance, mixed float64
	var main, lowest slab
	for _, b := range f.powerSlabs() {
		p := b.milliwatts()
		total, most = total+p, most+p*b.s.Detector.mayHide().Ratio()
		if lowest.s == nil || b.s.Detector.mayHide() > lowest.s.Detector.mayHide() {
			lowest = b
		}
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
	if rule.mayHide = units.Decibels(most / total); main.s.Sweep == nil && r.margin >= 0 {
		r.s = lowest.s // Its detector is the one to name, if the margin is too small.
	}
	switch side := rule.side(r); {
	case side == over && total-mixed <= f.check.MaxPower.Milliwatts():
		keepWorse(&f.open[mixedSignal], r)
	case side != under:
		f.weigh(r, rule, side)
	}
}
