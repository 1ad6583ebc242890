// Package instruments drives spectrum analyzers and line simulators through two small interfaces.
package instruments

import (
	"context"
	"errors"
	"time"

	"psdbench/units"
)

// Errors that callers can tell apart with errors.Is.
var (
	// ErrUnsupported means that the instrument lacks a function, or refused a setting.
	ErrUnsupported = errors.New("not supported by the instrument")
	// ErrNoTrigger means that a gated or triggered sweep never ended.
	ErrNoTrigger = errors.New("no trigger")
)

// Analyzer is a swept spectrum analyzer. It serves one goroutine at a time.
type Analyzer interface {
	Identity() Identity
	Capabilities() Capabilities
	// Sweep sets the analyzer up with the RMS detector and power averaging, reads every
	// setting back, sweeps once and returns the trace. If the link drops, it reconnects
	// and repeats the sweep a bounded number of times.
	Sweep(ctx context.Context, want Settings) (Trace, error)
	// Close leaves the analyzer in a safe state and ends the connection.
	Close() error
}

// Identity is an instrument's answer to *IDN?.
type Identity struct {
	Maker, Model, Serial, Firmware string
	// Simulated is true for psdbench's own simulator, wherever it runs.
	Simulated bool
}

// Capabilities is what a planner needs to know of an analyzer, as it is coupled.
type Capabilities struct {
	// Range is the frequencies that it can tune to.
	Range units.Span
	// ReadsLowBelow is the frequency under which its AC coupling loses signal, or zero.
	ReadsLowBelow units.Hz
	// MinSpan is the narrowest span other than zero.
	MinSpan units.Hz
	// MinPoints equals MaxPoints on an analyzer with a fixed number of points.
	MinPoints, MaxPoints int
	// RBWs rise. An analyzer with finer steps lists its 1-3-10 values.
	RBWs []units.Hz
	// ENBW is the RBW filter's noise bandwidth divided by the RBW.
	ENBW float64
	// Gate says that it can gate and trigger on an external edge, and BurstGate on the signal's own power.
	Gate, BurstGate bool
	ZeroSpan        bool
	// The attenuator runs from zero to MaxAttenuation in steps of AttenuationStep.
	MaxAttenuation, AttenuationStep units.DB
	// PreampGain is the nominal gain of the preamplifier, or zero if none is fitted.
	PreampGain units.DB
	// NoiseFloor is the nominal noise at 0 dB of attenuation without the preamplifier.
	NoiseFloor units.DBmPerHz
	// MaxSweepTime is the longest sweep that it accepts.
	MaxSweepTime time.Duration
	// SetupTime is the nominal cost of a sweep beyond its sweep time.
	SetupTime time.Duration
}

// Trigger is the event that starts a zero-span sweep, or opens the gate of any other.
type Trigger string

// The trigger sources.
const (
	FreeRun Trigger = ""
	// External is a rising edge on the trigger input.
	External Trigger = "external"
	// Burst is the total input power rising through Settings.TriggerLevel.
	Burst Trigger = "burst"
)

// Settings describes one sweep.
type Settings struct {
	// Span holds the first and the last point. Equal ends mean zero span.
	Span   units.Span
	Points int
	RBW    units.Hz
	// Time is the sweep time. A gated sweep advances only while the gate is open,
	// so Time counts only the open time.
	Time        time.Duration
	Attenuation units.DB
	Preamp      bool
	RefLevel    units.DBm

	Trigger      Trigger
	TriggerLevel units.DBm
	// Gate is used if Trigger is set and the span is not zero.
	Gate Gate
}

// Gate is the part of each frame in which the analyzer measures, counted from the trigger.
type Gate struct {
	Delay, Length time.Duration
	// Period is the time between triggers. It is not sent, but sets the sweep's deadline.
	Period time.Duration
}

// Duration returns how long the sweep takes, closed gates included.
func (s Settings) Duration() time.Duration {
	if s.Trigger == FreeRun || s.Gate.Length <= 0 {
		return s.Time
	}
	return time.Duration(float64(s.Time) * float64(s.Gate.Period) / float64(s.Gate.Length))
}

// Trace is the outcome of a sweep.
type Trace struct {
	// Settings are as read back, which may differ from what was asked for.
	Settings  Settings
	VBW       units.Hz
	DCCoupled bool
	// Levels has Settings.Points values, evenly spaced over Settings.Span. A missing one is NaN.
	Levels []units.DBm
	// Overloaded is the analyzer's overload flag, if it has one.
	Overloaded bool
}
