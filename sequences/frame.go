package sequences

import (
	"context"
	"math"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/units"
)

// burstSeparation is how far the far end must lie under the transmitter for a level between them to trigger on one alone.
const burstSeparation units.DB = 6

// zeroSpan is a look at a little over three frames, which holds two whole bursts wherever it starts.
func (p *planner) zeroSpan(at units.Hz, trigger instruments.Trigger) instruments.Settings {
	s := instruments.Settings{
		Span:    units.Span{From: at, To: at},
		Points:  min(max(1001, p.caps.MinPoints), p.caps.MaxPoints),
		RBW:     max(p.widestRBW(3*units.MHz), p.caps.RBWs[0]),
		Time:    seconds(3.2 * p.Spec.Frame.Period),
		Trigger: trigger, TriggerLevel: p.triggerLevel,
	}
	p.base.apply(&s, p.caps)
	return s
}

// findFrame looks at the bursts in zero span. The analysis compares them with the line file;
// here they only decide whether, and at what level, a burst trigger can be used.
func (r *run) findFrame(ctx context.Context) error {
	defer func() {
		if r.notGated != "" {
			r.Log.Warn().Msg("measuring ungated, with the duty correction: " + r.notGated)
		}
	}()
	if r.Spec.Frame.Period == 0 || !r.caps.ZeroSpan {
		return nil
	}
	at := r.powerMedian()
	look := func(trigger instruments.Trigger) (*analysis.TimingResult, error) {
		_, err := r.sweep(ctx, "timing", setup{role: analysis.Timing}, r.zeroSpan(at, trigger))
		return analysis.FindBursts(r.Spec, r.captures), err
	}
	if r.trigger != instruments.Burst {
		_, err := look(r.trigger)
		return err
	}
	found, err := look(instruments.FreeRun)
	switch {
	case err != nil:
		return err
	case found == nil || !found.Matches:
		r.trigger, r.notGated = instruments.FreeRun, "the line's bursts were not found in zero span"
	case found.OtherBurst > -burstSeparation:
		r.trigger, r.notGated = instruments.FreeRun, "the far end is too strong for a burst trigger to tell the two ends apart"
	default:
		// r.power took the whole frame's power to be the transmitter's; the far end's share comes out of it.
		duty := r.Spec.Transmissions[0].Duty
		own := r.power - units.DBm(units.Decibels(1+(1-duty)/duty*found.OtherBurst.Ratio()))
		r.triggerLevel = units.DBm(math.Round(10*float64(own-units.DBm(burstSeparation/2))) / 10)
		_, err = look(instruments.Burst)
	}
	return err
}

// powerMedian returns the frequency that halves the band's power. There is signal there,
// and the cable weakens the far end about as much as it does over the whole band.
func (r *run) powerMedian() units.Hz {
	c := &r.captures[len(r.captures)-1]
	density, points := meanDensity(c)
	total, below := density*points*float64(c.ENBW), 0.0
	for i, level := range c.Level {
		if !math.IsNaN(float64(level)) {
			if below += level.Milliwatts(); below >= total/2 {
				return units.Hz(math.Round(float64(c.Freq[i])))
			}
		}
	}
	return r.Spec.Passband.From
}
