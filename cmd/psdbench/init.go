package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"psdbench/internal/starter"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write commented line, bench and sequence files to start from",
		Long: "Writes a line file, a bench file with a correction table, and a sequence file, which run as they\n" +
			"are on the simulated bench, and JSON Schemas for editors. A file that exists is never overwritten.",
		Example:           "  psdbench init lab\n  psdbench run --line lab/line.yaml --bench lab/bench.yaml",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeFolders,
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := append(args, ".")[0]
			files, err := starter.Write(dir)
			out := cmd.OutOrStdout()
			for _, file := range files {
				switch {
				case file.Differs:
					fmt.Fprintln(out, "kept ", file.Path, "(it differs from the starter file)")
				case file.Kept:
					fmt.Fprintln(out, "kept ", file.Path)
				default:
					fmt.Fprintln(out, "wrote", file.Path)
				}
			}
			if err != nil {
				return err
			}
			_, err = fmt.Fprintf(out, "\nMeasure one line, or a whole campaign:\n  psdbench run --line %s --bench %s\n  psdbench run %s\n",
				filepath.Join(dir, "line.yaml"), filepath.Join(dir, "bench.yaml"), filepath.Join(dir, "sequence.yaml"))
			return err
		},
	}
}
