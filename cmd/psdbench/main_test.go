package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"psdbench/internal/exit"
)

// outcome is what a user sees of one command.
type outcome struct {
	code           exit.Code
	stdout, stderr string
}

// psdbench runs one command in this process, with no standard input.
func psdbench(t testing.TB, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	code := execute(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

func TestVersion(t *testing.T) {
	got := psdbench(t, "--version")
	assert.Equal(t, exit.Done, got.code)
	assert.Contains(t, got.stdout, "psdbench version")
}

func TestBadUsageExits2(t *testing.T) {
	got := psdbench(t, "--no-such-flag")
	assert.Equal(t, exit.BadInput, got.code)
	assert.Contains(t, got.stderr, "--help")
}
