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
	if err := r.prepare(ctx); err != nil {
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
	how := setup{subframe: c.Subframe, rbw: rbw}
	how.input = r.inputForSpan(request{setup: how, span: c.Span()})
	noise, err := r.noise(ctx, how, at)
	a.Headroom = units.DB(limit - noise)
	return a, err
}
