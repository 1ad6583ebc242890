package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/runfolder"
	"psdbench/reports"
)

func addOutFlag(cmd *cobra.Command, out *string) {
	cmd.Flags().StringVar(out, "out", "", "`DIR` for the run (default: a new dated folder under runs/)")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
}

// withOut calls do with out, or else with a new dated folder.
func withOut(out string, do func(dir string) error) error {
	if out != "" {
		return do(out)
	}
	return runfolder.InNew("runs", do)
}

// printResult prints the table of checks, and returns the verdict's exit code.
func printResult(cmd *cobra.Command, result *analysis.Result, dir string) error {
	if err := reports.Table(cmd.OutOrStdout(), result); err != nil {
		return exit.Bench(err)
	}
	if runfolder.HasReports(dir) && !flagIsOn(cmd, "quiet") {
		fmt.Fprintln(cmd.ErrOrStderr(), "Report:", filepath.Join(dir, filenames.Page))
	}
	return exit.Verdict(result.Verdict)
}
