package job

import (
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"psdbench/analysis"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
)

// Saved is traces or waveforms that were read from files, to be judged against one line.
type Saved struct {
	Line     *linefile.File
	Captures []analysis.Capture
	// Inputs are the files behind the captures and the path. The line's are added.
	Inputs     []Input
	Path       analysis.Path
	Scope      Scope
	Out        string
	Provenance analysis.Provenance
	Budget     analysis.Budget
	GuardBand  bool
	Waive      []string
	Warnings   []string
}

// Do judges the captures and writes their run folder. Input that cannot be judged leaves no folder.
func (s Saved) Do() (*analysis.Result, error) {
	spec := s.Line.Spec
	m := runfolder.Manifest{
		State: runfolder.Finished, Provenance: stamp(s.Provenance), Warnings: slices.Concat(s.Line.Warnings, s.Warnings),
		Options: analysis.Options{Path: s.Path, Only: s.Scope.Only, Skip: s.Scope.Skip, Budget: s.Budget, GuardBand: s.GuardBand, Waive: s.Waive},
	}
	m.Provenance.Settings = append([]analysis.Setting{lineSetting(s.Line)}, m.Provenance.Settings...)
	m.Provenance.Finished = time.Now().Truncate(time.Millisecond)
	for _, in := range s.Inputs {
		if in.Data == nil {
			m.Outside = append(m.Outside, analysis.Digest{Name: in.Path, SHA256: in.SHA256})
		}
	}
	if err := errors.Join(s.Scope.validate(spec), m.Options.Validate(spec, s.Captures)); err != nil {
		return nil, err
	}
	folder, err := claim(s.Out)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // The lock file holds no data.

	// Storing is mostly hashing and judging is mostly arithmetic, so they run side by side.
	var storing errgroup.Group
	storing.Go(func() error {
		if err := folder.WriteInputs(linefile.YAML(spec.Line), slices.Concat(s.Inputs, lineInputs(s.Line))); err != nil {
			return err
		}
		for i := range s.Captures {
			if err := folder.Append(&s.Captures[i], m.Provenance.Simulated); err != nil {
				return err
			}
		}
		return folder.WriteManifest(m)
	})
	result, err := judge(spec, s.Captures, m)
	if err := errors.Join(err, storing.Wait()); err != nil {
		return nil, err
	}
	return result, writeReports(folder, result, m)
}

// claim locks a folder that holds no run, for data that could be read again after a power cut.
func claim(dir string) (*runfolder.Folder, error) {
	folder, err := runfolder.Lock(dir, false)
	if err != nil {
		return nil, err
	}
	if runfolder.Occupied(dir) {
		err = occupied(dir, "")
	} else {
		err = folder.Clear()
	}
	if err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return folder, nil
}
