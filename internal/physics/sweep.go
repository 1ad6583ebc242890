package physics

import (
	"cmp"
	"math/rand/v2"

	"psdbench/units"
)

// analyzer is one sweep in progress.
type analyzer struct {
	scene  *Scene
	line   *line
	sweep  Sweep
	corner units.Hz
	// floor is the analyzer's noise density at these settings, referred to its input.
	floor    float64
	mixers   []mixer
	filter   *sweptFilter
	detector detector
	// parts has one entry for each period, and a last one for the gaps between them.
	parts []part
}

// Sweep takes one trace. An ungated point reads the average over the frame. It returns
// ErrNoTrigger if the sweep waits for a trigger that never comes.
func (s *Scene) Sweep(r Receiver, sweep Sweep, random *rand.Rand) (Reading, error) {
	if err := sweep.validate(); err != nil {
		return Reading{}, err
	}
	a := &analyzer{scene: s, line: s.line.Load(), sweep: sweep, parts: make([]part, len(s.periods)+1)}
	if !sweep.DCCoupled {
		a.corner = r.ACCorner
	}
	drives := s.drives(a.line, a.corner)
	var triggers []float64
	if sweep.Trigger != FreeRun {
		var err error
		if triggers, err = s.triggers(sweep, drives); err != nil {
			return Reading{}, err
		}
	}
	a.setUp(r, drives, random)
	reading := Reading{Levels: make([]float64, sweep.Points), Seconds: sweep.Time}
	for _, m := range a.mixers {
		reading.Overloaded = reading.Overloaded || m.overloaded
	}
	if sweep.zeroSpan() {
		a.overTime(reading.Levels, triggers)
		return reading, nil
	}
	shares := make([]float64, len(s.periods))
	for i, p := range s.periods {
		shares[i] = s.duty(p.burst)
	}
	if sweep.gated() && triggers != nil {
		var stretch float64
		shares, stretch = s.gateShares(sweep, triggers)
		reading.Seconds *= stretch
	}
	a.overFrequency(reading.Levels, shares)
	return reading, nil
}

func (a *analyzer) setUp(r Receiver, drives []drive, random *rand.Rand) {
	sweep := a.sweep
	attenuation := sweep.Attenuation
	if sweep.Preamp {
		attenuation -= r.PreampGain
	}
	a.floor = r.NoiseFloor.MilliwattsPerHz() * attenuation.Ratio()
	for i := range drives {
		a.mixers = append(a.mixers, newMixer(&drives[i], r, attenuation))
	}
	rbw := float64(sweep.RBW)
	bucket := a.spacing()
	if sweep.Detector == Sample {
		bucket = 0
	}
	a.filter = newSweptFilter(rbw*cmp.Or(r.ENBW, gaussianENBW), bucket, a.scene.shape.cell(), len(a.line.signals[0].grids))
	a.detector = detector{kind: sweep.Detector, looks: max(1, rbw*sweep.Time/float64(sweep.Points)), smoothing: 1, random: random}
	if sweep.VBW > 0 {
		a.detector.smoothing = max(1, float64(sweep.RBW/sweep.VBW))
	}
}

func (a *analyzer) spacing() float64 {
	return float64(a.sweep.Span.Width()) / float64(max(1, a.sweep.Points-1))
}

func (a *analyzer) overFrequency(levels, shares []float64) {
	a.setShares(shares)
	spacing := a.spacing()
	for i := range levels {
		a.tune(float64(a.sweep.Span.From) + float64(i)*spacing)
		levels[i] = float64(units.Decibels(a.detector.read(a.parts)))
	}
}

// overTime draws the envelope at one frequency, from the next trigger after a random moment.
func (a *analyzer) overTime(levels, triggers []float64) {
	s := a.scene
	start := a.detector.random.Float64() * s.frame.Period
	if triggers != nil {
		next := triggers[0]
		if last := triggers[len(triggers)-1]; next < start && start <= last {
			next = last
		}
		start = next
	}
	a.tune(float64(a.sweep.Span.From))
	step := a.sweep.Time / float64(max(1, len(levels)-1))
	shares := make([]float64, len(s.periods))
	for i := range levels {
		for j, p := range s.periods {
			shares[j] = s.share(p.burst, start+(float64(i)-0.5)*step, step, float64(a.sweep.RBW))
		}
		a.setShares(shares)
		levels[i] = float64(units.Decibels(a.detector.read(a.parts)))
	}
}

func (a *analyzer) setShares(shares []float64) {
	gaps := 1.0
	for i, share := range shares {
		a.parts[i].share = share
		gaps -= share
	}
	a.parts[len(shares)].share = max(0, gaps)
}

// tune sets each part's power at the output of the RBW filter.
func (a *analyzer) tune(f float64) {
	bandwidth := a.filter.bandwidth
	own := a.floor * noiseRise(f) * bandwidth
	gain := a.scene.inputGain(f, a.corner)
	for i := range a.mixers {
		sig, m := &a.line.signals[i], &a.mixers[i]
		noise, carrier := (a.filter.tones(sig, f)+sig.floor)*bandwidth, 0.0
		for _, e := range sig.emissions {
			if power := a.filter.emitted(e, f, a.sweep.Detector == Peak); e.carrier() {
				carrier += power
			} else {
				noise += power
			}
		}
		a.parts[i].noise = (noise*gain+m.distortion(f)*bandwidth)*m.gain + own
		a.parts[i].carrier = carrier * gain * m.gain
	}
	a.parts[len(a.mixers)].noise = own
}
