package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

const (
	// signalWithin is how far under its expected level a transmitter may be and still count as on.
	signalWithin units.DB = 25
	// duplexWithin is the same for a full-duplex reading that may hold the far end.
	// Neither gate nor timing can part the two ends, but the cable weakens the far one over most of the band.
	duplexWithin units.DB = 12
	// duplexShare is the share of the passband that goes with duplexWithin.
	duplexShare = 0.5
	// overFloor is how far a signal must stand over the noise of saved traces.
	overFloor units.DB = 3
	// highestFloor is the stop band's limit. Noise above it cannot pass for a transmitter, since it fails there.
	highestFloor units.DBmPerHz = -100
	// signalShare is how much of the measured passband must hold a signal. A spur is not one.
	signalShare = 0.1
	// noiseRise is the share of a step in attenuation by which a band of noise alone must seem to rise.
	noiseRise = 0.5
)

// presence is what the captures show of the transmitter being on.
type presence int

const (
	signalSeen presence = iota
	signalUnknown
	signalMayBeFarEnd
	signalAbsent
)

// expectedLevel returns the PSD that a transmitter would send if it spread its power evenly under the mask.
func (j *judge) expectedLevel(t masks.Transmission) func(units.Hz) units.DBmPerHz {
	even := units.DBmPerHz(j.spec.MaxPower) - units.DBmPerHz(units.Decibels(float64(j.spec.Passband.Width())))
	return func(f units.Hz) units.DBmPerHz { return min(even, t.Mask.At(f)) }
}

// signal looks for the transmitter in each of its sub-frames, since a silent one is under every mask.
func (j *judge) signal() presence {
	if j.levelFollowsAttenuator() {
		return signalAbsent
	}
	worst := signalSeen
	for _, t := range j.spec.Transmissions {
		worst = max(worst, j.signalIn(t))
	}
	return worst
}

func (j *judge) signalIn(t masks.Transmission) presence {
	band := j.toneBand()
	if len(band.Ranges) == 0 {
		return signalUnknown
	}
	width := j.spec.Passband.Width() / 200
	pieces := slabs(j.byRole[Measure], band, t.Subframe, width)
	measured := func() (total units.Hz) {
		for _, b := range pieces {
			total += b.span.Width()
		}
		return total
	}
	if quick := j.byRole[Level]; len(quick) > 0 && measured() < rangesOf(band).width()/2 {
		pieces = slabs(quick[len(quick)-1:], band, quick[len(quick)-1].Subframe, width)
	}
	expected, floor := j.expectedLevel(t), j.savedFloor(t.Subframe)
	var lit, own units.Hz
	for _, b := range pieces {
		want := expected((b.span.From + b.span.To) / 2)
		if toPSD(b.psd) >= max(want-units.DBmPerHz(signalWithin), floor+units.DBmPerHz(overFloor)) {
			lit += b.span.Width()
		}
		// A full-duplex signal fills the frame, so the duty correction would only flatter it.
		alone := len(j.spec.Transmissions) == 1 || b.s.Sweep != nil && !b.s.Mixed
		if alone || toPSD(b.psd*cmp.Or(b.s.Duty, 1)) >= want-units.DBmPerHz(duplexWithin) {
			own += b.span.Width()
		}
	}
	switch total := measured(); {
	case lit > signalShare*total && own < duplexShare*total:
		return signalMayBeFarEnd
	case lit > signalShare*total:
		return signalSeen
	case total < signalShare*rangesOf(band).width():
		return signalUnknown
	default:
		return signalAbsent
	}
}

