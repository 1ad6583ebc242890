// Package reports renders the result of a run or a campaign as JSON, CSV, JUnit XML, HTML and
// a table for the terminal. It computes no verdict.
package reports

import (
	"io"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"psdbench/analysis"
	"psdbench/internal/atomicfile"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
)

// output is one file and the function that fills it.
type output struct {
	name string
	fill func(io.Writer) error
}

// Write writes points.csv, summary.csv, junit.xml and report.html in dir, and then results.json,
// whose presence therefore says that the others are whole. Each file appears at once or not at all.
func Write(dir string, r *analysis.Result) error {
	// Waiting for the disk is worth it only if the result cost time on a real bench.
	durable := r.Sweeps > 0 && !r.Simulated
	return writeAll(dir, durable,
		output{filenames.Results, func(w io.Writer) error { return jsonfile.Write(w, rounded(r)) }},
		output{filenames.Points, func(w io.Writer) error { return writePoints(w, r) }},
		output{filenames.Page, func(w io.Writer) error { return writePage(w, r) }},
		output{filenames.Summary, func(w io.Writer) error { return writeSummary(w, r) }},
		output{filenames.JUnit, func(w io.Writer) error { return writeJUnit(w, "psdbench", runSuite(r)) }},
	)
}

// writeAll writes the others side by side, and last only if they all succeed.
func writeAll(dir string, durable bool, last output, others ...output) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	write := atomicfile.Write
	if durable {
		write = atomicfile.WriteSync
	}
	var group errgroup.Group
	for _, o := range others {
		group.Go(func() error { return write(filepath.Join(dir, o.name), o.fill) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return write(filepath.Join(dir, last.name), last.fill)
}
