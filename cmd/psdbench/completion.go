package main

import (
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"psdbench/internal/benchfile"
	"psdbench/internal/cable"
)

var completionScripts = map[string]func(root *cobra.Command, w io.Writer) error{
	"bash":       func(root *cobra.Command, w io.Writer) error { return root.GenBashCompletionV2(w, true) },
	"fish":       func(root *cobra.Command, w io.Writer) error { return root.GenFishCompletion(w, true) },
	"powershell": (*cobra.Command).GenPowerShellCompletionWithDesc,
	"zsh":        (*cobra.Command).GenZshCompletion,
}

func newCompletionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|fish|powershell|zsh",
		Short: "Print the script with which a shell completes commands, flags and their values",
		Example: "  source <(psdbench completion bash)\n" +
			"  psdbench completion zsh > \"${fpath[1]}/_psdbench\"\n" +
			"  psdbench completion fish > ~/.config/fish/completions/psdbench.fish\n" +
			"  psdbench completion powershell | Out-String | Invoke-Expression",
		ValidArgs: slices.Sorted(maps.Keys(completionScripts)),
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			return completionScripts[args[0]](cmd.Root(), cmd.OutOrStdout())
		},
	}
}

func completeFolders(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// completeRun offers values for the argument of run and plan, and for those of their flags that take more than a fixed list.
func completeRun(cmd *cobra.Command) {
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
	loops := []string{"bypass"}
	for _, name := range cable.Names() {
		loops = append(loops, name+":100m")
	}
	complete(cmd, "loop", loops...)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("bench", completeBench))
}

// completeBench offers sim beside the files, which a shell lists only if it is offered nothing.
func completeBench(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if !strings.HasPrefix(benchfile.Sim, typed) { //nolint:gocritic // What was typed is the prefix.
		return nil, cobra.ShellCompDirectiveDefault
	}
	files, _ := filepath.Glob(typed + "*.y*ml") // The pattern is well formed.
	return append(files, benchfile.Sim), cobra.ShellCompDirectiveDefault
}

// complete offers fixed values for a flag in shell completion.
func complete(cmd *cobra.Command, flag string, values ...string) {
	// This fails only for a flag that does not exist.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}