// savedFloor returns the median level that saved traces show above the band, or −Inf if they show none. They cannot be
// stepped in attenuation, so this is what tells a weak transmitter from the analyzer's noise.
func (j *judge) savedFloor(subframe masks.Subframe) units.DBmPerHz {
	const places = 32
	var levels []float64
	for i := range j.spec.Checks {
		c := &j.spec.Checks[i]
		if c.Kind != masks.HighBand || c.Subframe != subframe {
			continue
		}
		for k := range places {
			at := c.Span().From + c.Span().Width()*(units.Hz(k)+0.5)/places
			for _, s := range j.byRole[Measure] {
				if s.Sweep != nil || s.Subframe != subframe || !s.own.Contains(at) {
					continue
				}
				if e, ok := s.meanOver(overlap(s.own, units.Span{From: at - c.MBW, To: at + c.MBW}), j.spec.Passband.Width()); ok {
					levels = append(levels, e.psd)
				}
			}
		}
	}
	if len(levels) == 0 {
		return units.DBmPerHz(math.Inf(-1))
	}
	slices.Sort(levels)
	return min(toPSD(levels[len(levels)/2]), highestFloor)
}

// toneBand is the passband less its notches and masked tones, as a check that any resolution can serve.
func (j *judge) toneBand() *masks.Check {
	off := slices.Clone(spans(j.spec.Notches))
	for _, tones := range j.spec.Line.Masked {
		off = append(off, j.toneSpan(tones))
	}
	band := &masks.Check{Kind: masks.Power, RBW: j.spec.Passband.Width()}
	for _, span := range (spans{j.spec.Passband}).without(union(off)) {
		band.Ranges = append(band.Ranges, masks.Range{Span: span})
	}
	return band
}

func (j *judge) toneSpan(t masks.Tones) units.Span {
	spacing := j.spec.Profile.ToneSpacing
	return units.Span{From: (units.Hz(t.Start) - 0.5) * spacing, To: (units.Hz(t.Stop) + 0.5) * spacing}
}

// levelFollowsAttenuator reports whether the band holds only the analyzer's noise, however high that
// is: its power then still falls with the attenuation between the two lowest settings that were tried.
func (j *judge) levelFollowsAttenuator() bool {
	var quick []*series
	for _, s := range j.byRole[Level] {
		if s.Sweep != nil && !s.Sweep.Preamp && !s.holed {
			quick = append(quick, s)
		}
	}
	slices.SortStableFunc(quick, func(a, b *series) int { return int(a.Sweep.Attenuation - b.Sweep.Attenuation) })
	quick = slices.CompactFunc(quick, func(a, b *series) bool { return a.Sweep.Attenuation == b.Sweep.Attenuation })
	if len(quick) < 2 {
		return false
	}
	low, okLow := quick[0].meanOver(quick[0].own, quick[0].resolution())
	high, okHigh := quick[1].meanOver(quick[1].own, quick[1].resolution())
	step := quick[1].Sweep.Attenuation - quick[0].Sweep.Attenuation
	return okLow && okHigh && units.Decibels(high.psd/low.psd) > max(noiseRise*step, step-3)
}

// requireSignal withholds a pass unless the transmitter was seen to be on.
func (j *judge) requireSignal(r *Result) {
	switch j.signal() {
	case signalSeen:
		r.SignalSeen = true
	case signalUnknown:
		r.Reason = "Nothing shows that the transmitter was on: too little of the passband was measured. " +
			"Add a trace of " + j.spec.Passband.String() + "."
	case signalMayBeFarEnd:
		r.withhold(advice{
			fmt.Sprintf("The signal may be the far end's: a full-duplex reading can hold both ends, and over half of the band lies more than %g dB under the transmitter's level.", duplexWithin),
			"Check that the transmitter is on and that the path loss is right. If it is meant to be this weak, say so with max_power_dbm in the line file.",
		})
	case signalAbsent:
		r.withhold(advice{
			"No signal in band: a silent transmitter is under every mask.",
			"Check that the transmitter is on and connected, and that the path loss is right.",
		})
	}
}

// withhold makes every check inconclusive that has not failed.
func (r *Result) withhold(a advice) {
	r.Reason = join(a.reason, a.remedy)
	for i := range r.Checks {
		if r.Checks[i].Verdict != Fail {
			r.Checks[i].inconclusive(a)
		}
	}
}
