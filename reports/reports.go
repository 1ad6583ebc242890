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
)

// The files of a run's folder. A campaign's folder has all but the points.
const (
	resultsFile = "results.json"
	pointsFile  = "points.csv"
	summaryFile = "summary.csv"
	junitFile   = "junit.xml"
	pageFile    = "report.html"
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
		output{resultsFile, func(w io.Writer) error { return writeJSON(w, rounded(r)) }},
		output{pointsFile, func(w io.Writer) error { return writePoints(w, r) }},
		output{pageFile, func(w io.Writer) error { return writePage(w, r) }},
		output{summaryFile, func(w io.Writer) error { return writeSummary(w, r) }},
		output{junitFile, func(w io.Writer) error { return writeJUnit(w, "psdbench", runSuite(r)) }},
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
