package instruments

import (
	"context"
	"fmt"
	"math"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

// gateTolerance is how far the gate may lie from where it was put. Any further, and it
// could take in the silence between bursts, which would lower every reading.
const gateTolerance = time.Microsecond

// configure sends the settings that have changed, and returns a trace with no levels yet
// that holds the settings as they were read back.
func (a *analyzer) configure(ctx context.Context, want Settings) (Trace, error) {
	d := &dialogue{analyzer: a, ctx: ctx}
	m := a.commands
	now := mode{zeroSpan: want.Span.Width() == 0, trigger: want.Trigger}
	before := a.panel.mode
	a.panel.mode = &now
	if before != nil && before.zeroSpan != now.zeroSpan {
		a.panel.forget(m.Start, m.Stop, m.Centre, m.Span, m.SweepTime, m.RBW, m.VBW, m.Points)
	}

	got := Trace{DCCoupled: a.dc}
	d.input(want, &got.Settings)
	d.tune(want, &got.Settings)
	d.trigger(want, &got.Settings)
	got.VBW = d.timing(want, &got.Settings)
	if before == nil || *before != now {
		d.verifyFixed()
	}
	d.checkQueue()
	if d.err != nil {
		return Trace{}, d.err
	}
	return got, plausible(got, now.zeroSpan)
}

func (d *dialogue) verifyFixed() {
	for _, rule := range d.commands.Setup {
		if d.err == nil && !rule.Optional {
			d.err = d.verify(d.ctx, rule)
		}
	}
}

// input sets the attenuator, the preamplifier and the reference level, in an order that never exposes the preamplifier.
func (d *dialogue) input(want Settings, got *Settings) {
	m := d.commands
	moved := !want.Preamp && d.set(m.Preamp, "OFF")
	moved = d.set(m.Attenuation, number(float64(min(max(want.Attenuation, 0), d.caps.MaxAttenuation)))) || moved
	moved = want.Preamp && d.set(m.Preamp, "ON") || moved
	if moved {
		d.panel.forget(m.RefLevel) // its range depends on the other two
	}
	moved = d.set(m.RefLevel, number(math.Round(float64(want.RefLevel)*100)/100)) || moved

	got.Attenuation = units.DB(d.recall(m.Attenuation, moved))
	if m.Preamp.present() {
		got.Preamp = want.Preamp
		if moved {
			got.Preamp = d.isOn(m.Preamp)
		}
	}
	if m.RefLevel.present() {
		got.RefLevel = units.DBm(d.recall(m.RefLevel, moved))
	}
}

func hertz(f units.Hz) string { return number(math.Round(float64(f)*1000) / 1000) }

func seconds(t time.Duration) string { return number(float64(t) / 1e9) }

func duration(seconds float64) time.Duration { return time.Duration(math.Round(seconds * 1e9)) }

// tune sets the frequencies, the RBW and the points.
func (d *dialogue) tune(want Settings, got *Settings) {
	m := d.commands
	zeroSpan := want.Span.Width() == 0
	switch {
	case zeroSpan:
		d.set(m.Span, "0")
		d.set(m.Centre, hertz(want.Span.From))
	case float64(want.Span.From) > d.recall(m.Start, false):
		// The leading end goes first, so that the two never cross and push each other.
		d.set(m.Stop, hertz(want.Span.To))
		d.set(m.Start, hertz(want.Span.From))
	default:
		d.set(m.Start, hertz(want.Span.From))
		d.set(m.Stop, hertz(want.Span.To))
	}
	rbws := d.caps.RBWs
	d.set(m.RBW, hertz(min(max(want.RBW, rbws[0]), rbws[len(rbws)-1])))
	d.set(m.Points, number(float64(min(max(want.Points, d.caps.MinPoints), d.caps.MaxPoints))))

	if zeroSpan {
		d.expect(m.Span, "0")
		centre := d.number(m.Centre)
		d.panel.read[m.Start] = centre
		got.Span = units.Span{From: units.Hz(centre), To: units.Hz(centre)}
	} else {
		got.Span = units.Span{From: units.Hz(d.number(m.Start)), To: units.Hz(d.number(m.Stop))}
	}
	got.RBW = units.Hz(d.number(m.RBW))
	got.Points = d.caps.MaxPoints
	if m.Points.present() {
		got.Points = int(math.Round(d.number(m.Points)))
	}
}

// trigger sets the trigger of a zero-span sweep, or the gate of any other.
func (d *dialogue) trigger(want Settings, got *Settings) {
	m := d.commands
	gated := want.Trigger != FreeRun && want.Span.Width() > 0
	source := m.Sources.word(want.Trigger)
	start := source
	if gated && !m.GateNeedsTrigger {
		start = m.Sources.FreeRun
	}
	moved := !gated && d.set(m.Gate, "OFF")
	moved = d.set(m.TriggerSource, start) || moved
	if gated {
		moved = d.set(m.GateSource, source) || moved
		moved = d.set(m.GateDelay, seconds(want.Gate.Delay)) || moved
		moved = d.set(m.GateLength, seconds(want.Gate.Length)) || moved
		moved = d.set(m.Gate, "ON") || moved
	}
	got.Trigger = want.Trigger
	if want.Trigger == Burst {
		sent := d.set(m.BurstLevel, number(math.Round(float64(want.TriggerLevel)*100)/100))
		got.TriggerLevel = units.DBm(d.recall(m.BurstLevel, sent))
	}
	if moved {
		d.expect(m.TriggerSource, start)
	}
	if moved || gated {
		d.expect(m.Gate, onOff(gated))
	}
	if gated {
		if moved {
			d.expect(m.GateSource, source)
		}
		got.Gate = d.readGate(want.Gate, moved)
	}
}

func (d *dialogue) readGate(want Gate, moved bool) Gate {
	got := Gate{
		Delay:  duration(d.recall(d.commands.GateDelay, moved)),
		Length: duration(d.recall(d.commands.GateLength, moved)),
		Period: want.Period,
	}
	if d.err == nil && (got.Length <= 0 || (got.Delay-want.Delay).Abs() > gateTolerance || (got.Length-want.Length).Abs() > gateTolerance) {
		d.err = fmt.Errorf("the gate reads back as %v long after %v, not %v after %v: measure without it, with gate: none (%w)",
			got.Length, got.Delay, want.Length, want.Delay, ErrUnsupported)
	}
	return got
}

// timing sets the VBW and the sweep time, which follow from the span and the RBW that were read back.
func (d *dialogue) timing(want Settings, got *Settings) (vbw units.Hz) {
	if d.err != nil || got.RBW <= 0 {
		return 0
	}
	m := d.commands
	sweepTime := want.Time
	if span := got.Span.Width(); span > 0 {
		settling := math.Min(m.SweepFactor*float64(span/(got.RBW*got.RBW)), d.caps.MaxSweepTime.Seconds())
		sweepTime = max(sweepTime, m.MinSweepTime, duration(settling))
	}
	sentVBW := d.set(m.VBW, hertz(videoBandwidth(got.RBW)))
	d.set(m.SweepTime, seconds(min(sweepTime, d.caps.MaxSweepTime)))
	got.Time = duration(d.number(m.SweepTime))
	if !m.VBW.present() {
		return 0
	}
	return units.Hz(d.recall(m.VBW, sentVBW))
}

// videoBandwidth returns the lowest 1-3-10 value that is at least three times rbw. An
// analyzer that rounds down would make 3 kHz of the 9 kHz that a 3 kHz RBW needs.
func videoBandwidth(rbw units.Hz) units.Hz {
	for decade := units.Hz(1); ; decade *= 10 {
		if decade >= 3*rbw {
			return decade
		}
		if decade >= rbw {
			return 3 * decade
		}
	}
}

// plausible refuses settings that no sweep can have, or that would bias its levels.
func plausible(t Trace, zeroSpan bool) error {
	s := t.Settings
	if s.RBW <= 0 || s.Time <= 0 || s.Points < 1 || s.Points > mostPoints || !zeroSpan && s.Span.Width() <= 0 {
		return fmt.Errorf("%w: the settings read back as %v in %d points and %v, with an RBW of %v", scpi.ErrProtocol, s.Span, s.Points, s.Time, s.RBW)
	}
	// The margin under 3 lets an 8 MHz video filter, the widest on some, serve a 3 MHz RBW.
	if t.VBW != 0 && t.VBW < 2.5*s.RBW && !zeroSpan {
		return fmt.Errorf("the VBW stays at %v with an RBW of %v, which would read noise low (%w)", t.VBW, s.RBW, ErrUnsupported)
	}
	return nil
}
