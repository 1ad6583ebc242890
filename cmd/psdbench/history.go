package main

import (
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"psdbench/internal/history"
	"psdbench/units"
)

func newHistoryCommand() *cobra.Command {
	var out string
	var threshold thresholdFlag
	cmd := &cobra.Command{
		Use:   "history DIR",
		Short: "Plot each check's margin across runs, and name the runs where it moved",
		Long: "Read every run and campaign under DIR, list the runs in which a margin moved or a verdict changed,\n" +
			"and write a page that plots each check's margin across the runs and firmware versions.",
		Example: "  psdbench history runs\n  psdbench history nightly --threshold 0.5 --out trends.html",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			h, err := history.Read(args[0], units.DB(threshold))
			if err != nil {
				return err
			}
			if err := h.Table(cmd.OutOrStdout()); err != nil {
				return err
			}
			path := filepath.Join(args[0], "history.html")
			if out != "" {
				path = htmlPath(out, "history.html")
			}
			return writeHTML(cmd, path, func(w io.Writer) error { return h.WritePage(w, filepath.Dir(path)) })
		},
	}
	threshold.add(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the page to this `PATH`: an .html file, or a folder for history.html (default DIR)")
	return cmd
}
