package sequences

import (
	"context"
	"errors"
	"math"

	"psdbench/analysis"
	"psdbench/units"
)

// compression is the most by which a setting may read the band's power low.
const compression units.DB = 0.1

var errOverloaded = errors.New("the analyzer is overloaded even at its highest attenuation: add a pad to the path")

func (p *planner) levelRequest(in input) request {
	band := p.Spec.Profile.Band
	rbw := max(p.widestRBW(min(band.Width()/50, units.MHz)), p.caps.RBWs[0])
	// The band must fit in one sweep. The RMS detector loses nothing between points that lie wider apart than the RBW.
	step := rbw * units.Hz(math.Ceil(float64(band.Width()/rbw)/float64(max(p.caps.MaxPoints-3, 1))))
	return request{setup: setup{role: analysis.Level, rbw: rbw, step: step, summed: true, input: in}, span: band, samples: 512}
}

// bandPower returns the mean power in the band at the analyzer's input, or NaN if that overloads it.
func (r *run) bandPower(ctx context.Context, in input) (units.DBm, error) {
	if power, ok := r.powers[in]; ok {
		return power, nil
	}
	start := len(r.captures)
	if err := r.take(ctx, "level", r.levelRequest(in)); err != nil {
		return 0, err
	}
	if len(r.captures) == start {
		return 0, errors.New("the passband lies outside the analyzer's range")
	}
	c := &r.captures[len(r.captures)-1]
	density, points := meanDensity(c)
	switch {
	case c.Overloaded:
		density = math.NaN()
	case points == 0:
		return 0, errors.New("the analyzer returned no reading in the passband: check its state at the front panel")
	}
	r.powers[in] = units.DBm(units.Decibels(density * float64(r.Spec.Profile.Band.Width())))
	return r.powers[in], nil
}

// meanDensity returns the mean, in mW/Hz, of the points that are not missing, and their number.
func meanDensity(c *analysis.Capture) (density, points float64) {
	for _, level := range c.Level {
		if !math.IsNaN(float64(level)) {
			density, points = density+level.Milliwatts(), points+1
		}
	}
	return density / points / float64(c.ENBW), points
}

// findLevel measures the input power from behind a safe attenuation, and sets the base attenuation from it.
func (r *run) findLevel(ctx context.Context) error {
	for _, in := range []input{r.safeInput(), {attenuation: r.caps.MaxAttenuation}} {
		power, err := r.bandPower(ctx, in)
		if err != nil {
			return err
		}
		if !math.IsNaN(float64(power)) {
			var duty float64
			for _, t := range r.Spec.Transmissions {
				duty += t.Duty
			}
			r.power = power - units.DBm(units.Decibels(duty))
			r.base = r.inputFor(usualMixerLevel)
			return r.backOff(ctx)
		}
	}
	return errOverloaded
}

// backOff adds attenuation while that makes the band's power rise, which is how compression shows on
// an analyzer with no overload flag. The analyzer's noise also makes it rise, but by more at each step.
func (r *run) backOff(ctx context.Context) error {
	rise := func(in input) (units.DB, error) {
		here, err := r.bandPower(ctx, in)
		if err != nil {
			return 0, err
		}
		next, err := r.bandPower(ctx, r.shifted(in, 1))
		return units.DB(next - here), err
	}
	for {
		now, err := rise(r.base)
		if err != nil || now <= compression {
			return err
		}
		if r.base.attenuation == r.caps.MaxAttenuation {
			return errOverloaded
		}
		next, err := rise(r.shifted(r.base, 1))
		if err != nil {
			return err
		}
		if next > now || now > attenuationShift/2 {
			r.noiseShare = now / 3
			return nil
		}
		r.base = r.shifted(r.base, 1)
	}
}

// linear reports whether the analyzer reads true at a setting. Any that drives the mixer harder than the base is tried first.
func (r *run) linear(ctx context.Context, in input) (bool, error) {
	if !in.preamp && in.attenuation >= r.base.attenuation {
		return true, nil
	}
	if r.mixerLevel(in) > highestMixerLevel {
		return false, nil
	}
	base, err := r.bandPower(ctx, r.base)
	if err != nil {
		return false, err
	}
	power, err := r.bandPower(ctx, in)
	return units.DB(base-power) <= compression+r.noiseShare, err
}
