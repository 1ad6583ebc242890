package sim

import (
	"math"

	"psdbench/internal/physics"
	"psdbench/units"
)

// detector is a detector as the front panel names it. What average does depends on the average type.
type detector int

const (
	normal detector = iota
	average
	rms
	voltageAverage
	positivePeak
	negativePeak
	sample
)

type traceMode int

const (
	clearWrite traceMode = iota
	maxHold
	minHold
	averaged
	frozen
)

type dataFormat int

const (
	ascii dataFormat = iota
	real32
	real64
)

// coupled is a value that follows other settings until it is set by hand.
type coupled struct {
	value float64
	auto  bool
}

// state is everything that *RST presets.
type state struct {
	start, stop, frequencyOffset     float64
	points                           float64
	rbw, vbw, sweepTime, attenuation coupled
	// rbwType says at which level the RBW is measured, and sweepType whether the analyzer sweeps or takes FFTs.
	rbwType, sweepType string
	preamp, dcCoupled  bool
	// ohms75 allows for a matching pad, on the models that do so.
	ohms75              bool
	refLevel, refOffset float64
	unit                string

	detector    detector
	averageType physics.Detector
	traceMode   traceMode
	continuous  bool

	trigger, gateSource     physics.Trigger
	burstLevel              float64
	gated                   bool
	gateDelay, gateLength   float64
	gateControl, gateSlope  string
	burstType, triggerSlope string
	format                  dataFormat
	littleEndian            bool
}

// lasting is what survives *RST on a Keysight analyzer.
type lasting struct {
	externalGain float64
	corrections  bool
}

func (a *analyzer) reset() {
	auto := coupled{auto: true}
	a.state = state{
		start: 0, stop: a.model.highest, points: min(1001, a.model.maxPoints),
		rbw: auto, vbw: auto, sweepTime: auto, attenuation: auto,
		rbwType: "DB3", sweepType: "AUTO", unit: "DBM",
		detector: normal, averageType: physics.LogAverage, continuous: true,
		gateSource: physics.External, burstLevel: -20, gateDelay: 57.7e-6, gateLength: 461.6e-6,
		gateControl: "EDGE", gateSlope: "POS", burstType: "ABS", triggerSlope: "POS",
	}
	a.model.preset(&a.state)
	a.abort()
	a.trace = nil
}

func (a *analyzer) span() float64 { return a.stop - a.start }

// setStart and setStop push the other end along, so that they never reach zero span.
func (a *analyzer) setStart(f float64) { a.start, a.stop = f, max(a.stop, f+a.model.minSpan) }

func (a *analyzer) setStop(f float64) { a.start, a.stop = min(a.start, f-a.model.minSpan), f }

// setCentre narrows the span if it would pass an end of the range.
func (a *analyzer) setCentre(f float64) {
	half := min(a.span()/2, f, a.model.highest-f)
	a.start, a.stop = f-half, f+half
}

// setSpan moves the centre if the span would pass an end of the range.
func (a *analyzer) setSpan(span float64) {
	if span > 0 {
		span = max(span, a.model.minSpan)
	}
	a.start = min(max((a.start+a.stop-span)/2, 0), a.model.highest-span)
	a.stop = a.start + span
}

func (a *analyzer) pointsInUse() float64 {
	if a.faults.coercedPoints {
		return min(751, a.model.maxPoints)
	}
	return a.points
}

func (a *analyzer) rbwInUse() float64 {
	rbw := a.rbw.value
	if a.rbw.auto {
		rbw = a.span() / 100
	}
	if a.faults.coercedRBW {
		rbw = max(rbw, 3e3)
	}
	return a.model.snap(min(max(rbw, a.model.minRBW), a.model.maxRBW))
}

func (a *analyzer) vbwInUse() float64 {
	if a.vbw.auto {
		return a.rbwInUse()
	}
	return min(a.model.snap(a.vbw.value), a.model.maxVBW)
}

// sweepTimeInUse is never less than the filter needs to settle.
func (a *analyzer) sweepTimeInUse() float64 {
	shortest := 1e-6
	if rbw := a.rbwInUse(); a.span() > 0 {
		shortest = min(max(a.model.sweepFactor*a.span()/(rbw*rbw), a.model.minSweepTime), a.model.maxSweepTime)
	}
	if a.sweepTime.auto {
		return max(shortest, 1e-3)
	}
	return max(a.sweepTime.value, shortest)
}

// attenuationInUse, when it is coupled, keeps the reference level at −10 dBm at the mixer.
func (a *analyzer) attenuationInUse() float64 {
	want, step := a.attenuation.value, a.model.attenuationStep
	if a.attenuation.auto {
		want = max(a.refLevel+10, 10)
	}
	return min(math.Ceil(want/step)*step, a.model.maxAttenuation)
}

func (a *analyzer) detectorInUse() physics.Detector {
	switch a.detector {
	case average:
		return a.averageType
	case rms:
		return physics.RMS
	case voltageAverage:
		return physics.VoltageAverage
	case negativePeak:
		return physics.NegativePeak
	case sample:
		return physics.Sample
	default: // the normal detector hands the peaks to a remote client
		return physics.Peak
	}
}

// sweepInUse returns the sweep that the settings make. What has no effect on it is left zero,
// so that equal sweeps compare equal whatever came before.
func (a *analyzer) sweepInUse() physics.Sweep {
	start := max(a.start-a.frequencyOffset, 0)
	s := physics.Sweep{
		Span:   units.Span{From: units.Hz(start), To: units.Hz(max(a.stop-a.frequencyOffset, start))},
		Points: int(a.pointsInUse()), RBW: units.Hz(a.rbwInUse()), VBW: units.Hz(a.vbwInUse()),
		Time: a.sweepTimeInUse(), Detector: a.detectorInUse(),
		Attenuation: units.DB(a.attenuationInUse()), Preamp: a.preamp, DCCoupled: a.dcCoupled,
		Trigger: a.trigger,
	}
	if a.rbwType == "DB6" {
		s.RBW /= math.Sqrt2
	}
	if a.gated && a.span() > 0 {
		s.Gated, s.GateDelay, s.GateLength = true, a.gateDelay, a.gateLength
		if !a.gateOnTrigger {
			s.Trigger = a.gateSource
		}
		// With nothing to open it, the gate has no effect.
		s.Gated = s.Trigger != physics.FreeRun
	}
	if s.Trigger == physics.Burst {
		s.TriggerLevel = units.DBm(a.burstLevel)
	}
	return s
}
