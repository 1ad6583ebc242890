package saved

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/analysis/waveform"
	"psdbench/internal/benchfile"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/internal/pathloss"
	"psdbench/internal/textfile"
	"psdbench/masks"
)

// maxStored is how much of the traces' text is copied into the run folder. Of the rest it
// keeps the SHA-256 and every point, so that the text need not stay in memory.
const maxStored = 32 << 20

// File is one trace or waveform to be judged.
type File struct {
	Path string
	// Data, if not nil, is the content of a trace, and Path only its name.
	Data []byte
	// Subframe overrides that of the options.
	Subframe masks.Subframe
}

// Check is a set of files to be judged together against one line.
type Check struct {
	Line  *linefile.File
	Files []File
	// Options are for the traces, and Waveform for the recordings.
	Options  Options
	Waveform waveform.Options
	// Bench, if set, gives the start of the path, the budget and the equipment.
	Bench *benchfile.Bench
	// Parts are added to the bench's path, and Extend applies to the files of both.
	Parts  []pathloss.Part
	Extend bool

	Scope              job.Scope
	Device             analysis.Device
	Operator, Customer string
	// Out is the run folder.
	Out string
}

// evidence is what the files gave.
type evidence struct {
	Reading
	inputs            []job.Input
	traces, waveforms int
	simulated         bool
	// stored counts the bytes of traces that are held to be copied, and dropped says that some were not.
	stored  int
	dropped bool
}

// Do judges the files and writes their run folder. It reads them all before it writes anything.
func (c Check) Do(ctx context.Context) (*analysis.Result, error) {
	if len(c.Files) == 0 {
		return nil, errors.New("name at least one trace or waveform to check")
	}
	bench := cmp.Or(c.Bench, &benchfile.Bench{})
	var e evidence
	path, err := c.loadPath(bench, &e)
	if err != nil {
		return nil, err
	}
	for _, file := range c.Files {
		if err := cmp.Or(ctx.Err(), c.read(ctx, file, &e)); err != nil {
			return nil, err
		}
	}
	if e.dropped {
		runtime.GC() // Judging can then use the memory that held the text.
	}
	if bench.File != "" {
		e.inputs = append(e.inputs, job.Input{Path: bench.File, Data: bench.Source})
	}
	equipment, conflicts := mergeEquipment(bench.Equipment, e.Analyzers)
	return job.Saved{
		Line: c.Line, Captures: e.Captures, Inputs: e.inputs, Path: path, Scope: c.Scope, Out: c.Out,
		Budget: bench.Budget, GuardBand: bench.GuardBand, Waive: bench.Waive,
		Warnings: slices.Concat(e.Warnings, c.warnings(&e, path), conflicts, bench.Warnings),
		Provenance: analysis.Provenance{
			Simulated: e.simulated, Device: c.Device, Lab: bench.Lab, Customer: c.Customer, Operator: cmp.Or(c.Operator, bench.Operator),
			Method: c.method(&e), Equipment: equipment, Settings: c.settings(&e),
		},
	}.Do()
}

func (c Check) loadPath(bench *benchfile.Bench, e *evidence) (analysis.Path, error) {
	parts := slices.Concat(bench.Parts, c.Parts)
	for i := range parts {
		parts[i].Extend = parts[i].Extend || c.Extend
		parts[i].Input = cmp.Or(parts[i].Input, c.Options.Impedance)
		if file := parts[i].File; file != "" {
			raw, err := textfile.ReadRaw(file, pathloss.MaxSize)
			if err != nil {
				return nil, err
			}
			parts[i].Data, e.inputs = raw, append(e.inputs, job.Input{Path: file, Data: raw})
		}
	}
	return pathloss.Load(parts, c.Line.Spec.Profile.Termination)
}

func (c Check) read(ctx context.Context, file File, e *evidence) error {
	if file.Data == nil && waveform.Recognise(file.Path) {
		return c.readWaveform(ctx, file, e)
	}
	input := job.Input{Path: file.Path, Data: file.Data}
	if file.Data == nil {
		var err error
		if input.Data, input.SHA256, err = textfile.ReadSummed(file.Path, tracefile.MaxSize); err != nil {
			return c.orWaveform(err)
		}
	}
	o := c.Options
	o.Subframe = cmp.Or(file.Subframe, o.Subframe)
	reading, err := Trace(file.Path, input.Data, c.Line.Spec, o)
	if err != nil {
		return c.orWaveform(err)
	}
	if file.Data == nil && e.stored+len(input.Data) > maxStored {
		input, e.dropped = outside(file.Path, input.SHA256), true
	}
	e.add(reading)
	e.inputs = append(e.inputs, input)
	e.stored += len(input.Data)
	e.traces++
	return nil
}

// orWaveform explains the error of a file that the flags suggest was meant as a waveform.
func (c Check) orWaveform(err error) error {
	if c.Waveform == (waveform.Options{}) {
		return err
	}
	return fmt.Errorf("%w (it was read as a trace; a waveform is .f32, .i16, NumPy, SigMF, or a CSV of time and voltage)", err)
}

func (c Check) readWaveform(ctx context.Context, file File, e *evidence) error {
	if file.Subframe != "" {
		return textfile.Errorf(file.Path, 0, "a waveform holds both sub-frames, so give it without --fds or --fus")
	}
	estimate, err := waveform.Read(ctx, file.Path, c.Line.Spec, c.Waveform)
	if err != nil {
		return err
	}
	e.add(Reading{Captures: estimate.Captures, Warnings: estimate.Warnings})
	e.inputs = append(e.inputs, outside(file.Path, estimate.SHA256))
	if estimate.Companion != "" {
		e.inputs = append(e.inputs, outside(estimate.Companion, estimate.CompanionSHA256))
	}
	e.simulated = e.simulated || estimate.Simulated
	e.waveforms++
	return nil
}

// outside is an input that stays where it is, so its path has to hold from any folder.
func outside(path, sha256 string) job.Input {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return job.Input{Path: path, SHA256: sha256}
}
