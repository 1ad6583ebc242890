package main

import (
	"os"

	"github.com/spf13/cobra"

	"psdbench/internal/job"
)

func newReportCommand() *cobra.Command {
	var (
		line  lineFlags
		scope scopeFlags
		out   string
	)
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Verify a stored run and judge it again, with no bench",
		Long: "report checks every capture and input of a stored run against its SHA-256, and judges the run again.\n\n" +
			"The stored run is never changed, except that reports which it lacks are written again. With --out,\n" +
			"another line or another choice of checks, the new judgement gets a run folder of its own.",
		Example: "  psdbench report out\n  psdbench report out --line tighter.yaml --out out-tighter",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			again := job.Again{Dir: args[0], Scope: scope.scope()}
			if line.given() {
				if again.Line, err = line.load(); err != nil {
					return err
				}
			}
			judge := func(dir string) error {
				result, err := again.Do()
				if err != nil {
					return err
				}
				return printResult(cmd, result, dir)
			}
			if (out == "" || sameFile(out, again.Dir)) && !again.Changes() {
				return judge(again.Dir)
			}
			return withOut(out, func(dir string) error {
				again.Out = dir
				return judge(dir)
			})
		},
	}
	line.add(cmd)
	scope.add(cmd)
	addOutFlag(cmd, &out)
	return cmd
}

// sameFile reports whether two paths lead to one file or folder that exists.
func sameFile(a, b string) bool {
	x, errA := os.Stat(a)
	y, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(x, y)
}
