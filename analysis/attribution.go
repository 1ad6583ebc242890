package analysis

import (
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

const (
	// worthStepping is the number of samples after which a reading that is still near its limit is
	// tried at other attenuations, before more time goes into it.
	worthStepping = 200
	// worthChanging is the least by which another attenuation must read lower to be adopted.
	worthChanging units.DB = 0.3
)

// stepped is one point as read at three attenuations, the deciding reading first.
type stepped [3]reading

// steps finds the two Step readings that go with r.
func (f *finding) steps(r reading) (stepped, bool) {
	all := []reading{r}
	for _, s := range slices.Backward(f.j.byRole[Step]) {
		if !s.own.Contains(r.at) || s.Rank != r.s.Rank || s.RBW != r.s.RBW || s.Subframe != r.s.Subframe ||
			s.gated() != r.s.gated() || s.Sweep == nil || s.Sweep.Preamp != r.s.Sweep.Preamp {
			continue
		}
		taken := slices.ContainsFunc(all, func(x reading) bool { return x.s.Sweep.Attenuation == s.Sweep.Attenuation })
		if e, ok := s.readingAt(f.check, r.at); ok && !taken {
			all = append(all, reading{s: s, at: r.at, estimate: e})
		}
		if len(all) == 3 {
			return stepped(all), true
		}
	}
	return stepped{}, false
}

// signal returns the part of the reading that does not move with the attenuation, and its standard deviation.
//
// With the attenuation a as a power ratio, a reading is S + n·a + d/a: the signal, the analyzer's
// noise and its second-order distortion. So a·reading is a parabola in a whose linear term is S.
// Third-order distortion, d/a², only makes this S lower, so it never makes a false failure.
func (st stepped) signal() (psd, deviation float64) {
	var a [3]float64
	for i, r := range st {
		a[i] = (r.s.Sweep.Attenuation - st[0].s.Sweep.Attenuation).Ratio()
	}
	var variance float64
	for i, r := range st {
		p, q := a[(i+1)%3], a[(i+2)%3]
		term := -a[i] * (p + q) / ((a[i] - p) * (a[i] - q)) * r.psd
		psd += term
		variance += term * term / max(r.shape, 1)
	}
	return psd, math.Sqrt(variance)
}

// better returns an attenuation that reads clearly lower than the deciding one.
func (st stepped) better() (units.DB, bool) {
	best := st[1]
	if st[2].psd < best.psd {
		best = st[2]
	}
	noise := units.DB(math.Hypot(float64(deviation(st[0].shape)), float64(deviation(best.shape))))
	return best.s.Sweep.Attenuation, units.Decibels(st[0].psd/best.psd) > worthChanging+2*noise
}

// attribute reports whether a swept exceedance has been shown not to be the analyzer's own.
// If not, it records why, and what would show it.
func (f *finding) attribute(r reading, rule rule) bool {
	limit := rule.failsAbove(r)
	st, ok := f.steps(r)
	if f.Kind == masks.Power || !ok && f.j.OtherLine {
		if f.overNominalFloor(r, rule) {
			return true
		}
		keepWorse(&f.open[notAttributed], r)
		return false
	}
	if !ok {
		keepWorse(&f.open[notAttributed], r)
		f.doubt(r, AttenuationSteps, firstSteps(r, limit, f.j.z))
		return false
	}
	signal, spread := st.signal()
	attenuation, isBetter := st.better()
	switch {
	case signal-f.j.z*spread > limit:
		return true
	case isBetter:
		keepWorse(&f.open[analyzersOwn], r)
		f.doubt(r, OtherAttenuation, 1).Attenuation = attenuation
	case signal+2*spread < limit:
		keepWorse(&f.open[analyzersOwn], r)
		f.doubt(r, OtherAttenuation, 1).Attenuation = r.s.Sweep.Attenuation
	default:
		keepWorse(&f.open[notAttributed], r)
		if units.Decibels(1+f.j.z*spread/r.psd) > settled {
			d := f.doubt(r, AttenuationSteps, growth((f.j.z+2)*spread, math.Abs(signal-limit)))
			d.Likely = signal-2*spread > limit
		}
	}
	return false
}

// failsAbove returns the density, in mW/Hz, over which the signal behind x fails.
func (r rule) failsAbove(x reading) float64 {
	return x.psd * (x.margin + r.guard(x.at) + r.mayAdd).Ratio()
}

// overNominalFloor reports whether r still fails without the noise that its analyzer is expected
// to add. Twice the nominal floor allows for one at the end of its data sheet.
func (f *finding) overNominalFloor(r reading, rule rule) bool {
	return r.psd-2*f.nominalFloor(r) > rule.failsAbove(r)
}

// nominalFloor returns the noise that the analyzer is expected to add to a swept reading, in mW/Hz at the U interface.
func (f *finding) nominalFloor(r reading) float64 {
	floor := (r.s.Sweep.Floor + units.DBmPerHz(f.j.Path.Loss(r.at))).MilliwattsPerHz()
	if !r.s.gated() {
		floor /= r.s.Duty
	}
	return floor
}

// firstSteps returns the factor on the dwell with which the first steps are likely to settle an exceedance.
// The signal that they give has about twice the deviation of one reading.
func firstSteps(r reading, limit, z float64) float64 {
	spread := 2 * (z + 2) * r.psd / math.Sqrt(max(r.shape, 1))
	if room := r.psd - limit; spread > room {
		return growth(spread, room)
	}
	return 1
}

// weighNear deals with a swept reading that is too close to its limit to call.
func (f *finding) weighNear(r reading, rule rule) {
	keepWorse(&f.open[rule.nearCause(r)], r)
	more := rule.moreDwell(r)
	if f.Kind != masks.Power && r.shape >= worthStepping {
		st, ok := f.steps(r)
		if !ok {
			f.doubt(r, AttenuationSteps, 1)
			return
		}
		if attenuation, isBetter := st.better(); isBetter {
			f.doubt(r, OtherAttenuation, 1).Attenuation = attenuation
			return
		}
	}
	if more > 0 {
		f.doubt(r, MoreDwell, more)
	}
}
