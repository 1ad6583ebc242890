package main

import (
	"errors"

	"github.com/spf13/cobra"

	"psdbench/internal/campaign"
)

func newMergeCommand() *cobra.Command {
	var out string
	cmd := &cobra.Command{
		Use:   "merge DIR... --out DIR",
		Short: "Join the shards of a campaign into one",
		Long: "Copy the folders that 'run SEQUENCE --shard' wrote into one campaign, and exit by its verdict.\n\n" +
			"A repeated shard, or one from another campaign, exits 2 and writes nothing. A missing shard\n" +
			"also exits 2, but the summary is written, with that shard's cases as ERROR.",
		Example:           "  psdbench merge shards/1 shards/2 shards/3 --out night",
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: completeFolders,
		RunE: func(cmd *cobra.Command, args []string) error {
			if out == "" {
				return errors.New("--out must name the folder for the merged campaign")
			}
			summary, err := campaign.Merge(args, out)
			return printCampaign(cmd, summary, out, err)
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`DIR` for the merged campaign")
	cobra.CheckErr(cmd.MarkFlagDirname("out"))
	return cmd
}
