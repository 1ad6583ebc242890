package sequences

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/units"
)

// ErrJournalDiffers means that a stored capture is not the one that the run would take next.
var ErrJournalDiffers = errors.New("the stored sweeps are not those of this measurement")

// mostRepeats bounds how often one sweep is repeated for an overload, a missing point or a setting not taken.
const mostRepeats = 6

// run is a planner at work on an analyzer.
type run struct {
	*planner
	analyzer instruments.Analyzer
	stored   []analysis.Capture
	captures []analysis.Capture
	// spent is the instrument time so far, and ahead that of the sweeps planned but not begun.
	spent, ahead time.Duration
	// powers is the band's power as read at each setting, and noiseShare the analyzer's part of it at the base.
	powers     map[input]units.DBm
	noiseShare units.DB
	// attempts counts, for each check, the rounds spent on its worst reading alone.
	attempts map[string]int
	// probed holds the settings that each check has tried to improve on.
	probed map[probe]bool
}

func newRun(m Measurement, analyzer instruments.Analyzer) (*run, error) {
	p, err := newPlanner(m, analyzer.Capabilities())
	if err != nil {
		return nil, err
	}
	r := &run{planner: p, analyzer: analyzer, powers: map[input]units.DBm{}, attempts: map[string]int{}, probed: map[probe]bool{}}
	if m.Journal != nil {
		r.stored = m.Journal.Stored()
	}
	return r, nil
}

func inOrder(ctx context.Context, stages ...func(context.Context) error) error {
	for _, stage := range stages {
		if err := stage(ctx); err != nil {
			return err
		}
	}
	return nil
}

// prepare learns what the sweeps depend on: the signal's power, its frame and the analyzer's noise.
func (r *run) prepare(ctx context.Context) error {
	return inOrder(ctx, r.findLevel, r.findFrame, r.findFloor)
}

func (r *run) firstPass(ctx context.Context) error {
	all := r.firstRequests()
	for i := range all {
		ok, err := r.linear(ctx, all[i].input)
		if err != nil {
			return err
		}
		if !ok {
			all[i].input = r.base
		}
	}
	_, err := r.takeAll(ctx, r.firstStage(), all, math.MaxInt64)
	return err
}

// takeAll takes each request that fits within the time limit, and reports whether any did.
func (r *run) takeAll(ctx context.Context, stage string, all []request, limit time.Duration) (bool, error) {
	var fitting []request
	r.ahead = 0
	for _, req := range all {
		if cost := r.cost(req); cost > 0 && cost <= limit-r.spent-r.ahead {
			fitting, r.ahead = append(fitting, req), r.ahead+cost
		}
	}
	before := len(r.captures)
	for _, req := range fitting {
		take := r.take
		if req.stepped {
			take = r.takeStepped
		}
		if err := take(ctx, stage, req); err != nil {
			return false, err
		}
	}
	return len(r.captures) > before, nil
}

// take measures a request, and makes up for what the analyzer did not give at the first try.
func (r *run) take(ctx context.Context, stage string, req request) error {
	repeats, holed := 0, false
	for queue := r.sweeps(req); len(queue) > 0; {
		want := queue[0]
		c, err := r.sweep(ctx, stage, req.setup, want)
		if err != nil {
			return err
		}
		switch {
		case repeats == mostRepeats:
			queue = queue[1:]
			continue
		case r.learn(want, c):
			req.rbw = r.widestRBW(req.rbw)
			if req.step = min(req.step, req.rbw/2); req.rbw == 0 {
				return nil
			}
		case c.Overloaded && req.role != analysis.Level && req.role != analysis.Step:
			if req.input.attenuation == r.caps.MaxAttenuation {
				return errOverloaded
			}
			req.input = r.shifted(req.input, 1)
		case !holed && req.role != analysis.Level && slices.ContainsFunc(c.Level, func(l units.DBm) bool { return math.IsNaN(float64(l)) }):
			holed = true
			continue
		default:
			queue, holed = queue[1:], false
			continue
		}
		repeats++
		req.span.From = want.Span.From
		queue = r.sweeps(req)
	}
	return nil
}

