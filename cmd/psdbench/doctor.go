package main

import (
	"github.com/spf13/cobra"

	"psdbench/internal/job"
	"psdbench/internal/preflight"
)

func newDoctorCommand() *cobra.Command {
	var (
		line  lineFlags
		bench benchFlags
		scope scopeFlags
	)
	cmd := &cobra.Command{
		Use:   "doctor",
		Short: "Check a bench in seconds, and say which checks it can and cannot do",
		Long: "doctor connects to each instrument, looks at the signal, the trigger and the noise floor, and says\n" +
			"which of the line's checks the bench can do. With no line it takes the profile 106a.\n\n" +
			"It exits 0 if a good transmitter could pass on this bench, 3 if not, and 4 if the bench is broken.",
		Example: "  psdbench doctor --bench bench.yaml --line line.yaml\n  psdbench doctor --bench sim --sim-model siglent",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if len(line.paths) == 0 && line.choice.Profile == "" {
				line.choice.Profile = "106a"
			}
			r := job.Run{Scope: scope.scope(), Log: newLogger(cmd)}
			if r.Line, err = line.load(); err != nil {
				return err
			}
			if err := bench.load(&r); err != nil {
				return err
			}
			return preflight.Doctor(cmd.Context(), cmd.OutOrStdout(), r)
		},
	}
	line.add(cmd)
	bench.add(cmd)
	scope.add(cmd)
	return cmd
}
