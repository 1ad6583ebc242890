package live

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/masks"
	"psdbench/scpi"
	"psdbench/sequences"
)

// grace is how long after its expected end a sweep counts as late. It is also how long one that is no longer
// wanted may go on, since breaking off costs a new connection.
const grace = 2 * time.Second

var errUnwanted = errors.New("the sweep is no longer wanted")

// operator is the one goroutine that talks to the instruments.
type operator struct {
	Config
	board  *board
	screen *screen
	orders chan runOrder

	// station is nil while the bench is released, and broken says that it must be opened afresh.
	station *job.Station
	broken  bool
	// sending is what a simulated transmitter was last told.
	sending *masks.Spec
	// previewer is nil unless it was set up, at the time levelled, for line on the present connection.
	previewer *sequences.Previewer
	line      *linefile.File
	options   analysis.Options
	levelled  time.Time
	// logged is the last fault that was logged.
	logged string
}

// work previews and runs until ctx ends, and then leaves the bench safe.
func (o *operator) work(ctx context.Context) error {
	defer o.releaseBench()
	// A wrong address shows in the terminal at once, though the page stays up to wait for the instrument.
	if err := o.connect(ctx, o.Run.Line.Spec); exit.Of(err) == exit.BadInput {
		return err
	} else if err != nil {
		o.failed(ctx, err, lost)
	}
	for ctx.Err() == nil {
		began := time.Now()
		switch want := o.screen.wish(); {
		case !o.board.watched():
			o.screen.blank()
			o.board.setLink(idle, "")
			if !o.wait(ctx, o.pace.release, o.board.wanted) {
				o.releaseBench()
			}
		case want.view.Paused:
			o.board.setLink(paused, "")
			o.wait(ctx, time.Hour, o.board.wanted)
		case o.preview(ctx, want):
			o.wait(ctx, o.pace.frame-time.Since(began), nil)
		default:
			o.wait(ctx, o.pace.retry, nil)
		}
	}
	return ctx.Err()
}

// wait carries out an order for a full run if one comes. It reports whether anything came in time.
func (o *operator) wait(ctx context.Context, most time.Duration, wake signal) bool {
	timer := time.NewTimer(most)
	defer timer.Stop()
	if len(o.orders) > 0 {
		timer.Stop()
	}
	select {
	case order := <-o.orders:
		o.fullRun(ctx, order)
	case <-wake:
	case <-ctx.Done():
	case <-timer.C:
		return false
	}
	return true
}

// connect makes sure that the bench is open, and that a simulated transmitter sends spec.
func (o *operator) connect(ctx context.Context, spec *masks.Spec) (err error) {
	switch {
	case o.station == nil:
		config := o.Run.Sim
		config.Spec = spec
		o.station, err = job.OpenStation(ctx, o.Run.Bench, config, nil, o.instrumentLog())
	case o.sending != spec && o.Run.Bench.Simulated:
		err = o.station.SetLine(ctx, spec)
	case o.broken:
		err = o.station.Reopen(ctx)
	default:
		return nil
	}
	o.sending, o.previewer, o.broken = spec, nil, err != nil
	if err != nil {
		return err
	}
	id := o.station.Analyzer.Identity()
	o.board.update(func(s *state) {
		s.Analyzer, s.Simulated = display.Text(display.Join(" ", id.Maker, id.Model)), id.Simulated || o.Run.Bench.Simulated
	})
	return nil
}

// instrumentLog leaves out the drivers' warnings unless they were asked for, since a preview would repeat them without end.
func (o *operator) instrumentLog() zerolog.Logger {
	if o.Run.Log.GetLevel() > zerolog.DebugLevel {
		return o.Run.Log.Level(max(o.Run.Log.GetLevel(), zerolog.ErrorLevel))
	}
	return o.Run.Log
}

func (o *operator) releaseBench() {
	if o.station == nil {
		return
	}
	o.station.Release(o.Run.Log)
	o.station, o.previewer = nil, nil
}

// preview sweeps once and shows the outcome, good or bad. It reports whether the bench is sound.
func (o *operator) preview(ctx context.Context, want wish) bool {
	o.board.expect(grace)
	o.board.update(func(s *state) {
		if s.Link == idle || s.Link == paused || s.Link == running {
			s.Link = connecting
		}
	})
	if err := o.connect(ctx, want.sending); err != nil {
		kind := lost
		if exit.Of(err) == exit.BadInput {
			kind = faulty
		}
		o.failed(ctx, err, kind)
		return false
	}
	got, err := o.sweepWhileWanted(ctx, want)
	if errors.Is(err, errUnwanted) {
		o.previewer = nil
		o.screen.blank()
		return true
	}
	if err == nil {
		err = o.screen.show(want, got)
	}
	if err != nil {
		kind := faulty
		if !errors.Is(err, instruments.ErrNoTrigger) && (errors.Is(err, scpi.ErrLinkLost) || errors.Is(err, scpi.ErrTimeout)) {
			kind = lost
		}
		o.failed(ctx, err, kind)
		return false
	}
	if o.logged != "" {
		o.logged = ""
		o.Run.Log.Info().Msg("the bench is sweeping again")
	}
	o.board.expect(grace)
	o.board.setLink(sweeping, "")
	return true
}

// sweepWhileWanted breaks off a long sweep for a new zoom or a run, or when the last client has left.
func (o *operator) sweepWhileWanted(ctx context.Context, want wish) (sweep, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	var watcher sync.WaitGroup
	defer watcher.Wait()
	defer cancel(nil)
	watcher.Go(func() {
		for len(o.orders) == 0 && o.board.watched() && want.serves(o.screen.wish()) {
			select {
			case <-o.board.wanted:
			case <-ctx.Done():
				return
			}
		}
		select {
		case <-time.After(grace):
			cancel(errUnwanted)
		case <-ctx.Done():
		}
	})
	got, err := o.sweep(ctx, want)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return got, err
}

func (o *operator) sweep(ctx context.Context, want wish) (sweep, error) {
	if o.previewer == nil || o.line != want.line || time.Since(o.levelled) > o.pace.relevel {
		if err := o.level(ctx, want.line); err != nil {
			return sweep{}, err
		}
	}
	p := o.previewer
	captures, err := p.Sweep(ctx, sequences.View{Span: want.view.Span, Subframe: want.view.Subframe, Points: o.Points})
	return sweep{taken: true, captures: captures, options: o.options, signalSeen: p.SignalSeen, notGated: p.NotGated, timing: p.Timing}, err
}

// level chooses the attenuation and the trigger afresh, since the transmitter may have been switched on or changed.
func (o *operator) level(ctx context.Context, line *linefile.File) error {
	run := o.Run
	run.Line, run.Log = line, o.instrumentLog()
	run.Progress = func(p sequences.Progress) { o.board.expect(p.Left + p.Left/2 + grace) }
	m, err := run.Measurement()
	if err != nil {
		return err
	}
	o.previewer, err = m.Preview(ctx, o.station.Analyzer)
	o.line, o.options, o.levelled = line, m.JudgeOptions(o.station.Analyzer.Capabilities()), time.Now()
	return err
}

// failed takes the trace away, so that an old one is never mistaken for the present.
func (o *operator) failed(ctx context.Context, err error, kind link) {
	o.broken, o.previewer = true, nil
	if ctx.Err() != nil {
		return
	}
	o.screen.blank()
	o.board.setLink(kind, err.Error())
	if o.logged != string(kind) {
		o.logged = string(kind)
		o.Run.Log.Warn().Err(err).Msg("no preview; trying again")
	}
}
