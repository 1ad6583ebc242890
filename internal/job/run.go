// Package job joins the packages into the three ways of making a run folder: measuring a line,
// judging saved data, and judging a stored run again.
package job

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/rs/zerolog"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/benchfile"
	"psdbench/internal/exit"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/masks"
	"psdbench/sequences"
	"psdbench/units"
)

// Run is one line to be measured on one bench.
type Run struct {
	Line  *linefile.File
	Bench *benchfile.Bench
	// Sim shapes a simulated bench. Its Spec and path loss come from Line and Bench.
	Sim sim.Config
	Out string
	// Resume goes on with the run in Out, if there is one.
	Resume bool
	Scope  Scope
	Method sequences.Method
	// Loop, if not nil, is set on the line simulator first.
	Loop               *instruments.Loop
	Device             analysis.Device
	Operator, Customer string
	Progress           func(sequences.Progress)
	Log                zerolog.Logger
	// Station is an open bench to use. If it is nil, Do opens and closes its own.
	Station *Station
}

// Measurement returns what is to be measured, or the fault in the inputs.
func (r Run) Measurement() (sequences.Measurement, error) {
	spec := r.Line.Spec
	path, err := r.Bench.Path(spec.Profile.Termination)
	m := sequences.Measurement{
		Spec: spec, Method: r.Method, Gate: r.Bench.Gate, FarEndSilent: farEndSilent(r.Bench, r.Sim, spec), Progress: r.Progress, Log: r.Log,
		Options: analysis.Options{
			Path: path, Only: r.Scope.Only, Skip: r.Scope.Skip,
			Budget: r.Bench.Budget, GuardBand: r.Bench.GuardBand, Waive: r.Bench.Waive,
		},
	}
	if err != nil {
		return m, err
	}
	if err := errors.Join(r.Method.Validate(), r.Scope.validate(spec)); err != nil {
		return m, err
	}
	if r.Loop != nil && r.Bench.LineSimulator == nil {
		return m, fmt.Errorf("%s: the loop %v needs a line_simulator, and the bench has none", r.Bench.File, r.Loop)
	}
	return m, path.Covers(neededSpan(spec, m.Options, r.Bench))
}

// neededSpan returns the frequencies that the path must be known at. Where the bench waives what lies
// beyond its analyzer's range, that is not known until it answers, and only the passband is sure.
func neededSpan(spec *masks.Spec, opts analysis.Options, bench *benchfile.Bench) units.Span {
	var all units.Span
	for i := range spec.Checks {
		if c := &spec.Checks[i]; opts.Selects(c.Kind) {
			if all.To == 0 {
				all = c.Span()
			}
			all = units.Span{From: min(all.From, c.Span().From), To: max(all.To, c.Span().To)}
		}
	}
	if bench.Waives(benchfile.WaiveBelowRange) {
		all.From = max(all.From, min(spec.Passband.From, all.To))
	}
	if bench.Waives(benchfile.WaiveAboveRange) {
		all.To = min(all.To, max(spec.Passband.To, all.From))
	}
	return all
}

// NominalCapabilities returns what the bench's analyzer is expected to be capable of, without asking it.
func (r Run) NominalCapabilities() (instruments.Capabilities, error) {
	analyzer := r.Bench.Analyzer
	switch {
	case analyzer.Map != nil:
		return analyzer.Map.Capabilities(analyzer.DCCoupling), nil
	case analyzer.Driver == "" && r.Bench.Simulated:
		analyzer.Driver = r.Sim.Driver()
	}
	return instruments.NominalCapabilities(analyzer.Driver, analyzer.DCCoupling)
}

// Validate checks all that can be checked with no instrument.
func (r Run) Validate() error {
	if _, err := r.Measurement(); err != nil {
		return err
	}
	return r.validateBench()
}

// validateBench checks that the bench can set the loop, and that a simulated one can be started.
func (r Run) validateBench() error {
	if !r.Bench.Simulated {
		if r.Loop == nil {
			return nil
		}
		return r.Bench.LineSimulator.CheckLoop(*r.Loop)
	}
	config := r.Sim
	config.Spec = r.Line.Spec
	if r.Loop != nil {
		config.Loop = r.Loop
	}
	return config.Validate()
}

// Do measures the line and writes its run folder. If the measurement stops early, it returns
// the result so far together with the error.
func (r Run) Do(ctx context.Context) (*analysis.Result, error) {
	m, err := r.Measurement()
	if err != nil {
		return nil, err
	}
	if err := r.validateBench(); err != nil {
		return nil, err
	}
	folder, err := runfolder.Lock(r.Out, true)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // The lock file holds no data.
	a := &attempt{Run: r, measurement: m, folder: folder}
	if err := a.begin(); err != nil {
		return nil, err
	}
	if a.manifest.State == runfolder.Finished {
		return publish(folder, r.Line.Spec, a.stored, a.manifest)
	}
	stop := a.measure(ctx)
	if exit.Of(stop) == exit.BadInput && !a.wrote {
		return nil, stop
	}
	a.manifest.State, a.manifest.Reason = stateAfter(stop)
	a.manifest.Provenance.Finished = time.Now().Truncate(time.Millisecond)
	result, err := a.finish()
	if err != nil {
		return result, errors.Join(stop, err)
	}
	return result, stop
}

func stateAfter(err error) (runfolder.State, string) {
	switch {
	case err == nil:
		return runfolder.Finished, ""
	case errors.Is(err, context.Canceled):
		return runfolder.Interrupted, "The run was interrupted. Go on with --resume."
	case errors.Is(err, context.DeadlineExceeded):
		return runfolder.Broken, "The run took longer than its timeout: " + err.Error()
	default:
		return runfolder.Broken, "The bench failed: " + err.Error()
	}
}
