package job

import (
	"cmp"
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/runfolder"
	"psdbench/masks"
	"psdbench/reports"
)

// judge returns the result of a run as its manifest describes it, all but the digests of its files.
func judge(spec *masks.Spec, captures []analysis.Capture, m runfolder.Manifest) (*analysis.Result, error) {
	result, err := analysis.Judge(spec, captures, m.Options)
	if err != nil {
		return nil, err
	}
	result.Provenance = m.Provenance
	if result.Equipment == nil {
		result.Equipment = []analysis.Equipment{}
	}
	day := m.Provenance.Finished
	if day.IsZero() {
		day = m.Provenance.Started
	}
	result.Warnings = append(append(result.Warnings, m.Warnings...), ExpiredCalibrations(m.Provenance.Equipment, day)...)
	if m.State != runfolder.Finished {
		result.Stopped(cmp.Or(m.Reason, "The run was not finished. Go on with --resume."), m.State == runfolder.Broken)
	}
	return result, nil
}

// publish judges a run and writes its reports.
func publish(folder *runfolder.Folder, spec *masks.Spec, captures []analysis.Capture, m runfolder.Manifest) (*analysis.Result, error) {
	result, err := judge(spec, captures, m)
	if err != nil {
		return nil, err
	}
	return result, writeReports(folder, result, m)
}

func writeReports(folder *runfolder.Folder, result *analysis.Result, m runfolder.Manifest) error {
	result.Files = slices.Concat(m.Outside, folder.Digests())
	if err := reports.Write(folder.Dir, result); err != nil {
		err = exit.Bench(fmt.Errorf("cannot write the reports: %w", err))
		result.Stopped(err.Error(), true)
		return err
	}
	return nil
}
