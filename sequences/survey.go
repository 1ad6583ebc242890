package sequences

import (
	"context"
	"math"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

// Survey is what a few seconds of sweeps show of a bench.
type Survey struct {
	// Power is the power of a burst at the analyzer's input, and Attenuation the setting chosen for it.
	Power       units.DBm
	Attenuation units.DB
	SignalSeen  bool
	// Trigger is what sweeps will be gated on. NotGated says why that is not the bench's trigger.
	Trigger  instruments.Trigger
	NotGated string
	// Timing is nil for a continuous line, or if the analyzer has no zero span.
	Timing *analysis.TimingResult
	Checks []Ability
}

// Ability is how well a bench can do one check.
type Ability struct {
	Check      *masks.Check
	BlindSpots []analysis.BlindSpot
	// PassOnly says that its readings hold another signal too, and so cannot show a failure.
	PassOnly bool
	// Headroom is at least how far the analyzer's noise lies under the check's lowest limit.
	// It is NaN where that was not measured.
	Headroom units.DB
}

// Survey checks the signal, the trigger and the noise floor without measuring the line.
func (m Measurement) Survey(ctx context.Context, analyzer instruments.Analyzer) (*Survey, error) {
	r, err := newRun(m, analyzer)
	if err != nil {
		return nil, err
	}
	if err := r.findLevel(ctx); err != nil {
		return nil, err
	}
	if err := r.findFrame(ctx); err != nil {
		return nil, err
	}
	seen, err := analysis.Judge(r.Spec, r.captures, r.Options)
	if err != nil {
		return nil, err
	}
	s := &Survey{
		Power: r.power, Attenuation: r.base.attenuation, SignalSeen: seen.SignalSeen,
		Trigger: r.trigger, NotGated: r.notGated, Timing: seen.Timing,
	}
	for i := range r.Spec.Checks {
		if c := &r.Spec.Checks[i]; r.Options.Selects(c.Kind) {
			a, err := r.ability(ctx, c)
			if err != nil {
				return nil, err
			}
			s.Checks = append(s.Checks, a)
		}
	}
	return s, nil
}

func (r *run) ability(ctx context.Context, c *masks.Check) (Ability, error) {
	a := Ability{Check: c, BlindSpots: r.Options.Reach.BlindSpots(c), Headroom: units.DB(math.NaN())}
	rbw := r.widestRBW(c.RBW)
	if rbw == 0 {
		return a, nil
	}
	gated := instruments.Settings{RBW: rbw, Span: units.Span{From: c.Span().To}}
	r.gate(&gated, c.Subframe)
	a.PassOnly = r.mixed(gated)
	at, limit, ok := r.tightest(c, r.caps.Range)
	if !ok {
		return a, nil
	}
	req := request{setup: setup{role: analysis.Step, subframe: c.Subframe, rbw: rbw, step: rbw, summed: true}, samples: 64}
	req.span = widen(units.Span{From: at, To: at}, 2*rbw)
	req.input = r.inputForSpan(request{setup: req.setup, span: c.Span()})
	noise, err := r.noise(ctx, req)
	a.Headroom = units.DB(limit - noise)
	return a, err
}

// noise returns an upper bound on the analyzer's own noise in a request, as a continuous PSD at its input.
// A reading is S + n·a, so two readings whose attenuations differ k-fold give n = (r₂ − r₁)/(k − 1).
func (r *run) noise(ctx context.Context, req request) (units.DBmPerHz, error) {
	inputs := [2]input{req.input, r.shifted(req.input, 3)}
	var means [2]float64
	var points float64
	for i, in := range inputs {
		req.input = in
		start := len(r.captures)
		if err := r.take(ctx, "noise", req); err != nil || len(r.captures) == start {
			return units.DBmPerHz(math.NaN()), err
		}
		c := &r.captures[len(r.captures)-1]
		if means[i], points = meanDensity(c); c.Duty > 0 {
			means[i] /= c.Duty
		}
	}
	if points == 0 || inputs[0] == inputs[1] {
		return units.DBmPerHz(math.NaN()), nil
	}
	spread := 3 * math.Hypot(means[0], means[1]) / math.Sqrt(5*req.samples)
	rise := max(means[1]-means[0], 0) + spread
	return units.DBmPerHz(units.Decibels(rise / ((inputs[1].attenuation - inputs[0].attenuation).Ratio() - 1))), nil
}
