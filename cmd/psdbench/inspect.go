package main

import (
	"github.com/spf13/cobra"

	"psdbench/internal/saved"
)

func newInspectCommand() *cobra.Command {
	var (
		trace  traceFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what is read from a saved trace or a Touchstone file",
		Long: "inspect shows what psdbench understands of a file, and says whether check can judge it\n" +
			"with the flags given.",
		Example: "  psdbench inspect trace.csv\n  psdbench inspect balun.s2p --json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := trace.options()
			if err != nil {
				return err
			}
			inspection, err := saved.Inspect(args[0], options)
			if err != nil {
				return err
			}
			if asJSON {
				return inspection.WriteJSON(cmd.OutOrStdout())
			}
			return inspection.WriteText(cmd.OutOrStdout())
		},
	}
	trace.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}
