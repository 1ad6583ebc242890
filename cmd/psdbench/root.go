package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"psdbench/internal/version"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "psdbench",
		Short: "Measure a DSL transmitter's PSD and judge it against the ITU-T masks",
		Long: "psdbench measures a transmitter's power spectral density and judges it against the masks of\n" +
			"ITU-T G.9700 (G.fast), G.9710 (MGfast) and G.992.5 (ADSL2plus).\n\n" +
			"Exit codes: 0 PASS or done, 1 FAIL, 2 bad input, 3 INCONCLUSIVE, 4 bench error, 130 interrupted.",
		Example:       "  psdbench run --profile 106a --bench sim --out out",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().BoolP("verbose", "v", false, "log every sweep and retry")
	root.PersistentFlags().BoolP("quiet", "q", false, "show no progress, and log only warnings")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w (see '%s --help')", err, cmd.CommandPath())
	})
	addGroup(root, "start", "Getting started:", newInitCommand(), newMaskCommand(), newSimCommand())
	addGroup(root, "bench", "At the bench:", newDoctorCommand(), newPlanCommand(), newRunCommand(), newServeCommand(), newSCPICommand())
	addGroup(root, "saved", "From saved files:",
		newCheckCommand(), newInspectCommand(), newReportCommand(), newCompareCommand(), newHistoryCommand(), newMergeCommand())
	root.AddCommand(newCompletionCommand())
	return root
}

// addGroup adds commands that the help lists under one title.
func addGroup(root *cobra.Command, id, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: id, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = id
		root.AddCommand(cmd)
	}
}
