package main

import (
	"github.com/spf13/cobra"

	"psdbench/internal/benchfile"
	"psdbench/internal/preflight"
)

func newPlanCommand() *cobra.Command {
	var flags runFlags
	var sequence sequenceFlags
	cmd := &cobra.Command{
		Use:   "plan [SEQUENCE]",
		Short: "Show the sweeps of a run and the time they need, and measure nothing",
		Long: "plan takes the flags of run, and touches no instrument. It plans for the driver that the bench file\n" +
			"names, or else for a Keysight X-series analyzer. With no --bench it plans for the simulated one.\n" +
			"Given a SEQUENCE, it checks every file and step, and lists the cases.",
		Example: "  psdbench plan --profile 212a\n  psdbench plan --line line.yaml --bench bench.yaml --dwell fixed\n  psdbench plan nightly.yaml --shard 2/5",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return planSequence(cmd, args[0], &flags, &sequence)
			}
			if err := sequence.refuse(cmd); err != nil {
				return err
			}
			if flags.bench.path == "" {
				flags.bench.path = benchfile.Sim
			}
			r, err := flags.single(cmd)
			if err != nil {
				return err
			}
			return preflight.Plan(cmd.OutOrStdout(), r)
		},
	}
	flags.add(cmd)
	sequence.add(cmd)
	completeRun(cmd)
	return cmd
}
