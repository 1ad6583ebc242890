package waveform

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// period is the part of a recording in which the transmitter sent one sub-frame, or all that it sent.
type period struct {
	subframe masks.Subframe
	bursts   []burst
	// duty is not zero if the bursts could not be picked out. They are then the whole
	// recording, and the reading over duty is an upper bound.
	duty float64
}

// finder picks the transmitter's bursts out of a recording.
type finder struct {
	framer
	rec  *recording
	spec *masks.Spec
}

func findPeriods(ctx context.Context, rec *recording, sv *survey, spec *masks.Spec) ([]period, error) {
	f := finder{framer: framer{frame: spec.Frame}, rec: rec, spec: spec}
	if spec.Line.Direction == masks.Upstream {
		f.own = upstream
	}
	if sv.spread.rate == rec.rate || rec.rate < 4*float64(spec.Passband.From) {
		return f.unsorted("it is sampled too slowly to show the bursts"), nil
	}
	env := newEnvelope(sv, spec.Frame.Symbol)
	thresholds, err := env.thresholds(ctx, sv.deviation)
	if err != nil {
		return nil, err
	}
	// The loudest bursts are usually the transmitter's own. Quieter ones are looked at if those are not enough.
	var firstFailure error
	for _, threshold := range thresholds[:min(len(thresholds), 2)] {
		bursts, err := env.bursts(ctx, threshold)
		if err != nil {
			return nil, err
		}
		for i := range bursts {
			bursts[i] = bursts[i].toWholeSymbols(spec.Frame.Symbol)
		}
		// Mere spikes, or a signal that only dips, are not bursts.
		if len(bursts) == 0 {
			continue
		}
		periods, err := f.choose(bursts, firstFailure == nil)
		if err == nil {
			return periods, nil
		}
		if firstFailure == nil {
			firstFailure = err
		}
	}
	switch {
	case f.duplex() && firstFailure != nil:
		return f.unsorted(firstFailure.Error()), nil
	case f.duplex():
		return f.unsorted("no gaps between the sub-frames were found"), nil
	case firstFailure != nil:
		return nil, firstFailure
	}
	return f.unbroken(ctx, env)
}

// unbroken deals with a recording that has no gaps. Unless its level is steady, there
// are bursts after all, drowned in noise or another signal, and its average would read low.
func (f finder) unbroken(ctx context.Context, env envelope) ([]period, error) {
	const steady units.DB = 0.3
	if f.frame.Period > 0 {
		crest, err := env.crest(ctx, f.window(f.own).Length)
		if err != nil {
			return nil, err
		}
		if crest > steady {
			return f.unsorted("its level varies, but no clear gaps between bursts were found"), nil
		}
		f.rec.warnf("no gaps were found, so all of it is taken as the transmitter's continuous signal")
	}
	return []period{{bursts: f.whole()}}, nil
}

func (f finder) duplex() bool { return len(f.spec.Transmissions) > 1 }

func (f finder) whole() []burst {
	return []burst{{end: f.rec.duration(), cutStart: true, cutEnd: true}}
}

// unsorted falls back on the average over the frame, as an ungated sweep does.
func (f finder) unsorted(why string) []period {
	if f.frame.Period == 0 {
		return []period{{bursts: f.whole()}}
	}
	f.rec.warnf("%s, so the reading is the frame's average corrected for the duty: it can show a pass but not a failure", why)
	var periods []period
	for _, sent := range f.spec.Transmissions {
		periods = append(periods, period{subframe: sent.Subframe, bursts: f.whole(), duty: sent.Duty})
	}
	return periods
}

// choose keeps the transmitter's own bursts. Loudest says that no louder ones were passed over.
func (f finder) choose(bursts []burst, loudest bool) ([]period, error) {
	if f.frame.Period == 0 {
		return []period{{bursts: bursts}}, nil
	}
	sorted := f.sort(bursts)
	own, other := sorted[f.own], sorted[1-f.own]
	fits := totalTime(sorted[neither]) <= 0.05*totalTime(bursts)
	alike := f.frame.Downstream.Symbols == f.frame.Upstream.Symbols && len(own) > 0 && len(other) > 0
	var periods []period
	switch {
	case !fits && loudest && !f.duplex():
		return f.byLevel(bursts), nil
	case !fits:
		return nil, errors.New("its bursts do not follow the line's TDD frame")
	case alike && (f.duplex() || meanPower(own) < meanPower(other)*units.DB(1).Ratio()):
		return nil, errors.New("the two periods of the frame have the same length, and their levels do not tell them apart")
	case f.duplex() && (len(own) == 0 || len(other) == 0):
		return nil, errors.New("only one sub-frame was found")
	case f.duplex():
		f.rec.warnf("in full duplex, whatever the far end sent is in the reading too, and over a short loop can pass for a silent transmitter: check that the power is what it should be")
		periods = []period{{subframe: masks.FDS, bursts: sorted[downstream]}, {subframe: masks.FUS, bursts: sorted[upstream]}}
	case len(own) == 0:
		return nil, fmt.Errorf("it holds no %s burst: its bursts of %d symbols are the %s's. Check that the transmitter was on, and the line's direction and tdd settings",
			f.own, f.window(1-f.own).Symbols, 1-f.own)
	default:
		if len(other) > 0 && meanPower(other) > meanPower(own)*units.DB(3).Ratio() {
			f.rec.warnf("the %s bursts are %.1f dB stronger than the %s ones that were measured: check that the probe is at the transmitter under test",
				1-f.own, units.Decibels(meanPower(other)/meanPower(own)), f.own)
		}
		periods = []period{{bursts: own}}
	}
	if stray := sorted[neither]; len(stray) > 0 {
		f.rec.warnf("%d bursts lie outside the line's TDD frame and were left out, the first at %.1f µs", len(stray), stray[0].start*1e6)
	}
	return periods, nil
}

// byLevel keeps the loud bursts of a recording whose timing says nothing.
func (f finder) byLevel(bursts []burst) []period {
	longest := 0.0
	for _, b := range bursts {
		longest = math.Max(longest, b.length())
	}
	f.rec.warnf("its bursts of up to %.1f symbols do not follow the line's TDD frame (%d down, %d up), so the strongest are taken as the transmitter's",
		longest/f.frame.Symbol, f.frame.Downstream.Symbols, f.frame.Upstream.Symbols)
	least := meanPower(bursts) / units.DB(0.75).Ratio()
	return []period{{bursts: slices.DeleteFunc(bursts, func(b burst) bool { return b.power < least })}}
}