// learn narrows the capabilities if the analyzer took fewer points or a wider RBW than it was asked for.
func (r *run) learn(want instruments.Settings, got *analysis.Capture) (changed bool) {
	if points := len(got.Freq); points < want.Points && points >= 2 {
		r.caps.MinPoints, r.caps.MaxPoints, changed = points, points, true
	}
	if !serves(got.RBW, want.RBW) {
		wider := slices.DeleteFunc(r.caps.RBWs, func(rbw units.Hz) bool { return rbw <= got.RBW })
		r.caps.RBWs, changed = slices.Insert(wider, 0, got.RBW), true
	}
	if changed {
		r.Log.Warn().Msgf("asked for %d points at an RBW of %v, the analyzer took %d at %v: planning again", want.Points, want.RBW, len(got.Freq), got.RBW)
	}
	return changed
}

// sweep returns the next capture: from the journal if it is there, and otherwise from the analyzer.
func (r *run) sweep(ctx context.Context, stage string, how setup, want instruments.Settings) (*analysis.Capture, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	asked := describe(how, want)
	planned := want.Duration() + r.caps.SetupTime
	var c analysis.Capture
	if n := len(r.captures); n < len(r.stored) {
		if c = r.stored[n]; c.Sweep == nil || c.Sweep.Asked != asked {
			return nil, fmt.Errorf("%w: sweep %d should be %s", ErrJournalDiffers, n+1, asked)
		}
	} else {
		r.Log.Debug().Int("sweep", n+1).Str("stage", stage).Msg(asked)
		if r.Progress != nil {
			r.Progress(Progress{Stage: stage, Sweep: n + 1, What: asked, Done: r.spent, Left: max(r.ahead, planned)})
		}
		trace, err := r.analyzer.Sweep(ctx, want)
		switch {
		case how.role == analysis.Timing && errors.Is(err, instruments.ErrUnsupported):
			// The refusal is stored as an empty capture, so that a resumed run takes the same path.
			r.Log.Warn().Err(err).Msg("the TDD frame cannot be checked")
			trace = instruments.Trace{Settings: want}
		case err != nil:
			return nil, fmt.Errorf("sweep %d (%s): %w", n+1, asked, err)
		}
		c = r.capture(how, trace, asked)
		if r.Journal != nil {
			if err := r.Journal.Append(&c); err != nil {
				return nil, err
			}
		}
	}
	r.captures = append(r.captures, c)
	r.spent, r.ahead = r.spent+seconds(c.Sweep.Seconds), max(r.ahead-planned, 0)
	return &c, nil
}

func describe(how setup, s instruments.Settings) string {
	text := fmt.Sprintf("%v, RBW %v, %d points in %v, attenuation %g dB", s.Span, s.RBW, s.Points, s.Time.Round(time.Microsecond), s.Attenuation)
	if s.Preamp {
		text += ", preamplifier"
	}
	if s.Trigger != instruments.FreeRun {
		text += ", " + string(s.Trigger) + " trigger"
	}
	if how.subframe != "" {
		text += ", " + string(how.subframe)
	}
	return text
}

// capture records a trace by the settings that were read back, never by those that were asked for.
func (r *run) capture(how setup, trace instruments.Trace, asked string) analysis.Capture {
	s := trace.Settings
	c := analysis.Capture{
		Role: how.role, Subframe: how.subframe, Rank: how.rank, Check: how.check, At: how.at,
		Freq: make([]units.Hz, len(trace.Levels)), Level: trace.Levels,
		RBW: s.RBW, ENBW: s.RBW * units.Hz(r.caps.ENBW), Detector: analysis.RMS,
		Mixed: r.mixed(s), ReadsLowBelow: r.caps.ReadsLowBelow, Overloaded: trace.Overloaded,
		Dwell: s.Time.Seconds() / float64(max(len(trace.Levels), 1)),
		Sweep: &analysis.SweepRecord{
			Asked: asked, Attenuation: s.Attenuation, Preamp: s.Preamp, RefLevel: s.RefLevel, VBW: trace.VBW, DCCoupled: trace.DCCoupled,
			Trigger: string(s.Trigger), GateDelay: s.Gate.Delay.Seconds(), GateLength: s.Gate.Length.Seconds(),
			Seconds: (s.Duration() + r.caps.SetupTime).Seconds(), Floor: input{s.Attenuation, s.Preamp}.floor(r.caps),
		},
	}
	for i := range c.Freq {
		c.Freq[i] = s.Span.From + s.Span.Width()*units.Hz(i)/units.Hz(max(len(c.Freq)-1, 1))
	}
	if how.role != analysis.Timing && r.Spec.Frame.Period > 0 && s.Trigger == instruments.FreeRun {
		c.Duty = r.transmission(how.subframe).Duty
		c.Dwell *= c.Duty
	}
	return c
}
