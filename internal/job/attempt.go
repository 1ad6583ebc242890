package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/sequences"
)

// attempt is one go at a run, and the journal of its sweeps.
type attempt struct {
	Run
	measurement sequences.Measurement
	folder      *runfolder.Folder
	manifest    runfolder.Manifest
	inputs      []Input
	// stored holds the captures of earlier attempts, and then this one's.
	stored  []analysis.Capture
	resumed bool
	// wrote says that the folder is no longer as it was found.
	wrote bool
}

func (a *attempt) Stored() []analysis.Capture { return a.stored }

func (a *attempt) Append(c *analysis.Capture) error {
	if err := a.write(); err != nil {
		return err
	}
	if err := a.folder.Append(c, a.manifest.Provenance.Simulated); err != nil {
		return err
	}
	a.stored = append(a.stored, *c)
	return nil
}

// begin reads what the folder holds, and refuses to overwrite it or to go on with other inputs.
func (a *attempt) begin() (err error) {
	if a.inputs, err = a.readInputs(); err != nil {
		return err
	}
	a.manifest = runfolder.Manifest{
		State: runfolder.Running, Options: a.measurement.Options, Terms: a.terms(a.inputs), Provenance: a.provenance(a.measurement),
		Warnings: slices.Concat(a.Line.Warnings, a.Bench.Warnings),
	}
	if !runfolder.Occupied(a.Out) {
		return nil
	}
	if !a.Resume {
		return occupied(a.Out, ", or go on with it with --resume")
	}
	stored, err := runfolder.Load(a.Out, nil)
	if err != nil {
		return err
	}
	if err := sameTerms(a.Out, stored.Terms, a.manifest.Terms); err != nil {
		return err
	}
	a.folder.Adopt(stored)
	a.manifest, a.stored, a.resumed = stored.Manifest, stored.Captures, true
	return nil
}

func occupied(dir, orElse string) error {
	return fmt.Errorf("%s already holds a run, which is never overwritten: choose another --out%s", dir, orElse)
}

// write marks the folder as holding this attempt, unfinished. It waits until there is something to store,
// so that an attempt that is refused leaves an earlier one as it was.
func (a *attempt) write() error {
	if a.wrote {
		return nil
	}
	a.wrote = true
	var err error
	if a.resumed {
		err = a.folder.DropReports()
	} else if err = a.folder.Clear(); err == nil {
		err = a.folder.WriteInputs(linefile.YAML(a.Line.Spec.Line), a.inputs)
	}
	if err != nil {
		return err
	}
	running := a.manifest
	running.State, running.Reason = runfolder.Running, ""
	return a.folder.WriteManifest(running)
}

func (a *attempt) finish() (*analysis.Result, error) {
	if err := a.write(); err != nil {
		return nil, err
	}
	if err := a.folder.WriteManifest(a.manifest); err != nil {
		return nil, err
	}
	return publish(a.folder, a.Line.Spec, a.stored, a.manifest)
}

// measure connects and sweeps, with the wire's messages going to the folder's transcript.
func (a *attempt) measure(ctx context.Context) (err error) {
	transcript, err := a.folder.Transcript()
	if err != nil {
		return err
	}
	station := a.Station
	if station == nil {
		config := a.Sim
		config.Spec = a.Line.Spec
		if station, err = OpenStation(ctx, a.Bench, config, transcript, a.Log); err != nil {
			return errors.Join(err, transcript.Close())
		}
	}
	before, _ := station.transcript.to(transcript)
	if err = station.SetLine(ctx, a.Line.Spec); err == nil {
		err = a.sweep(ctx, station)
	}
	if a.Station == nil {
		station.Release(a.Log)
	}
	_, writing := station.transcript.to(before)
	if lost := errors.Join(writing, transcript.Close()); err == nil && lost != nil {
		return exit.Bench(fmt.Errorf("cannot write the transcript: %w", lost))
	}
	return err
}

func (a *attempt) sweep(ctx context.Context, station *Station) error {
	m, caps := a.measurement, station.Analyzer.Capabilities()
	if err := a.identify(station); err != nil {
		return err
	}
	a.manifest.Options, m.Journal = m.JudgeOptions(caps), a
	if a.Loop != nil {
		loop, err := station.LineSimulator.Set(ctx, *a.Loop)
		if err != nil {
			return exit.Bench(err)
		}
		a.manifest.Provenance.Loop = loop.String()
	}
	captures, err := m.Run(ctx, station.Analyzer)
	switch {
	case errors.Is(err, sequences.ErrJournalDiffers):
		return fmt.Errorf("%s cannot be resumed: %w", a.Out, err)
	case err == nil && len(captures) < len(a.stored):
		return fmt.Errorf("%s cannot be resumed: %w", a.Out, sequences.ErrJournalDiffers)
	}
	return exit.Bench(err)
}
