package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"psdbench/internal/atomicfile"
	"psdbench/internal/limitline"
	"psdbench/internal/linefile"
	"psdbench/internal/maskview"
	"psdbench/internal/words"
	"psdbench/masks"
	"psdbench/reports"
	"psdbench/units"
)

type maskFlags struct {
	line                      lineFlags
	at                        []string
	json, yaml                bool
	csv, svg, keysight, rohde string
	rbw, subframe             string
	loss                      float64
}

func newMaskCommand() *cobra.Command {
	var f maskFlags
	cmd := &cobra.Command{
		Use:   "mask",
		Short: "Show or export a line's checks and limits",
		Example: "  psdbench mask --profile 106a\n" +
			"  psdbench mask --line line.yaml --at 7.15MHz,30.5MHz --json\n" +
			"  psdbench mask --line line.yaml --csv mask.csv --svg mask.svg\n" +
			"  psdbench mask --line dpu.xml --line-name dsl.1 --profile 212a --yaml\n" +
			"  psdbench mask --profile 106a --keysight limit.csv --rbw 100kHz --loss 10",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.line.add(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.at, "at", nil, "give the limits at these frequencies, `F,F,...`")
	flags.BoolVar(&f.json, "json", false, "print JSON: the limits with --at, or else the checks")
	flags.BoolVar(&f.yaml, "yaml", false, "print the line as a line file")
	flags.StringVar(&f.csv, "csv", "", "write each check's limit against frequency to `FILE` (- is standard output, here and below)")
	flags.StringVar(&f.svg, "svg", "", "write a plot of the mask to `FILE`")
	flags.StringVar(&f.keysight, "keysight", "", "write a Keysight X-series limit line to `FILE`, .csv or .lim")
	flags.StringVar(&f.rohde, "rs", "", "write a Rohde & Schwarz limit line to `FILE`")
	flags.StringVar(&f.rbw, "rbw", "", "for a limit line: the analyzer's resolution `BANDWIDTH`")
	flags.Float64Var(&f.loss, "loss", 0, "for a limit line: the loss between the line and the analyzer, in `DB`")
	flags.StringVar(&f.subframe, "subframe", "", "for a limit line of a full-duplex line: `SUBFRAME` fds or fus")
	return cmd
}

// maskOutput is one thing to write, and where. The path "-" is standard output.
type maskOutput struct {
	path  string
	write func(io.Writer) error
}

func (f *maskFlags) run(cmd *cobra.Command) error {
	file, err := f.line.load()
	if err != nil {
		return err
	}
	outputs, warnings, err := f.outputs(cmd, file.Spec)
	if err != nil {
		return err
	}
	if err := checkMaskOutputs(outputs, f.line.paths); err != nil {
		return err
	}
	log := newLogger(cmd)
	for _, warning := range append(file.Warnings, warnings...) {
		log.Warn().Msg(warning)
	}
	for _, o := range outputs {
		if o.path == "-" {
			err = o.write(cmd.OutOrStdout())
		} else if err = atomicfile.Write(o.path, o.write); err == nil {
			log.Info().Msg("wrote " + o.path)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// outputs returns all that the flags ask for, so that a wrong flag is found before anything is written.
func (f *maskFlags) outputs(cmd *cobra.Command, spec *masks.Spec) (outputs []maskOutput, warnings []string, err error) {
	at, warnings, err := parseAt(f.at)
	if err != nil {
		return nil, nil, err
	}
	add := func(wanted bool, path string, write func(io.Writer) error) {
		if wanted {
			outputs = append(outputs, maskOutput{path, write})
		}
	}
	given := cmd.Flags().Changed
	add(at != nil && f.json, "-", func(w io.Writer) error { return maskview.AtJSON(w, spec, at) })
	add(at != nil && !f.json, "-", func(w io.Writer) error { return maskview.AtTable(w, spec, at) })
	add(at == nil && f.json, "-", func(w io.Writer) error { return maskview.ChecksJSON(w, spec) })
	add(f.yaml, "-", func(w io.Writer) error { _, err := w.Write(linefile.YAML(spec.Line)); return err })
	add(given("csv"), f.csv, func(w io.Writer) error { return maskview.CSV(w, spec) })
	add(given("svg"), f.svg, func(w io.Writer) error { return reports.MaskSVG(w, spec) })

	keysight := limitline.KeysightCSV
	if strings.EqualFold(filepath.Ext(f.keysight), ".lim") {
		keysight = limitline.KeysightLIM
	}
	for _, export := range []struct {
		flag, path string
		format     limitline.Format
	}{{"keysight", f.keysight, keysight}, {"rs", f.rohde, limitline.RohdeSchwarz}} {
		if given(export.flag) {
			line, err := f.limitLine(spec, export.format)
			if err != nil {
				return nil, nil, err
			}
			add(true, export.path, line.Write)
			warnings = words.AppendNew(warnings, line.Warnings...)
		}
	}
	if !given("keysight") && !given("rs") && (given("rbw") || given("loss") || given("subframe")) {
		return nil, nil, errors.New("--rbw, --loss and --subframe are for a limit line: add --keysight FILE or --rs FILE")
	}
	add(len(outputs) == 0, "-", func(w io.Writer) error { return maskview.Table(w, spec) })
	return outputs, warnings, nil
}

func (f *maskFlags) limitLine(spec *masks.Spec, format limitline.Format) (*limitline.Line, error) {
	setup := limitline.Setup{Loss: units.DB(f.loss), Subframe: masks.Subframe(f.subframe)}
	if f.rbw != "" {
		var err error
		if setup.RBW, err = units.ParseHz(f.rbw); err != nil {
			return nil, fmt.Errorf("--rbw: %w", err)
		}
	}
	return limitline.New(spec, format, setup)
}

// decimalComma matches a list that may hold "7,1MHz" or "7,100,000".
var decimalComma = regexp.MustCompile(`(^|,)\s*\d{1,3},\d`)

func parseAt(lists []string) (frequencies []units.Hz, warnings []string, err error) {
	for _, list := range lists {
		if decimalComma.MatchString(list) {
			warnings = append(warnings, "--at: each comma starts a new frequency; write decimals with a point")
		}
		for text := range strings.SplitSeq(list, ",") {
			f, err := units.ParseHz(text)
			if err != nil {
				return nil, nil, fmt.Errorf("--at: %w", err)
			}
			frequencies = append(frequencies, f)
		}
	}
	return frequencies, warnings, nil
}

// checkMaskOutputs refuses outputs that would overwrite each other or a line file.
func checkMaskOutputs(outputs []maskOutput, inputs []string) error {
	taken := map[string]bool{}
	for _, o := range outputs {
		switch path := filepath.Clean(o.path); {
		case o.path == "" || strings.HasPrefix(o.path, "--"):
			return errors.New("--csv, --svg, --keysight and --rs each need a file name, or - for standard output")
		case taken[path] && path == "-":
			return errors.New("only one of --at, --json, --yaml and an export to - can go to standard output")
		case taken[path]:
			return fmt.Errorf("two exports would both be written to %s", o.path)
		default:
			taken[path] = true
		}
		if slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, o.path) }) {
			return fmt.Errorf("%s is the line file, and would be overwritten", o.path)
		}
	}
	return nil
}
