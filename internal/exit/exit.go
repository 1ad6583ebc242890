// Package exit maps errors and verdicts to psdbench's exit codes.
package exit

import (
	"context"
	"errors"
	"strconv"

	"psdbench/analysis"
)

// Code is a process exit code. As an error, it ends a command that has already said all it has to say.
type Code int

// The exit codes. Scripts depend on them.
const (
	Done         Code = 0
	Failed       Code = 1
	BadInput     Code = 2
	Inconclusive Code = 3
	BenchError   Code = 4
	Interrupted  Code = 130
)

func (c Code) Error() string { return "exit code " + strconv.Itoa(int(c)) }

type benchError struct{ error }

func (e benchError) Unwrap() error { return e.error }

// Bench marks err as the fault of the bench or the host, not of the user's input. Nil stays nil.
func Bench(err error) error {
	if err == nil {
		return nil
	}
	return benchError{err}
}

// Of returns the exit code for err. An error that is not marked otherwise is bad input.
func Of(err error) Code {
	var code Code
	switch {
	case err == nil:
		return Done
	case errors.As(err, &code):
		return code
	case errors.Is(err, context.Canceled):
		return Interrupted
	case errors.As(err, new(benchError)):
		return BenchError
	default:
		return BadInput
	}
}

// Verdict returns nil for a pass, and otherwise the Code that the verdict exits with.
func Verdict(v analysis.Verdict) error {
	switch v {
	case analysis.Pass:
		return nil
	case analysis.Fail:
		return Failed
	case analysis.Inconclusive:
		return Inconclusive
	default:
		return BenchError
	}
}
