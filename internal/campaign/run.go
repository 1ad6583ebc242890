package campaign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/internal/version"
	"psdbench/reports"
)

// runner hands cases to idle benches and keeps the summary. Only its own goroutine touches it;
// each case runs in another, with its worker.
type runner struct {
	*Plan
	log      zerolog.Logger
	folder   *folder
	manifest *manifest
	summary  *reports.Campaign
	workers  []*worker
	queue    []*queued
	// halt says why no further case is started, and fatal is the error to return for it, if any.
	halt  string
	fatal error
}

// queued is a task that is still to be done.
type queued struct {
	*Case
	record  *reports.Case
	workers []*worker
}

// Run runs the plan in the folder dir, and writes the summary as it goes. The error is nil
// however the cases ended; with an error there is a summary too, if the campaign got as far as one.
func (p *Plan) Run(ctx context.Context, dir string) (_ *reports.Campaign, err error) {
	inputs, err := p.inputs()
	if err != nil {
		return nil, err
	}
	r := &runner{Plan: p, log: p.options.Base.Log}
	if r.folder, err = lockFolder(dir); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.folder.Close()) }()
	if r.manifest, err = r.folder.begin(inputs, p.options.Base.Resume); err != nil {
		return nil, err
	}
	if err := errors.Join(r.folder.keepSequence(p.sequence.source), r.takeStock()); err != nil {
		return nil, err
	}
	if len(r.queue) > 0 {
		defer r.closeBenches()
		if err := r.write(stillRunning); err != nil {
			return nil, err
		}
		if err := r.openBenches(ctx); err != nil {
			return nil, errors.Join(err, r.write("it could not go on: "+err.Error()))
		}
		r.work(ctx)
	}
	r.summary.Finished = time.Now()
	return r.summary, errors.Join(r.fatal, r.write(cmp.Or(r.halt, "some cases broke")+"; --resume goes on with it"))
}

var errNoBench = errors.New("no bench could be opened")

const stillRunning = "it is still running, or else it was killed and --resume goes on with it"

// takeStock starts the summary from what earlier attempts finished, and queues the rest.
func (r *runner) takeStock() error {
	r.summary = &reports.Campaign{
		Name: r.sequence.Name, Device: r.options.Base.Device, Started: r.manifest.Started, Software: version.String(),
		Shard: r.options.Shard, SequenceDigest: r.sequenceDigest(), Cases: make([]reports.Case, len(r.tasks)), Warnings: r.warnings(),
	}
	for _, c := range r.all {
		r.summary.AllCases = append(r.summary.AllCases, c.Name)
	}
	console := newConsole(r.options.Terminal)
	for _, b := range r.benches {
		r.workers = append(r.workers, &worker{plan: r.Plan, bench: b, folder: r.folder, console: console, blind: map[*linefile.File]int{}})
		r.summary.Simulated = r.summary.Simulated || b.Simulated
	}
	for i, t := range r.tasks {
		q := &queued{Case: t.Case, record: &r.summary.Cases[i]}
		*q.record = notRun(t.Case)
		earlier, err := r.folder.loadCase(t.Name)
		if err != nil {
			return err
		}
		if earlier != nil && (!finished(earlier) || checkBacked(r.folder.Dir, earlier) == nil) {
			if *q.record = *earlier; finished(earlier) {
				continue
			}
		}
		// The sweeps that a case already has bind it to their bench.
		bound := earlier != nil && runfolder.Started(r.folder.path(filenames.Cases, t.Name))
		for _, w := range r.workers {
			if slices.Contains(t.benches, w.bench) && (!bound || earlier.Bench == w.bench.Name) {
				q.workers = append(q.workers, w)
			}
		}
		r.queue = append(r.queue, q)
	}
	return nil
}

// openBenches takes every bench that has work, for the whole campaign. It fails only if none
// can be had, or if an instrument is not the one that the campaign began with.
func (r *runner) openBenches(ctx context.Context) error {
	r.workers = slices.DeleteFunc(r.workers, func(w *worker) bool {
		return !slices.ContainsFunc(r.queue, func(q *queued) bool { return slices.Contains(q.workers, w) })
	})
	failures := make([]error, len(r.workers))
	var group sync.WaitGroup
	for i, w := range r.workers {
		w.identity = r.manifest.Instruments[w.bench.Name]
		group.Go(func() { failures[i] = w.open(ctx, r.queue[0].Case) })
	}
	group.Wait()
	for _, err := range failures {
		if errors.Is(err, errOtherInstrument) {
			return err
		}
	}
	if !slices.Contains(failures, nil) {
		for _, q := range r.queue {
			q.record.Reason = ""
			blame(ctx, q.record, errors.Join(ctx.Err(), errNoBench))
		}
		return errors.Join(failures...)
	}
	for i, w := range r.workers {
		if w.up = failures[i] == nil; w.up {
			r.manifest.Instruments[w.bench.Name] = w.identity
		} else {
			r.warn("%v; it gets only the cases that no other bench can do", failures[i])
		}
	}
	for _, q := range r.queue {
		q.workers = fittest(q.workers, q.Case)
	}
	// Cases that few benches can do go first, so that no bench is left with a backlog at the end.
	slices.SortStableFunc(r.queue, func(a, b *queued) int { return len(a.workers) - len(b.workers) })
	return writeJSON(r.folder.path(manifestFile), r.manifest)
}

