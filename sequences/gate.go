package sequences

import (
	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

// upstreamBandEnd is the highest frequency that an ADSL2plus far end sends on (Annex B, 276 kHz), with room for its skirt.
const upstreamBandEnd = 300 * units.KHz

func (p *planner) transmission(subframe masks.Subframe) masks.Transmission {
	for _, t := range p.Spec.Transmissions {
		if t.Subframe == subframe {
			return t
		}
	}
	return p.Spec.Transmissions[0]
}

// gate gates s on the sub-frame's burst, if the bench can and the burst is long enough.
//
// The gate opens once the RBW filter has settled, 2/RBW into the burst. It keeps half a symbol
// from either edge, which is more than the error that the timing check lets through.
func (p *planner) gate(s *instruments.Settings, subframe masks.Subframe) {
	frame, burst := p.Spec.Frame, p.transmission(subframe).Burst
	lead := max(2/float64(s.RBW), frame.Symbol/2)
	length := burst.Length - lead - frame.Symbol/2
	if p.trigger == instruments.FreeRun || length < frame.Symbol {
		return
	}
	if p.trigger == instruments.Burst {
		burst.Start = 0
	}
	s.Trigger, s.TriggerLevel = p.trigger, p.triggerLevel
	s.Gate = instruments.Gate{Delay: seconds(burst.Start + lead), Length: seconds(length), Period: seconds(frame.Period)}
}

func (p *planner) canGate(rbw units.Hz, subframe masks.Subframe) bool {
	s := instruments.Settings{RBW: rbw}
	p.gate(&s, subframe)
	return s.Trigger != instruments.FreeRun
}

// usableTrigger returns the bench's trigger if the line and the analyzer allow it, and otherwise why not.
func usableTrigger(m Measurement, caps instruments.Capabilities) (instruments.Trigger, string) {
	switch {
	case m.Spec.Frame.Period == 0 || m.Gate == instruments.FreeRun:
		return instruments.FreeRun, ""
	case m.Gate == instruments.External && !caps.Gate:
		return instruments.FreeRun, "the analyzer has no gate"
	case m.Gate == instruments.Burst && (!caps.BurstGate || !caps.ZeroSpan):
		return instruments.FreeRun, "the analyzer cannot gate on the burst"
	case m.Gate == instruments.Burst && len(m.Spec.Transmissions) > 1:
		return instruments.FreeRun, "a burst trigger cannot tell the two sub-frames apart"
	default:
		return m.Gate, ""
	}
}

// mixed reports whether a sweep also holds a signal that is not the one under test.
func (p *planner) mixed(s instruments.Settings) bool {
	ungated := s.Trigger == instruments.FreeRun
	switch {
	case p.Spec.Frame.Period == 0:
		return p.nearFarEnd(s.Span)
	case len(p.Spec.Transmissions) > 1:
		return ungated || !p.FarEndSilent
	default:
		return ungated && !p.FarEndSilent
	}
}

// nearFarEnd reports whether a span of a continuous line reaches into the band of an active far end.
func (p *planner) nearFarEnd(span units.Span) bool {
	return p.Spec.Frame.Period == 0 && !p.FarEndSilent && span.From < upstreamBandEnd
}
