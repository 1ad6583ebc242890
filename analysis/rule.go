package analysis

import (
	"math"

	"psdbench/masks"
	"psdbench/units"
)

const (
	// logAverageBias is how low the mean of a noise-like signal reads when averaged in dB.
	logAverageBias units.DB = 2.51
	// coarseAllowance is the most by which a Gaussian filter can miss what lies inside the
	// rectangular window: it is 3 dB down at the window's edge.
	coarseAllowance units.DB = 3
	// settled is the width of confidence bound past which more dwell is not worth its time.
	settled units.DB = 0.1
)

// side is where a reading lies, once everything that it might be off by is allowed for.
type side int

const (
	under side = iota
	near
	over
)

// rule is the decision rule for the readings of one series in one check.
type rule struct {
	f *finding
	// z is zero if readings are compared as they stand.
	z float64
	// mayHide is how far the truth can lie above a reading, noise apart, and mayAdd how far below.
	mayHide, mayAdd units.DB
	// coarse marks a sweep at an MBW of 1 MHz, which only a narrow RBW can settle when it is close.
	coarse bool
}

func (f *finding) ruleFor(s *series) rule {
	r := rule{f: f, z: f.j.z, mayHide: s.Detector.mayHide()}
	if f.j.AsRead {
		r.z = 0
	}
	if !s.gated() && f.j.timing.continuous() {
		r.mayAdd = -units.Decibels(s.Duty)
	}
	if s.Sweep == nil || f.Kind == masks.Power || !s.direct(f.check) {
		return r
	}
	r.coarse = f.MBW >= units.MHz
	switch {
	case r.coarse:
		r.mayHide += coarseAllowance
	case !f.j.AsRead || s.step > s.RBW/(FinestGrid-1):
		r.mayHide += scallop(s.step, s.RBW)
	}
	return r
}

// mayHide returns how low the detector can read a noise-like signal.
func (d Detector) mayHide() units.DB {
	switch d {
	case LogAverage:
		return logAverageBias
	case Minimum:
		return units.DB(math.Inf(1))
	default:
		return 0
	}
}

func (r rule) guard(at units.Hz) units.DB {
	if !r.f.j.GuardBand {
		return 0
	}
	if r.f.Kind == masks.Power {
		return r.f.j.Budget.expanded(r.f.Span, 0)
	}
	return r.f.j.Budget.expanded(units.Span{From: at, To: at}, 0)
}

// side is written so that a NaN is never under its limit.
func (r rule) side(x reading) side {
	above, below := bounds(x.shape, r.z)
	guard := r.guard(x.at)
	switch {
	case x.margin >= guard+above+r.mayHide-roundoff:
		return under
	case x.margin < -guard-below-r.mayAdd:
		return over
	default:
		return near
	}
}

// roundoff keeps a level exactly on its limit from failing by the error of a trip through linear power.
const roundoff units.DB = 1e-9

// nearCause says why a reading is near its limit.
func (r rule) nearCause(x reading) cause {
	above, below := bounds(x.shape, r.z)
	guard := r.guard(x.at)
	switch {
	case x.margin >= guard+above && (x.s.Detector == LogAverage || x.s.Detector == Minimum):
		return biasedDetector
	case x.margin+below < guard && x.margin-above > -guard:
		return guardBand
	case r.coarse:
		return tooCoarse
	default:
		return tooNoisy
	}
}

// moreDwell returns by how much to lengthen the dwell so that a near reading is likely to be settled,
// or zero if no dwell will do it.
func (r rule) moreDwell(x reading) float64 {
	above, _ := bounds(x.shape, r.z)
	switch {
	case r.nearCause(x) == guardBand:
		return 0
	case above <= settled && x.s.direct(r.f.check) && x.s.step > x.s.RBW/(FinestGrid-1) && r.f.Kind != masks.Power:
		return 1 // The finer grid is enough.
	case above <= settled:
		return 0
	}
	room := math.Abs(math.Abs(float64(x.margin)) - float64(r.guard(x.at)))
	if x.margin > 0 && x.s.direct(r.f.check) {
		room -= float64(scallop(1, FinestGrid))
	}
	return growth(float64(deviation(x.shape))*(r.z+2), room)
}

// growth returns the factor on the dwell that shrinks spread to room. It is at least 4, so that few
// looks are needed, and at most 16, because room is itself a noisy figure.
func growth(spread, room float64) float64 {
	if room <= 0 {
		return 16
	}
	return min(max(spread*spread/(room*room), 4), 16)
}
