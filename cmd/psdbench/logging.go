package main

import (
	"io"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

func flagIsOn(cmd *cobra.Command, name string) bool {
	on, err := cmd.Flags().GetBool(name)
	return err == nil && on
}

// newLogger returns a logger on standard error, at the level that --verbose and --quiet ask for.
func newLogger(cmd *cobra.Command) zerolog.Logger {
	level := zerolog.InfoLevel
	switch {
	case flagIsOn(cmd, "verbose"):
		level = zerolog.DebugLevel
	case flagIsOn(cmd, "quiet"):
		level = zerolog.WarnLevel
	}
	out := cmd.ErrOrStderr()
	console := zerolog.ConsoleWriter{Out: zerolog.SyncWriter(out), NoColor: !isTerminal(out), TimeFormat: time.TimeOnly}
	return zerolog.New(console).Level(level).With().Timestamp().Logger()
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
