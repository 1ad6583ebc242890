package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"psdbench/internal/benchfile"
	"psdbench/internal/bigslice"
	"psdbench/internal/pathloss"
	"psdbench/internal/saved"
	"psdbench/masks"
)

type checkFlags struct {
	line   lineFlags
	trace  traceFlags
	scope  scopeFlags
	device deviceFlags

	fds, fus, losses                            []string
	duty, farEnd, match, bench, sampleRate, out string
	scale                                       float64
	extend                                      bool
}

func newCheckCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check FILE...",
		Short: "Judge saved analyzer traces or waveforms",
		Long: "check judges saved traces or recordings of the line voltage together, with no bench, and writes the same\n" +
			"run folder as run. What the files do not cover is INCONCLUSIVE. Traces are taken as gated unless --duty is given.",
		Example: "  psdbench check inband.csv notches.dat --line line.yaml --loss 20 --loss balun.s2p --out out\n" +
			"  psdbench check table.csv --profile 106a --rbw 10kHz --duty 28/36\n" +
			"  psdbench check scope.f32 --profile 106a --sample-rate 500MHz",
		RunE: func(cmd *cobra.Command, args []string) error {
			check, err := f.check(cmd, args)
			if err != nil {
				return err
			}
			defer bigslice.DelayCollection(80 << 20)()
			return withOut(f.out, func(dir string) error {
				check.Out = dir
				result, err := check.Do(cmd.Context())
				if err != nil {
					return err
				}
				return printResult(cmd, result, dir)
			})
		},
	}
	f.line.add(cmd)
	f.trace.add(cmd)
	f.scope.add(cmd)
	f.device.add(cmd)
	flags := cmd.Flags()
	addOutFlag(cmd, &f.out)
	flags.StringVar(&f.duty, "duty", "", "the traces are ungated, and the transmitter was on for this `SHARE`: 0.78, 28/36, or line")
	flags.StringVar(&f.farEnd, "far-end", "", "`STATE` of the far end during ungated traces: active (the default) or silent")
	flags.StringArrayVar(&f.fds, "fds", nil, "trace `FILE` of a full-duplex line's FDS sub-frame (repeatable)")
	flags.StringArrayVar(&f.fus, "fus", nil, "trace `FILE` of a full-duplex line's FUS sub-frame (repeatable)")
	flags.StringArrayVar(&f.losses, "loss", nil, "path `LOSS`: a number of dB, a CSV table or a Touchstone file (repeatable; they add)")
	flags.BoolVar(&f.extend, "extend", false, "let a correction's end values hold beyond its ends")
	flags.StringVar(&f.match, "match", "", "impedance `MATCH` that no loss includes: "+strings.Join(pathloss.Matches(), ", "))
	flags.StringVar(&f.bench, "bench", "", "bench `FILE` to take the path, budget and equipment from; no instrument is touched")
	flags.StringVar(&f.sampleRate, "sample-rate", "", "a waveform's sample `RATE`, such as 500MHz")
	flags.Float64Var(&f.scale, "scale", 0, "a waveform's `VOLTS` for one count, or a probe's factor")
	complete(cmd, "match", pathloss.Matches()...)
	complete(cmd, "far-end", "active", "silent")
	return cmd
}

func (f *checkFlags) check(cmd *cobra.Command, args []string) (c saved.Check, err error) {
	for _, group := range []struct {
		paths    []string
		subframe masks.Subframe
	}{{args, ""}, {f.fds, masks.FDS}, {f.fus, masks.FUS}} {
		for _, path := range group.paths {
			c.Files = append(c.Files, saved.File{Path: path, Subframe: group.subframe})
		}
	}
	c.Extend, c.Waveform.Scale, c.Scope = f.extend, f.scale, f.scope.scope()
	c.Device, c.Operator, c.Customer = f.device.device, f.device.operator, f.device.customer
	if err := cmp.Or(refuseEmpty(cmd, "bench", "duty", "match", "rbw", "unit"), f.readOptions(&c), f.readPath(&c)); err != nil {
		return c, err
	}
	c.Line, err = f.line.load()
	return c, err
}

// refuseEmpty keeps an unset shell variable from dropping a correction unnoticed.
func refuseEmpty(cmd *cobra.Command, names ...string) error {
	for _, name := range names {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s: the value is empty", name)
		}
	}
	return nil
}

func (f *checkFlags) readOptions(c *saved.Check) (err error) {
	if c.Options.Options, err = f.trace.options(); err != nil {
		return err
	}
	if c.Options.Duty, err = saved.ParseDuty(f.duty); err != nil {
		return err
	}
	if f.sampleRate != "" {
		if c.Waveform.SampleRate, err = saved.ParseSampleRate(f.sampleRate); err != nil {
			return err
		}
	}
	return nil
}

func (f *checkFlags) readPath(c *saved.Check) (err error) {
	if f.bench != "" {
		if c.Bench, err = benchfile.Load(f.bench); err != nil {
			return err
		}
		c.Options.FarEndSilent = c.Bench.FarEndSilent
	}
	switch farEnd := strings.ToLower(f.farEnd); farEnd {
	case "":
	case "active", "silent":
		c.Options.FarEndSilent = farEnd == "silent"
	default:
		return errors.New("--far-end is active or silent")
	}
	for _, loss := range f.losses {
		part, err := pathloss.ParsePart(loss)
		if err != nil {
			return fmt.Errorf("--loss: %w", err)
		}
		c.Parts = append(c.Parts, part)
	}
	if f.match != "" {
		c.Parts = append(c.Parts, pathloss.Part{Match: f.match})
	}
	return nil
}
