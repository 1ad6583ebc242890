package analysis

import (
	"cmp"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// judgeEqual compares the two sub-frames of a full-duplex line (G.9710 Q.2).
//
// Both are read through filters of one width, so that an edge lifts them alike. Where neither
// carries a signal, only noise would be compared, and the point counts as equal.
func (f *finding) judgeEqual() {
	expected := f.j.expectedLevel(f.j.spec.Transmissions[0])
	downstream := tiers(f.j.byRole[Measure], f.check, masks.FDS)
	upstream := tiers(f.j.byRole[Measure], f.check, masks.FUS)
	perMBW := units.Hz(2)
	if slices.ContainsFunc(f.j.byRole[Measure], func(s *series) bool { return s.shape == 0 && s.step < f.MBW/2 }) {
		perMBW = 10 // A saved trace has no noise to allow for, and its points are there to be judged.
	}
	for _, r := range f.check.Ranges {
		steps := max(math.Ceil(float64(r.Width()/f.MBW*perMBW)), 1)
		step := r.Width() / units.Hz(steps)
		for i := range int(steps) + 1 {
			at := r.From + step*units.Hz(i)
			a, b, ok := f.pairAt(at, downstream, upstream)
			if !ok || at-f.MBW/2 < max(a.s.ReadsLowBelow, b.s.ReadsLowBelow) {
				continue
			}
			f.covered = append(f.covered, overlap(r.Span, units.Span{From: at - step/2, To: at + step/2}))
			if b.psd > a.psd {
				a, b = b, a
			}
			if toPSD(a.psd) >= expected(at)-units.DBmPerHz(signalWithin) {
				f.compare(a, b)
			}
		}
	}
	f.covered = union(f.covered)
}

// pairAt returns the least noisy pair of readings at one RBW and detector, and of equal pairs the one that differs most.
func (f *finding) pairAt(at units.Hz, downstream, upstream [][]*series) (a, b reading, found bool) {
	read := func(groups [][]*series) (out []reading) {
		for _, tier := range groups {
			for _, s := range tier {
				if !s.own.Contains(at) || s.bridge && len(out) > 0 {
					continue
				}
				if e, ok := s.readingAt(f.check, at); ok {
					out = append(out, reading{s: s, at: at, estimate: e})
				}
			}
		}
		return out
	}
	others := read(upstream)
	for _, x := range read(downstream) {
		for _, y := range others {
			if f.alike(x.s, y.s) && (!found || betterPair(x, y, a, b)) {
				a, b, found = x, y, true
			}
		}
	}
	return a, b, found
}

// alike reports whether two series err alike, beside an edge and by their detectors.
func (f *finding) alike(a, b *series) bool {
	filters := math.Abs(float64(a.RBW-b.RBW)) <= 0.05*float64(a.RBW) || !a.direct(f.check) && !b.direct(f.check) && a.Sweep == nil
	return filters && a.Detector.like(b.Detector)
}

// betterPair reports whether x and y decide over a and b.
func betterPair(x, y, a, b reading) bool {
	return cmp.Or(
		first(!x.s.Mixed && !y.s.Mixed, !a.s.Mixed && !b.s.Mixed),
		first(x.s.Detector.unbiased(), a.s.Detector.unbiased()),
		cmp.Compare(min(a.shape, b.shape), min(x.shape, y.shape)),
		first(x.shape == 0 && max(x.psd/y.psd, y.psd/x.psd) > max(a.psd/b.psd, b.psd/a.psd), false),
	) < 0
}

func (f *finding) compare(higher, lower reading) {
	p := Point{Freq: higher.at, PSD: toPSD(higher.psd), Limit: toPSD(lower.psd) + units.DBmPerHz(f.check.Tolerance), Assumed: f.Assumed}
	r := higher
	r.margin = p.Margin()
	if r.shape = 0; higher.shape > 0 && lower.shape > 0 {
		r.shape = 1 / (1/higher.shape + 1/lower.shape)
	}
	p.Noise = float32(deviation(r.shape))
	keepWorse(&f.worst, r)
	above, below := bounds(r.shape, f.ruleFor(r.s).z)
	switch {
	case higher.s.Mixed:
		keepWorse(&f.open[mixedSignal], r)
	case lower.s.Mixed:
		r.s = lower.s
		keepWorse(&f.open[mixedSignal], r)
	case r.margin >= above:
	case r.margin < -below:
		keepWorse(&f.failure, r)
		p.Failed = true
	default:
		keepWorse(&f.open[tooNoisy], r)
		if above > settled {
			f.doubt(r, MoreDwell, growth(float64(above), math.Abs(float64(r.margin))/1.5))
		}
	}
	f.Points = append(f.Points, p)
}
