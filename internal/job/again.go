package job

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/internal/version"
	"psdbench/masks"
	"psdbench/reports"
)

// Again is a stored run to be judged again, with no bench.
type Again struct {
	Dir string
	// Line and Scope, if given, take the place of the run's own.
	Line  *linefile.File
	Scope Scope
	// Out is for the new run folder. If it is empty, nothing is written but the reports that Dir lacks.
	Out string
}

// Changes reports whether the run is to be judged by other rules than its own.
func (a Again) Changes() bool { return a.Line != nil || a.Scope.given() }

// Do verifies the run's files against their digests and judges it.
func (a Again) Do() (*analysis.Result, error) {
	signed, err := reports.ReadResult(a.Dir)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, reports.ErrCampaign):
		signed = &analysis.Result{}
	case err != nil:
		return nil, err
	}
	stored, err := runfolder.Load(a.Dir, signed.Files)
	if err != nil {
		return nil, err
	}
	line, err := linefile.Parse(stored.LinePath, stored.Line, linefile.Choice{})
	if err != nil {
		return nil, err
	}
	m, inputs := stored.Manifest, []Input(nil)
	if a.Scope.given() {
		m.Options.Only, m.Options.Skip = a.Scope.Only, a.Scope.Skip
	}
	if a.Line != nil {
		if err := sameSignal(line.Spec, a.Line.Spec, stored.Captures); err != nil {
			return nil, fmt.Errorf("%s cannot be judged by that line: %w", a.Dir, err)
		}
		m.Options.OtherLine = m.Options.OtherLine || !linefile.Same(a.Line.Spec, line.Spec)
		m.Provenance.Settings = slices.DeleteFunc(slices.Clone(m.Provenance.Settings), func(s analysis.Setting) bool { return s.Name == lineSettingName })
		m.Provenance.Settings = slices.Insert(m.Provenance.Settings, 0, lineSetting(a.Line))
		m.Warnings = slices.Concat(m.Warnings, a.Line.Warnings)
		line, inputs = a.Line, lineInputs(a.Line)
	}
	if err := (Scope{m.Options.Only, m.Options.Skip}).validate(line.Spec); err != nil {
		return nil, err
	}
	if a.Out != "" {
		return a.copy(stored, line.Spec, m, inputs)
	}
	result, err := judge(line.Spec, stored.Captures, m)
	if err != nil {
		return nil, err
	}
	if !a.Changes() && signed.Verdict != "" && signed.Verdict != result.Verdict {
		result.Warnings = append(result.Warnings, fmt.Sprintf("The stored results.json says %s, which its captures do not bear out.", signed.Verdict))
	}
	if a.Changes() || runfolder.HasReports(a.Dir) {
		result.Files = slices.Concat(m.Outside, stored.Digests)
		return result, nil
	}
	folder, err := runfolder.Lock(a.Dir, false)
	if err != nil {
		return nil, err
	}
	folder.Adopt(stored)
	return result, errors.Join(writeReports(folder, result, m), folder.Close())
}

// copy makes a run folder of its own for the new judgement.
func (a Again) copy(stored *runfolder.Stored, spec *masks.Spec, m runfolder.Manifest, inputs []Input) (*analysis.Result, error) {
	m.Terms = nil
	m.Provenance.Settings = append(slices.Clip(m.Provenance.Settings), analysis.Setting{
		Name: "Judged again", Value: fmt.Sprintf("from run %s, by psdbench %s", m.Provenance.ID, version.String()),
	})
	if a.Changes() {
		m.Provenance.ID = stamp(m.Provenance).ID
	}
	result, err := judge(spec, stored.Captures, m)
	if err != nil {
		return nil, err
	}
	folder, err := claim(a.Out)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // The lock file holds no data.
	if err := folder.CopyFrom(stored); err != nil {
		return nil, err
	}
	if err := folder.WriteInputs(linefile.YAML(spec.Line), inputs); err != nil {
		return nil, err
	}
	if err := folder.WriteManifest(m); err != nil {
		return nil, err
	}
	return result, writeReports(folder, result, m)
}

// sameSignal returns an error if captures taken for one line are not of the signal that the other describes.
func sameSignal(was, now *masks.Spec, captures []analysis.Capture) error {
	swept := slices.ContainsFunc(captures, func(c analysis.Capture) bool { return c.Sweep != nil })
	switch {
	case swept && was.Line.Direction != now.Line.Direction:
		return fmt.Errorf("it measured the %s direction, and the line is %s", was.Line.Direction, now.Line.Direction)
	case len(was.Transmissions) != len(now.Transmissions):
		return errors.New("one is full duplex and the other is not")
	}
	return nil
}
