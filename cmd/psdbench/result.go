package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/runfolder"
	"psdbench/reports"
)

func addOutFlag(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVar(out, "out", "", "`DIR` for the run (default: a new dated folder under runs/)")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
}

// withOut calls do with out, or with a new dated folder that is removed again if nothing is put in it.
func withOut(out string, do func(dir string) error) error {
	if out != "" {
		return do(out)
	}
	dir, err := runfolder.NewName("runs")
	if err != nil {
		return fmt.Errorf("cannot create a folder for the run: %w", err)
	}
	defer func() { _ = os.Remove(dir) }() // This fails, as it should, unless the folder is empty.
	return do(dir)
}

// printResult prints the table of checks, and returns the verdict's exit code.
func printResult(cmd *cobra.Command, result *analysis.Result, dir string) error {
	if err := reports.Table(cmd.OutOrStdout(), result); err != nil {
		return exit.Bench(err)
	}
	if runfolder.HasReports(dir) && !flagIsOn(cmd, "quiet") {
		fmt.Fprintln(cmd.ErrOrStderr(), "Report:", filepath.Join(dir, "report.html"))
	}
	return exit.Verdict(result.Verdict)
}
