// Package sequences plans the sweeps that a line's checks need, runs them, and goes on from a journal.
//
// Every choice that a run makes follows from the captures so far. To resume, it therefore starts
// again from the top and takes each sweep from the journal until that runs out.
package sequences

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/masks"
)

// Dwell is how instrument time is shared among the points.
type Dwell string

// The dwell methods.
const (
	// Adaptive takes a quick prescan, then dwells only where the verdict is in doubt.
	Adaptive Dwell = "adaptive"
	// Fixed gives every point enough dwell to resolve 0.5 dB, and takes its reading as it stands.
	Fixed Dwell = "fixed"
)

// Method says how to measure. The zero value is adaptive, at 99 % confidence.
type Method struct {
	Dwell Dwell `json:"dwell,omitempty"`
	// Confidence is the probability that all of a run's statistical decisions are right.
	Confidence float64 `json:"confidence,omitempty"`
	// MaxTime caps the instrument time, though the first pass over every check is always made.
	// Zero allows an hour beyond the first pass.
	MaxTime time.Duration `json:"max_time_ns,omitempty"`
}

// Validate returns an error if the method cannot be followed.
func (m Method) Validate() error {
	switch {
	case m.Dwell != "" && m.Dwell != Adaptive && m.Dwell != Fixed:
		return fmt.Errorf("unknown dwell method %q: use adaptive or fixed", m.Dwell)
	case m.Confidence != 0 && !(m.Confidence >= 0.5 && m.Confidence < 1):
		return fmt.Errorf("a confidence of %g %% is out of range: it must be at least 50 %% and under 100 %%", 100*m.Confidence)
	case m.MaxTime < 0:
		return errors.New("the time cap is negative")
	}
	return nil
}

// Journal keeps each capture as it ends.
type Journal interface {
	// Stored returns the captures of an earlier attempt, in order.
	Stored() []analysis.Capture
	Append(*analysis.Capture) error
}

// Progress is the state of a run as a sweep begins. Its times are instrument time.
type Progress struct {
	// Stage is one of level, timing, noise, prescan, sweep, settle, worst and confirm.
	Stage string
	// Sweep counts from one, and What describes it.
	Sweep int
	What  string
	// Left is the time of the sweeps planned so far. An adaptive run may add more.
	Done, Left time.Duration
}

// Measurement is one line on one bench.
type Measurement struct {
	Spec   *masks.Spec
	Method Method
	// Options says how the captures will be judged. Method sets its Confidence and AsRead.
	Options analysis.Options
	// Gate is the trigger that the bench provides. FreeRun means none.
	Gate         instruments.Trigger
	FarEndSilent bool

	// Journal and Progress may be nil.
	Journal  Journal
	Progress func(Progress)
	Log      zerolog.Logger
}

// JudgeOptions returns the options with which this measurement's captures are to be judged.
func (m Measurement) JudgeOptions(caps instruments.Capabilities) analysis.Options {
	opts := m.Options
	opts.Confidence, opts.AsRead = m.Method.Confidence, m.Method.Dwell == Fixed
	opts.Reach = analysis.Reach{Range: caps.Range, ReadsLowBelow: caps.ReadsLowBelow}
	if len(caps.RBWs) > 0 {
		opts.Reach.NarrowestRBW = caps.RBWs[0]
	}
	return opts
}

// Run measures the line. With an error it still returns what was measured until then.
func (m Measurement) Run(ctx context.Context, analyzer instruments.Analyzer) ([]analysis.Capture, error) {
	r, err := newRun(m, analyzer)
	if err != nil {
		return nil, err
	}
	err = inOrder(ctx, r.prepare, r.firstPass, r.watch, r.refine, r.watch)
	return r.captures, err
}
