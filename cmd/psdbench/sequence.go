package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"psdbench/internal/campaign"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/reports"
)

// sequenceFlags are the flags that only a SEQUENCE takes.
type sequenceFlags struct {
	include, exclude []string
	shard            string
	failFast         bool
}

func (f *sequenceFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.include, "include", nil, "run only the sequence's cases that match this `RULE`: a name such as '212a_*', or direction=upstream,loop=bypass")
	flags.StringArrayVar(&f.exclude, "exclude", nil, "leave out the sequence's cases that match this `RULE`")
	flags.StringVar(&f.shard, "shard", "", "run one share `I/N` of the sequence, such as 2/5, for 'psdbench merge' to join")
	flags.BoolVar(&f.failFast, "fail-fast", false, "start no more of the sequence's cases after a FAIL or an ERROR")
}

// refuse returns an error if any of the flags was used, for a command that has no SEQUENCE.
func (f *sequenceFlags) refuse(cmd *cobra.Command) error {
	for _, name := range []string{"include", "exclude", "shard", "fail-fast"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s needs a SEQUENCE file", name)
		}
	}
	return nil
}

// options returns what the command line adds to a sequence.
func (f *sequenceFlags) options(cmd *cobra.Command, run *runFlags) (options campaign.Options, err error) {
	if run.line.given() {
		return options, errors.New("a SEQUENCE names its own lines, so it takes no --line, --profile, --direction or --line-name; " +
			"choose among its cases with --include, as in --include direction=upstream")
	}
	if options.Base, err = run.base(cmd); err != nil {
		return options, err
	}
	if cmd.Flags().Changed("bench") {
		if err := run.bench.load(&options.Base); err != nil {
			return options, err
		}
	}
	if run.bench.sim.given() {
		options.Sim = run.bench.sim.over
	}
	if cmd.Flags().Changed("shard") {
		if options.Shard, err = campaign.ParseShard(f.shard); err != nil {
			return options, fmt.Errorf("--shard: %w", err)
		}
	}
	if in, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(in.Fd())) {
		options.Terminal = &campaign.Terminal{In: in, Out: cmd.ErrOrStderr()}
	}
	options.FailFast, options.DryRun = f.failFast, cmd.Name() == "plan"
	options.Filter, err = campaign.ParseFilter(f.include, f.exclude)
	return options, err
}

func (f *sequenceFlags) plan(cmd *cobra.Command, path string, run *runFlags) (*campaign.Plan, error) {
	options, err := f.options(cmd, run)
	if err != nil {
		return nil, err
	}
	sequence, err := campaign.Load(path, options.Base.Bench)
	if err != nil {
		return nil, err
	}
	return sequence.Plan(options)
}

func runSequence(cmd *cobra.Command, path string, run *runFlags, flags *sequenceFlags) error {
	plan, err := flags.plan(cmd, path, run)
	if err != nil {
		return err
	}
	return withOut(run.out, func(dir string) error {
		summary, err := plan.Run(cmd.Context(), dir)
		return printCampaign(cmd, summary, dir, err)
	})
}

func planSequence(cmd *cobra.Command, path string, run *runFlags, flags *sequenceFlags) error {
	plan, err := flags.plan(cmd, path, run)
	if err != nil {
		return err
	}
	return plan.Table(cmd.OutOrStdout())
}

// printCampaign shows a summary, if there is one, and returns err or else the verdict's exit code.
func printCampaign(cmd *cobra.Command, summary *reports.Campaign, dir string, err error) error {
	if summary == nil {
		return err
	}
	err = errors.Join(err, reports.CampaignTable(cmd.OutOrStdout(), summary))
	if !flagIsOn(cmd, "quiet") {
		fmt.Fprintln(cmd.ErrOrStderr(), "Report:", filepath.Join(dir, filenames.Page))
	}
	return cmp.Or(err, exit.Verdict(summary.Verdict))
}