func (r *runner) closeBenches() {
	for _, w := range r.workers {
		if err := w.close(); err != nil {
			r.log.Warn().Err(err).Str("bench", w.bench.Name).Msg("the bench was not closed cleanly")
		}
	}
}

func (r *runner) warn(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	r.log.Warn().Msg(display.Text(text))
	r.summary.Warnings = append(r.summary.Warnings, text)
}

type ended struct {
	worker *worker
	queued *queued
	record reports.Case
	err    error
}

// work keeps the benches busy until the queue is empty or the campaign halts.
func (r *runner) work(ctx context.Context) {
	const shortestRest = time.Second
	ends := make(chan ended, len(r.workers))
	var rewrite <-chan time.Time
	rest, running, done := shortestRest, 0, len(r.tasks)-len(r.queue)
	r.log.Info().Int("cases", len(r.tasks)).Int("finished", done).Int("benches", len(r.workers)).Msg("campaign " + display.Text(r.sequence.Name))
	for {
		if ctx.Err() != nil && r.fatal == nil {
			r.halt, r.fatal = "it was interrupted", ctx.Err()
		}
		if running += r.dispatch(ctx, ends); running == 0 {
			return
		}
		select {
		case e := <-ends:
			running, done = running-1, done+1
			r.take(e, done)
			if rewrite == nil {
				rewrite = time.After(rest)
			}
		case <-rewrite:
			// A summary costs more the more cases it has, so it rests for twenty times as long as it took.
			began := time.Now()
			if err := r.write(stillRunning); err != nil {
				r.halt, r.fatal = "its summary could not be written", err
			}
			rewrite, rest = nil, max(shortestRest, 20*time.Since(began))
		}
	}
}

// dispatch gives each idle bench a case, and returns how many it started. A bench that is down
// gets only what no working bench can do, or it would turn the whole queue into errors.
func (r *runner) dispatch(ctx context.Context, ends chan<- ended) (started int) {
	for _, w := range r.workers {
		if w.busy || r.halt != "" {
			continue
		}
		i := slices.IndexFunc(r.queue, func(q *queued) bool {
			return slices.Contains(q.workers, w) && (w.up || !slices.ContainsFunc(q.workers, func(other *worker) bool { return other.up }))
		})
		if i < 0 {
			continue
		}
		q := r.queue[i]
		r.queue, w.busy = slices.Delete(r.queue, i, i+1), true
		started++
		go func() {
			record, err := w.do(ctx, q.Case)
			ends <- ended{w, q, record, err}
		}()
	}
	return started
}

// take records the end of a case.
func (r *runner) take(e ended, done int) {
	w := e.worker
	if w.up && !w.connected {
		r.warn("The bench %s was lost during %s; it gets only the cases that no other bench can do.", w.bench.Name, e.record.Name)
	}
	*e.queued.record, w.busy, w.up = e.record, false, w.connected
	event := r.log.Info()
	if e.record.Verdict == analysis.Error {
		event = r.log.Warn().Str("reason", display.Text(e.record.Reason))
	}
	event.Str("bench", display.Text(w.bench.Name)).Msgf("%d/%d %s %s", done, len(r.tasks), e.record.Verdict, e.record.Name)
	switch {
	case e.err != nil:
		r.halt, r.fatal = "its folder could not be written", e.err
	case r.halt == "" && r.options.FailFast && (e.record.Verdict == analysis.Fail || e.record.Verdict == analysis.Error):
		r.halt = fmt.Sprintf("fail-fast stopped it after %s ended in %s", e.record.Name, e.record.Verdict)
	}
}

func (r *runner) write(whyUnfinished string) error {
	conclude(r.summary, whyUnfinished)
	return exit.Bench(reports.WriteCampaign(r.folder.Dir, r.summary))
}
