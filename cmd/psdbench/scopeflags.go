package main

import (
	"strings"

	"github.com/spf13/cobra"

	"psdbench/internal/job"
	"psdbench/masks"
)

// scopeFlags choose the kinds of check.
type scopeFlags struct{ only, skip kindList }

func (f *scopeFlags) add(cmd *cobra.Command) {
	cmd.Flags().Var(&f.only, "only", "judge only these `KINDS` of check, such as in-band,power")
	cmd.Flags().Var(&f.skip, "skip", "leave out these `KINDS` of check")
	kinds := strings.Split(new(kindList(masks.Kinds())).String(), ",")
	complete(cmd, "only", kinds...)
	complete(cmd, "skip", kinds...)
}

func (f *scopeFlags) scope() job.Scope { return job.Scope{Only: f.only, Skip: f.skip} }

type kindList []masks.Kind

func (l *kindList) Type() string { return "kinds" }

func (l *kindList) String() string {
	names := make([]string, len(*l))
	for i, kind := range *l {
		names[i] = string(kind)
	}
	return strings.Join(names, ",")
}

func (l *kindList) Set(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		kind, err := masks.ParseKind(name)
		if err != nil {
			return err
		}
		*l = append(*l, kind)
	}
	return nil
}
