package physics

import (
	"errors"
	"fmt"
	"math"

	"psdbench/units"
)

// ErrNoTrigger means that the sweep would wait for ever for its trigger.
var ErrNoTrigger = errors.New("the trigger never fires")

// Receiver is the fixed data of one model of analyzer.
type Receiver struct {
	// NoiseFloor is the noise at the input, at 0 dB of attenuation and without the preamplifier.
	NoiseFloor units.DBmPerHz
	// PreampGain lowers the noise floor, and raises the level at the mixer, by as much.
	PreampGain units.DB
	// TOI is the third-order intercept, P1dB the level that is compressed by 1 dB, and
	// OverloadAt the level that sets the overload flag. All are total powers at the mixer.
	TOI, P1dB, OverloadAt units.DBm
	// ENBW is the RBW filter's noise bandwidth over its RBW. Zero means an exact Gaussian.
	ENBW float64
	// ACCorner is the lowest frequency that the AC-coupled input reads truly, or zero.
	ACCorner units.Hz
}

// Detector says how the signal during one point becomes one level.
type Detector int

// The detectors.
const (
	RMS Detector = iota
	LogAverage
	VoltageAverage
	Peak
	NegativePeak
	Sample
)

// Trigger is the event that starts a zero-span sweep, or opens the gate of any other.
type Trigger int

// The trigger sources.
const (
	FreeRun Trigger = iota
	// External fires at the start of each downstream burst.
	External
	// Burst fires at the start of each burst whose power at the input is over Sweep.TriggerLevel.
	Burst
)

// Sweep is the state of the analyzer for one trace. Times are in seconds.
type Sweep struct {
	// Span holds the first and the last point. Equal ends mean zero span.
	Span   units.Span
	Points int
	// VBW smooths the peak and sample detectors. Zero means wide open.
	RBW, VBW units.Hz
	// Time is the sweep time, which counts only while the gate is open.
	Time              float64
	Detector          Detector
	Attenuation       units.DB
	Preamp, DCCoupled bool

	Trigger      Trigger
	TriggerLevel units.DBm
	// Gated has no effect in zero span.
	Gated                 bool
	GateDelay, GateLength float64
}

// Reading is the outcome of a sweep.
type Reading struct {
	// Levels are the powers at the analyzer's input, in dBm.
	Levels     []float64
	Overloaded bool
	// Seconds is the length of the sweep, closed gates included.
	Seconds float64
}

const maxPoints = 1 << 20

func (s Sweep) validate() error {
	positive := func(x float64) bool { return x > 0 && !math.IsInf(x, 0) }
	switch {
	case s.Points < 1 || s.Points > maxPoints:
		return fmt.Errorf("a sweep has 1 to %d points, not %d", maxPoints, s.Points)
	case !positive(float64(s.RBW)):
		return fmt.Errorf("the RBW must be positive, not %s", s.RBW)
	case !positive(s.Time):
		return fmt.Errorf("the sweep time must be positive, not %g s", s.Time)
	case !(s.Span.From >= 0 && s.Span.From <= s.Span.To && s.Span.To <= 1000*units.GHz):
		return fmt.Errorf("cannot sweep from %s to %s", s.Span.From, s.Span.To)
	case s.gated() && !(positive(s.GateLength) && s.GateDelay >= 0 && positive(s.GateDelay+s.GateLength)):
		return fmt.Errorf("a gate cannot open after %g s for %g s", s.GateDelay, s.GateLength)
	}
	return nil
}

func (s Sweep) zeroSpan() bool { return s.Span.Width() == 0 }

func (s Sweep) gated() bool { return s.Gated && !s.zeroSpan() }
