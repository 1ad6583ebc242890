package live

import (
	"context"
	"errors"
	"net/http"
	"path/filepath"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/sequences"
)

// runState is the full run under way, or else the last one.
type runState struct {
	Active bool   `json:"active"`
	Stage  string `json:"stage"`
	Sweep  int    `json:"sweep"`
	// Done and Left are seconds of instrument time. An adaptive run may add to Left.
	Done    float64 `json:"done_s"`
	Left    float64 `json:"left_s"`
	Outcome outcome `json:"outcome"`

	// stop is closed to cancel the run, and is then nil.
	stop chan struct{}
}

type runOrder struct {
	line *linefile.File
	stop <-chan struct{}
}

func (s *server) startRun(w http.ResponseWriter, _ *http.Request) {
	var stop chan struct{}
	s.board.update(func(st *state) {
		if !st.Run.Active {
			stop = make(chan struct{})
			st.Run = runState{Active: true, Stage: "starting", stop: stop}
		}
	})
	if stop == nil {
		http.Error(w, "A run is already under way.", http.StatusConflict)
		return
	}
	s.operator.orders <- runOrder{s.screen.transmit(), stop}
	s.board.wanted.raise()
	w.WriteHeader(http.StatusAccepted)
}

func (s *server) cancelRun(w http.ResponseWriter, _ *http.Request) {
	s.board.update(func(st *state) {
		if st.Run.stop != nil {
			close(st.Run.stop)
			st.Run.stop, st.Run.Stage = nil, "cancelling"
		}
	})
	w.WriteHeader(http.StatusNoContent)
}

// fullRun is psdbench run, on the open bench. It goes on if every client leaves.
func (o *operator) fullRun(ctx context.Context, order runOrder) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		select {
		case <-order.stop:
			cancel()
		case <-ctx.Done():
		}
	}()
	o.screen.blank()
	o.board.setLink(running, "")
	ended := inNewFolder(o.Runs, func(dir string) (*analysis.Result, error) {
		if err := o.connect(ctx, order.line.Spec); err != nil {
			return nil, err
		}
		run := o.Run
		run.Line, run.Out, run.Station, run.Progress = order.line, dir, o.station, o.showProgress
		result, err := run.Do(ctx)
		o.broken = err != nil
		return result, err
	})
	o.previewer = nil
	o.Run.Log.Info().Str("verdict", string(ended.Verdict)).Str("folder", filepath.Join(o.Runs, ended.Name)).Msg("the run has ended")
	o.board.update(func(s *state) { s.Run, s.Runs = runState{Outcome: ended}, s.Runs+1 })
}

func (o *operator) showProgress(p sequences.Progress) {
	o.board.update(func(s *state) {
		if s.Run.stop != nil {
			s.Run.Stage, s.Run.Sweep, s.Run.Done, s.Run.Left = p.Stage, p.Sweep, p.Done.Seconds(), p.Left.Seconds()
		}
	})
}

// inNewFolder has write fill a new dated folder under runs, and sums up what came of it.
// With no result there is no verdict, only a problem.
func inNewFolder(runs string, write func(dir string) (*analysis.Result, error)) outcome {
	var dir string
	var result *analysis.Result
	err := runfolder.InNew(runs, func(made string) (err error) {
		dir = made
		result, err = write(dir)
		return err
	})
	switch {
	case result != nil:
		ended := outcomeOf(filepath.Base(dir), result, runfolder.HasReports(dir))
		if exit.Of(err) == exit.Interrupted {
			ended.Reason = "The run was cancelled."
		}
		return ended
	case errors.Is(err, context.Canceled):
		return outcome{Problem: "The run was cancelled before it began."}
	default:
		return outcome{Problem: err.Error()}
	}
}
