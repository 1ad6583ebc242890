package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"psdbench/internal/linefile"
	"psdbench/masks"
)

// lineFlags say what the transmitter was told to do.
type lineFlags struct {
	paths  []string
	choice linefile.Choice
}

func (f *lineFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.paths, "line", nil, "line `FILE`: our YAML, or TR-355 in XML or JSON (repeat it for TR-355 in several files)")
	flags.StringVar(&f.choice.Profile, "profile", "", "profile `NAME`, such as 106a: stands for a line file, or overrides the profile in one")
	flags.StringVar((*string)(&f.choice.Direction), "direction", "", "`DIRECTION` under test: downstream (the default) or upstream")
	flags.StringVar(&f.choice.Name, "line-name", "", "`NAME` of the interface, vector or spectrum profile in a TR-355 document")

	var profiles []string
	for _, p := range masks.Profiles() {
		profiles = append(profiles, p.Name)
	}
	directions := []string{string(masks.Downstream), string(masks.Upstream)}
	// These fail only for a flag that does not exist.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("profile", cobra.FixedCompletions(profiles, cobra.ShellCompDirectiveNoFileComp)))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("direction", cobra.FixedCompletions(directions, cobra.ShellCompDirectiveNoFileComp)))
}

// given reports whether any of the flags was used.
func (f *lineFlags) given() bool { return len(f.paths) > 0 || f.choice != linefile.Choice{} }

func (f *lineFlags) load() (*linefile.File, error) {
	if slices.Contains(f.paths, "") {
		// An unset shell variable must not turn into a line with no notches.
		return nil, errors.New("--line: the file name is empty")
	}
	return linefile.LoadAll(f.paths, f.choice)
}
