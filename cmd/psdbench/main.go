// Command psdbench measures a DSL transmitter's power spectral density and judges it
// against the masks of ITU-T G.9700, G.9710 and G.992.5.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"psdbench/internal/exit"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	// After the first signal the clean-up runs; a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(int(execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)))
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) exit.Code {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := root.ExecuteContext(ctx)
	code := exit.Of(err)
	switch {
	case err == nil, errors.As(err, new(exit.Code)):
	case code == exit.Interrupted:
		fmt.Fprintln(stderr, "psdbench: interrupted")
	default:
		fmt.Fprintln(stderr, "psdbench:", err)
	}
	return code
}
