package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"psdbench/internal/job"
)

func newRunCommand() *cobra.Command {
	var flags runFlags
	var sequence sequenceFlags
	cmd := &cobra.Command{
		Use:   "run [SEQUENCE]",
		Short: "Measure a transmitter and judge it, or run a campaign",
		Example: `  psdbench run --profile 106a --bench sim --out out
  psdbench run --line line.yaml --bench bench.yaml --loop B05a:100m
  psdbench run --profile 212a --bench sim --sim-fault spur:250MHz
  psdbench run nightly.yaml --out tonight --resume`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return runSequence(cmd, args[0], &flags, &sequence)
			}
			if err := sequence.refuse(cmd); err != nil {
				return err
			}
			r, err := flags.single(cmd)
			if err != nil {
				return err
			}
			return withOut(r.Out, func(dir string) error {
				r.Out = dir
				return runSingle(cmd, r)
			})
		},
	}
	flags.add(cmd)
	sequence.add(cmd)
	completeRun(cmd)
	return cmd
}

func runSingle(cmd *cobra.Command, r job.Run) error {
	progress := newProgress(cmd)
	r.Progress, r.Log = progress.show, progress.log
	result, err := r.Do(cmd.Context())
	progress.end()
	if result == nil {
		return err
	}
	return cmp.Or(err, printResult(cmd, result, r.Out))
}
