package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"psdbench/instruments/sim"
)

// simFlags are the flags that shape the simulated bench.
type simFlags struct {
	set      *pflag.FlagSet
	settings sim.Config
	farEnd   farEnd
}

func (f *simFlags) add(cmd *cobra.Command) { f.addWithPrefix(cmd, "sim-") }

func (f *simFlags) addWithPrefix(cmd *cobra.Command, prefix string) {
	f.set = pflag.NewFlagSet("sim", pflag.ContinueOnError)
	f.set.StringSliceVar(&f.settings.Faults, prefix+"fault", nil, "plant a `fault` in the simulated bench, such as spur:150MHz or drop@0.01 ('psdbench sim --help' lists them)")
	f.set.Uint64Var(&f.settings.Seed, prefix+"seed", 0, "`number` that fixes the simulated noise")
	f.set.StringVar(&f.settings.Model, prefix+"model", "", "simulated `analyzer`: "+withDefault(sim.Models()))
	f.set.StringVar(&f.settings.Transport, prefix+"transport", "", "`transport` to the simulated analyzer: "+withDefault(sim.Transports()))
	f.set.BoolVar(&f.settings.RealTime, prefix+"real-time", false, "make simulated sweeps take their real time")
	f.set.Var(&f.farEnd, prefix+"far-end", "the simulated far end: active or silent")
	cmd.Flags().AddFlagSet(f.set)

	transmitter, analyzer, link := sim.FaultNames()
	for name, choices := range map[string][]string{
		"fault": append(append(transmitter, analyzer...), link...), "model": sim.Models(),
		"transport": sim.Transports(), "far-end": {"active", "silent"},
	} {
		cobra.CheckErr(cmd.RegisterFlagCompletionFunc(prefix+name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
	}
}

func withDefault(choices []string) string {
	return choices[0] + " (the default), " + strings.Join(choices[1:], ", ")
}

// given reports whether any of the flags was used.
func (f *simFlags) given() bool {
	given := false
	f.set.VisitAll(func(flag *pflag.Flag) { given = given || flag.Changed })
	return given
}

// config returns the flags alone, not yet validated.
func (f *simFlags) config() sim.Config { return f.over(sim.Config{}) }

// over returns base, such as a bench file's sim: block, with the flags that were used laid over it. Faults add up.
func (f *simFlags) over(base sim.Config) sim.Config {
	f.set.VisitAll(func(flag *pflag.Flag) {
		if !flag.Changed {
			return
		}
		switch strings.TrimPrefix(flag.Name, "sim-") {
		case "fault":
			base.Faults = append(base.Faults[:len(base.Faults):len(base.Faults)], f.settings.Faults...)
		case "seed":
			base.Seed = f.settings.Seed
		case "model":
			base.Model = f.settings.Model
		case "transport":
			base.Transport = f.settings.Transport
		case "real-time":
			base.RealTime = f.settings.RealTime
		case "far-end":
			base.FarEndSilent = f.farEnd == "silent"
		}
	})
	return base
}

// farEnd is a flag that takes active or silent.
type farEnd string

func (e *farEnd) String() string { return string(*e) }

func (e *farEnd) Type() string { return "state" }

func (e *farEnd) Set(text string) error {
	if text = strings.ToLower(text); text != "active" && text != "silent" {
		return fmt.Errorf("write active or silent, not %q", text)
	}
	*e = farEnd(text)
	return nil
}
