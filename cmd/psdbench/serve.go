package main

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net"
	"net/url"
	"os"

	"github.com/spf13/cobra"

	"psdbench/internal/job"
	"psdbench/internal/live"
)

func init() { register(newServeCommand) }

// safeTokenLength is the least that is hard to guess.
const safeTokenLength = 16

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
	if err := config.Validate(listen); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", listen)
	if err != nil {
		return fmt.Errorf("%w: choose another --listen", err)
	}
	host, _, _ := net.SplitHostPort(listen)
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	if host == "" || net.ParseIP(host).IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	config.Hosts = append(config.Hosts, host)
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/"}
	if config.Token != "" {
		page.RawQuery = url.Values{"token": {config.Token}}.Encode()
		if len(config.Token) < safeTokenLength {
			config.Run.Log.Warn().Msg("the token is short enough to guess: --token auto makes a good one")
		}
	}
	fmt.Fprintln(cmd.OutOrStdout(), page.String())
	config.Run.Log.Info().Msg("open that address in a browser; Ctrl-C stops the server")
	return live.Serve(cmd.Context(), listener, config)
}
