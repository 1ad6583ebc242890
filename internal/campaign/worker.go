package campaign

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/rs/zerolog"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/reports"
	"psdbench/sequences"
)

// worker runs cases on one bench, one at a time.
type worker struct {
	plan    *Plan
	bench   *bench
	folder  *folder
	console *console

	// These belong to the goroutine of a case while it runs.
	station   *job.Station
	connected bool
	identity  string

	// These belong to the runner. up is what connected was when the last case ended.
	busy, up bool
	blind    map[*linefile.File]int
}

var errOtherInstrument = errors.New("the instruments have changed")

// logger keeps the sweeps of many cases out of the log unless they were asked for.
func (w *worker) logger() zerolog.Logger {
	log := w.plan.options.Base.Log.With().Str("bench", display.Text(w.bench.Name)).Logger()
	if log.GetLevel() == zerolog.InfoLevel {
		return log.Level(zerolog.WarnLevel)
	}
	return log
}

// open connects to the bench, or connects again, and checks that its instruments are the same as before.
func (w *worker) open(ctx context.Context, c *Case) (err error) {
	w.connected = false
	if w.station == nil {
		config := w.plan.simFor(w.bench)
		config.Spec = c.Line.Spec
		w.station, err = job.OpenStation(ctx, w.bench.Bench, config, io.Discard, w.logger())
	} else {
		err = w.station.Reopen(ctx)
	}
	if err != nil {
		return fmt.Errorf("the bench %s could not be opened: %w", w.bench.Name, err)
	}
	id := w.station.Analyzer.Identity()
	found := display.Join(" ", id.Maker, id.Model, id.Serial, id.Firmware)
	if w.station.LineSimulator != nil {
		id = w.station.LineSimulator.Identity()
		found += " with " + display.Join(" ", id.Maker, id.Model, id.Serial, id.Firmware)
	}
	if w.identity != "" && w.identity != found {
		return fmt.Errorf("%w: the bench %s began this campaign with %q, and now has %q", errOtherInstrument, w.bench.Name, w.identity, found)
	}
	w.identity, w.connected = found, true
	return nil
}

func (w *worker) close() error {
	if w.station == nil {
		return nil
	}
	return w.station.Close()
}

// do runs one case and records it. The error is only for a folder that cannot be written.
func (w *worker) do(ctx context.Context, c *Case) (reports.Case, error) {
	record := notRun(c)
	record.Bench, record.Simulated, record.Reason = w.bench.Name, w.bench.Simulated, "The case was started, but not finished."
	if !w.connected {
		if err := w.open(ctx, c); err != nil {
			blame(ctx, &record, err)
			return record, nil
		}
	}
	out := w.folder.path(filenames.Cases, c.Name)
	if err := errors.Join(w.folder.saveCase(&record), os.MkdirAll(out, 0o777)); err != nil {
		return record, exit.Bench(err)
	}
	in := &setting{values: values{Case: c, device: w.plan.options.Base.Device, bench: w.bench.Name, out: out}, station: w.station, console: w.console}
	if s := w.plan.sequence; len(s.before)+len(s.after) > 0 {
		var err error
		if in.log, err = os.OpenFile(w.folder.path(stepsDir, c.Name+".log"), os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666); err != nil {
			return record, exit.Bench(err)
		}
		defer in.log.Close() //nolint:errcheck // It is not buffered, and the verdict does not rest on it.
	}

	if err := w.measure(ctx, in, &record); err != nil {
		blame(ctx, &record, err)
		if ctx.Err() == nil {
			_ = w.open(ctx, c) // If this fails, the runner sees that the bench is down, and its next case says why.
		}
	}
	in.values.verdict = record.Verdict
	for _, s := range w.plan.sequence.after {
		// These put the device and the bench back in order, so neither a failure nor Ctrl-C skips one.
		if err := s.run(context.WithoutCancel(ctx), in); err != nil {
			blame(ctx, &record, err)
		}
	}
	if exists(w.folder.path(filenames.Cases, c.Name, filenames.Results)) {
		record.Folder = caseFolder(c.Name)
	}
	return record, w.folder.saveCase(&record)
}

// measure runs the before steps and the measurement, within the case's time.
func (w *worker) measure(ctx context.Context, in *setting, record *reports.Case) error {
	ctx, cancel := withTimeout(ctx, w.plan.sequence.timeout, "case")
	defer cancel()
	record.Reason = ""
	// A simulated bench starts afresh for another line, which must not undo the steps.
	if err := w.station.SetLine(ctx, in.values.Line.Spec); err != nil {
		return err
	}
	for _, s := range w.plan.sequence.before {
		if err := s.run(ctx, in); err != nil {
			return err
		}
	}
	run := w.plan.runFor(in.values.Case, w.bench)
	run.Out, run.Resume, run.Station = in.values.out, true, w.station
	run.Log = w.logger().With().Str("case", record.Name).Logger()
	result, err := run.Do(ctx)
	if result != nil {
		record.Record(result)
	}
	if err != nil {
		record.Reason = ""
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
	}
	return err
}

// blame records that a case broke or was interrupted. A FAIL that was already shown stands.
func blame(ctx context.Context, record *reports.Case, err error) {
	verdict, reason := analysis.Error, err.Error()
	if ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))) {
		verdict, reason = analysis.Inconclusive, "The case was interrupted."
	}
	if record.Verdict != analysis.Fail {
		record.Verdict = verdict
	}
	record.Complete, record.Reason = false, display.Join(" ", record.Reason, reason)
}

// fittest keeps the workers whose analyzers leave the fewest of a case's checks out of reach.
// One that is down cannot be asked, and stays as a last resort.
func fittest(workers []*worker, c *Case) []*worker {
	if len(workers) < 2 {
		return workers
	}
	least := len(c.Line.Spec.Checks)
	for _, w := range workers {
		if w.up {
			least = min(least, w.outOfReach(c))
		}
	}
	return slices.DeleteFunc(workers, func(w *worker) bool { return w.up && w.outOfReach(c) > least })
}

// outOfReach counts the checks that the analyzer's limits would leave INCONCLUSIVE.
func (w *worker) outOfReach(c *Case) int {
	count, known := w.blind[c.Line]
	if !known {
		count = len(c.Line.Spec.Checks)
		if m, err := w.plan.runFor(c, w.bench).Measurement(); err == nil {
			count = blindChecks(m, w.station.Analyzer.Capabilities())
		}
		w.blind[c.Line] = count
	}
	return count
}

func blindChecks(m sequences.Measurement, caps instruments.Capabilities) (count int) {
	options := m.JudgeOptions(caps)
	counts := func(spot analysis.BlindSpot) bool { return !slices.Contains(options.Waive, spot.Name) }
	for i := range m.Spec.Checks {
		if check := &m.Spec.Checks[i]; options.Selects(check.Kind) && slices.ContainsFunc(options.Reach.BlindSpots(check), counts) {
			count++
		}
	}
	return count
}
