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
	"psdbench/internal/filenames"
	"psdbench/units"
)

// thresholdFlag is the least change of a margin that counts, with or without its unit.
type thresholdFlag units.DB

func (t *thresholdFlag) add(cmd *cobra.Command) {
	*t = thresholdFlag(compare.DefaultThreshold)
	cmd.Flags().Var(t, "threshold", "the least change of a margin that counts")
}

func (t *thresholdFlag) Type() string { return "dB" }

func (t *thresholdFlag) String() string { return strconv.FormatFloat(float64(*t), 'g', -1, 64) }

func (t *thresholdFlag) Set(text string) error {
	value, err := units.ParseDB(text)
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
