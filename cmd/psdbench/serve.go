package main

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"psdbench/internal/job"
	"psdbench/internal/live"
)

func newServeCommand() *cobra.Command {
	var (
		line   lineFlags
		bench  benchFlags
		scope  scopeFlags
		device deviceFlags
		config live.Config
		listen string
	)
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Watch the spectrum move under the mask, in a browser",
		Long: "serve shows a live preview of the bench on a web page. There you can also edit the line, start a full\n" +
			"run, judge a saved trace and open earlier reports. Stop it with Ctrl-C, which leaves the bench safe.\n\n" +
			"The page drives instruments, so any address other than loopback needs a token.",
		Example: "  psdbench serve --bench sim --profile 106a\n" +
			"  psdbench serve --bench bench.yaml --line line.yaml --listen 127.0.0.1:8080 --runs runs",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			config.Run = job.Run{Scope: scope.scope(), Device: device.device, Operator: device.operator, Customer: device.customer, Log: newLogger(cmd)}
			if config.Run.Line, err = line.load(); err != nil {
				return err
			}
			if err := bench.load(&config.Run); err != nil {
				return err
			}
			return serve(cmd, listen, config)
		},
	}
	line.add(cmd)
	bench.add(cmd)
	scope.add(cmd)
	device.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&listen, "listen", "127.0.0.1:8080", "`HOST:PORT` to serve the page at; port 0 takes a free one")
	flags.StringVar(&config.Runs, "runs", "runs", "`DIR` that runs are written to and listed from")
	flags.StringVar(&config.Token, "token", "", "`SECRET` that browsers must give, or auto for a random one (default: $PSDBENCH_TOKEN)")
	flags.StringArrayVar(&config.Hosts, "allow-host", nil, "a further host `NAME` by which browsers may call the server")
	flags.IntVar(&config.Points, "points", 0, "least `NUMBER` of points in a preview sweep (default: two to the RBW)")
	cobra.CheckErr(cmd.MarkFlagDirname("runs"))
	return cmd
}

func serve(cmd *cobra.Command, listen string, config live.Config) error {
	if config.Token = cmp.Or(config.Token, os.Getenv("PSDBENCH_TOKEN")); config.Token == "auto" {
		config.Token = rand.Text()
	}
	listener, page, err := config.Listen(cmd.Context(), listen)
	if err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), page)
	config.Run.Log.Info().Msg("open that address in a browser; Ctrl-C stops the server")
	return live.Serve(cmd.Context(), listener, config)
}
