package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"psdbench/internal/atomicfile"
	"psdbench/internal/compare"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
	"psdbench/units"
)

func init() { register(newCompareCommand) }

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

// thresholdFlag is the least change of a margin that counts, with or without its unit.
type thresholdFlag units.DB

func (t *thresholdFlag) add(cmd *cobra.Command) {
	*t = thresholdFlag(compare.DefaultThreshold)
	cmd.Flags().Var(t, "threshold", "the least change of a margin that counts")
}

func (t *thresholdFlag) Type() string   { return "dB" }
func (t *thresholdFlag) String() string { return strconv.FormatFloat(float64(*t), 'g', -1, 64) }

func (t *thresholdFlag) Set(text string) error {
	number := strings.TrimSpace(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "db"))
	value, err := strconv.ParseFloat(number, 64)
	if err != nil || !(value >= 0 && value <= 1000) {
		return fmt.Errorf("%q is not a threshold from 0 to 1000 dB: write it like 0.5 or 0.5dB", text)
	}
	*t = thresholdFlag(value)
	return nil
}

// htmlPath returns out if it names an HTML file, and otherwise the file of that name in the folder out.
func htmlPath(out, name string) string {
	if extension := strings.ToLower(filepath.Ext(out)); extension == ".html" || extension == ".htm" {
		return out
	}
	return filepath.Join(out, name)
}

// writeHTML writes a page, but never over the report of a run.
func writeHTML(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	dir := filepath.Dir(path)
	if _, err := os.Stat(filepath.Join(dir, filenames.Results)); err == nil && strings.EqualFold(filepath.Base(path), filenames.Page) {
		return fmt.Errorf("%s is the report of a run: give --out another name", path)
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	if err := atomicfile.Write(path, fill); err != nil {
		return err
	}
	if !flagIsOn(cmd, "quiet") {
		fmt.Fprintln(cmd.ErrOrStderr(), "Wrote", path)
	}
	return nil
}
