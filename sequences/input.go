package sequences

import (
	"math"

	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

// Levels at the first mixer, for the mean power of a burst. A DMT signal peaks about 12 dB higher.
const (
	// usualMixerLevel is far from compression on every supported family.
	usualMixerLevel units.DBm = -20
	// hardMixerLevel is the most that is planned to bring the noise down, before any reading asks for it.
	hardMixerLevel units.DBm = -14
	// highestMixerLevel is never exceeded.
	highestMixerLevel units.DBm = -5
)

const (
	// safeAttenuation is for the first look at a signal of unknown strength.
	safeAttenuation units.DB = 30
	// attenuationShift is the step by which the analyzer's own share of a reading is found.
	attenuationShift units.DB = 6
)

// input is the setting of the analyzer's front end.
type input struct {
	attenuation units.DB
	preamp      bool
}

// loss is the net loss ahead of the mixer.
func (in input) loss(caps instruments.Capabilities) units.DB {
	if in.preamp {
		return in.attenuation - caps.PreampGain
	}
	return in.attenuation
}

func (in input) apply(s *instruments.Settings, caps instruments.Capabilities) {
	s.Attenuation, s.Preamp, s.RefLevel = in.attenuation, in.preamp, fullScale+units.DBm(in.loss(caps))
}

// floor is the analyzer's nominal noise. A preamplifier adds its own, so it gains at most 12 dB.
func (in input) floor(caps instruments.Capabilities) units.DBmPerHz {
	floor := caps.NoiseFloor + units.DBmPerHz(in.attenuation)
	if in.preamp {
		floor -= units.DBmPerHz(min(caps.PreampGain, 12))
	}
	return floor
}

// attenuationAtLeast rounds up to a value that the attenuator has.
func (p *planner) attenuationAtLeast(want units.DB) units.DB {
	step := p.caps.AttenuationStep
	return min(max(step*units.DB(math.Ceil(float64(want/step)-1e-9)), 0), p.caps.MaxAttenuation)
}

func (p *planner) safeInput() input { return input{attenuation: p.attenuationAtLeast(safeAttenuation)} }

// inputFor returns the least attenuation that keeps the mixer at or under a level.
func (p *planner) inputFor(mixer units.DBm) input {
	return input{attenuation: p.attenuationAtLeast(units.DB(p.power - mixer))}
}

// preampFor returns the same with the preamplifier on, if that is quieter than in.
func (p *planner) preampFor(mixer units.DBm, in input) (input, bool) {
	with := input{p.attenuationAtLeast(units.DB(p.power-mixer) + p.caps.PreampGain), true}
	return with, p.caps.PreampGain > 0 && !in.preamp && with.floor(p.caps) < in.floor(p.caps)-3
}

func (p *planner) mixerLevel(in input) units.DBm { return p.power - units.DBm(in.loss(p.caps)) }

// shifted returns in with n shifts more attenuation, as far as the attenuator goes.
func (p *planner) shifted(in input, n int) input {
	step := p.caps.AttenuationStep
	shift := step * max(units.DB(math.Round(float64(attenuationShift/step))), 1)
	in.attenuation = min(max(in.attenuation+units.DB(n)*shift, 0), p.caps.MaxAttenuation)
	return in
}

// inputForSpan takes attenuation out, or puts the preamplifier in, until the nominal noise is far enough under the span's limits.
func (p *planner) inputForSpan(r request) input {
	excess := units.DB(p.base.floor(p.caps) - p.quietEnough(r))
	if excess <= 0 {
		return p.base
	}
	in := input{attenuation: max(p.attenuationAtLeast(p.base.attenuation-excess-p.caps.AttenuationStep), p.inputFor(hardMixerLevel).attenuation)}
	in.attenuation = min(in.attenuation, p.base.attenuation)
	if with, quieter := p.preampFor(hardMixerLevel, in); quieter && p.base.attenuation-in.attenuation < excess {
		return with
	}
	return in
}

// quietEnough returns the noise at the analyzer's input that leaves a prescan room to clear the span:
// 15 dB under a limit that single points are judged by, and 10 dB under one for their average.
func (p *planner) quietEnough(r request) units.DBmPerHz {
	lowest := units.DBmPerHz(math.Inf(1))
	for i := range p.Spec.Checks {
		c := &p.Spec.Checks[i]
		if !p.Options.Selects(c.Kind) || c.Subframe != r.subframe || p.widestRBW(c.RBW) != r.rbw {
			continue
		}
		room := units.DBmPerHz(15)
		if c.RBW < c.MBW {
			room = 10
		}
		if _, limit, ok := p.tightest(c, r.span); ok {
			lowest = min(lowest, limit-room)
		}
	}
	if !p.canGate(r.rbw, r.subframe) {
		lowest += units.DBmPerHz(units.Decibels(p.transmission(r.subframe).Duty))
	}
	return lowest
}

// tightest returns about where within bounds the check's limit is lowest at the analyzer's input, and that limit.
func (p *planner) tightest(c *masks.Check, bounds units.Span) (at units.Hz, lowest units.DBmPerHz, ok bool) {
	from, to := max(c.Span().From, bounds.From), min(c.Span().To, bounds.To)
	if !c.Kind.HasMask() {
		return 0, 0, false
	}
	const places = 16
	for i := range places {
		f := from + (to-from)*(units.Hz(i)+0.5)/places
		if from > to || !c.Contains(f) {
			continue
		}
		limit, _ := c.Limit(f)
		if limit -= units.DBmPerHz(p.Options.Path.Loss(f)); !ok || limit < lowest {
			at, lowest, ok = f, limit, true
		}
	}
	return at, lowest, ok
}
