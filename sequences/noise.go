package sequences

import (
	"cmp"
	"context"
	"math"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

const (
	spotPoints  = 5
	spotSamples = 64
)

// spotRequest is a quick reading of one place, good to 0.25 dB, that no check is judged by.
func spotRequest(how setup, at units.Hz) request {
	// No reading has this rank, so it is never taken for the step of one.
	how.role, how.step, how.summed, how.rank = analysis.Step, how.rbw, true, -1
	return request{setup: how, span: widen(units.Span{From: at, To: at}, how.step*(spotPoints/2)), samples: spotSamples}
}

// spot returns the mean density of a spotRequest in mW/Hz, as if continuous, or NaN if it cannot be read.
func (r *run) spot(ctx context.Context, req request) (float64, error) {
	start := len(r.captures)
	if err := r.take(ctx, "noise", req); err != nil || len(r.captures) == start {
		return math.NaN(), err
	}
	c := &r.captures[len(r.captures)-1]
	if c.Overloaded || c.Sweep.Attenuation != req.input.attenuation {
		return math.NaN(), nil
	}
	density, _ := meanDensity(c)
	return density / cmp.Or(c.Duty, 1), nil
}

// noiseRequests reads one place at a setting, and at about 18 dB more attenuation.
func (p *planner) noiseRequests(how setup, at units.Hz) [2]request {
	low := spotRequest(how, at)
	how.input = p.shifted(how.input, 3)
	return [2]request{low, spotRequest(how, at)}
}

// noise returns an upper bound on the analyzer's own noise at one place, as a continuous PSD at its input, or NaN.
// A reading is S + n·a, so two whose attenuations differ k-fold give n = (r₂ − r₁)/(k − 1).
func (r *run) noise(ctx context.Context, how setup, at units.Hz) (_ units.DBmPerHz, err error) {
	unknown := units.DBmPerHz(math.NaN())
	var means [2]float64
	var attenuations [2]units.DB
	for i, req := range r.noiseRequests(how, at) {
		if means[i], err = r.spot(ctx, req); err != nil {
			return unknown, err
		}
		attenuations[i] = req.input.attenuation
	}
	if attenuations[1] <= attenuations[0] {
		return unknown, nil
	}
	spread := 3 * math.Hypot(means[0], means[1]) / math.Sqrt(spotPoints*spotSamples)
	rise := max(means[1]-means[0], 0) + spread
	return units.DBmPerHz(units.Decibels(rise / ((attenuations[1] - attenuations[0]).Ratio() - 1))), nil
}

// floorProbe returns a quiet place above the band at which to read the analyzer's noise.
func (p *planner) floorProbe() (how setup, at units.Hz, ok bool) {
	for i := range p.Spec.Checks {
		if c := &p.Spec.Checks[i]; c.Kind == masks.HighBand {
			at, _, ok = p.tightest(c, p.caps.Range)
			how = setup{subframe: c.Subframe, rbw: p.widestRBW(c.RBW), input: p.base}
			return how, at, ok && how.rbw > 0
		}
	}
	return how, 0, false
}

// findFloor plans with the analyzer's real noise, if that is worse than its family's.
func (r *run) findFloor(ctx context.Context) error {
	how, at, ok := r.floorProbe()
	if !ok {
		return nil
	}
	noise, err := r.noise(ctx, how, at)
	if !r.canGate(how.rbw, how.subframe) {
		noise += units.DBmPerHz(units.Decibels(r.transmission(how.subframe).Duty))
	}
	if excess := noise - how.input.floor(r.caps); excess > 3 {
		r.caps.NoiseFloor += units.DBmPerHz(math.Round(float64(excess)))
	}
	return err
}
