package main

import (
	"github.com/spf13/cobra"

	"psdbench/internal/compare"
	"psdbench/internal/exit"
	"psdbench/internal/jsonfile"
	"psdbench/units"
)

func newCompareCommand() *cobra.Command {
	var out string
	var asJSON bool
	var threshold thresholdFlag
	cmd := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "Show what changed between two runs or two campaigns",
		Long: "Compare the folders of two runs, or of two campaigns, check by check.\n\n" +
			"It exits 1 on a regression, even if both pass: a worse verdict, a margin that fell by more than\n" +
			"the threshold and the noise, a check or a case that is gone, or an unfinished NEW.\n" +
			"It exits 3 if it finds none but OLD is unfinished.",
		Example: "  psdbench compare runs/monday runs/tuesday\n" +
			"  psdbench compare nightly/1.2.3 nightly/1.2.4 --threshold 0.5 --out changes.html",
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := compareFolders(args[0], args[1], units.DB(threshold))
			if err != nil {
				return err
			}
			if out != "" {
				if err := writeHTML(cmd, htmlPath(out, "compare.html"), c.WritePage); err != nil {
					return err
				}
			}
			if asJSON {
				err = jsonfile.Write(cmd.OutOrStdout(), c)
			} else {
				err = c.Table(cmd.OutOrStdout())
			}
			if err != nil {
				return err
			}
			return exit.Verdict(c.Outcome.Verdict())
		},
	}
	threshold.add(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write a page with the spectra overlaid to this `PATH`: an .html file, or a folder for compare.html")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print every check's comparison as JSON")
	return cmd
}

func compareFolders(oldDir, newDir string, threshold units.DB) (*compare.Comparison, error) {
	old, err := compare.Load(oldDir)
	if err != nil {
		return nil, err
	}
	now, err := compare.Load(newDir)
	if err != nil {
		return nil, err
	}
	return compare.Folders(old, now, threshold)
}
