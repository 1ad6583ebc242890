package analysis

import "psdbench/units"

// drift is how much lower a later sweep may read, beyond the noise of both, before the two disagree.
const drift units.DB = 1

// recall looks at a reading that another has superseded. More dwell or a narrower RBW
// refines a reading, but cannot undo one that was over the limit beyond its noise: if the same
// input setting then reads much less, the exceedance came and went, and the check cannot pass.
// A saved trace at 1 MHz is left alone, since taking a finer one there is the remedy that is asked for.
func (f *finding) recall(s *series, at units.Hz, e estimate, rule rule) {
	if s.Mixed || s.Sweep == nil && (s.shape > 0 || s.bridge || !s.Detector.unbiased() || f.MBW >= units.MHz) {
		return
	}
	limit, _ := f.check.Limit(at)
	r := reading{s, at, units.DB(limit - toPSD(e.psd)), e}
	if r.margin >= 0 || f.open[unsteady] != nil && r.margin >= f.open[unsteady].margin {
		return
	}
	if rule.z = f.j.z; rule.side(r) != over {
		return
	}
	_, below := bounds(e.shape, f.j.z)
	least := e.psd / (below + drift).Ratio()
	for _, later := range f.deciding {
		if !later.own.Contains(at) || later.gated() != s.gated() || !s.sameInput(later) {
			continue
		}
		span, bound := f.check.Window(at), least
		switch {
		case later.RBW != s.RBW || s.Sweep == nil:
			// The first filter also took in what lies beside the window.
			beyond := r
			if beyond.psd = least / coarseAllowance.Ratio(); toPSD(beyond.psd) <= limit || f.leaksFromEdge(beyond) {
				continue
			}
			bound = beyond.psd
		case s.direct(f.check):
			span = units.Span{From: at - s.step/2, To: at + s.step/2}
		}
		if again, ok := later.meanOver(span, f.check.RBW); ok {
			if above, _ := bounds(again.shape, f.j.z); again.psd*above.Ratio() < bound {
				keepWorse(&f.open[unsteady], r)
				return
			}
		}
	}
}
