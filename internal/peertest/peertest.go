// Package peertest finds the outside programs that tests check psdbench against.
package peertest

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// FindPython returns a Python that has the modules. The system's comes first, as that is where
// Debian's packages go.
func FindPython(modules ...string) (string, error) {
	for _, python := range []string{"/usr/bin/python3", "python3", "python"} {
		if exec.Command(python, "-c", "import "+strings.Join(modules, ", ")).Run() == nil {
			return python, nil
		}
	}
	return "", fmt.Errorf("no Python with %s is installed", strings.Join(modules, ", "))
}

// Python is FindPython for a test that cannot do without it.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	python, err := FindPython(modules...)
	need(t, err)
	return python
}

// Program returns the path of a program that a test cannot do without, under the first of its names that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	need(t, fmt.Errorf("%s is not installed", names[0]))
	return ""
}

// need skips the test for want of a peer, or fails it if PSDBENCH_REQUIRE_PEERS is 1.
func need(t testing.TB, missing error) {
	t.Helper()
	if missing != nil && os.Getenv("PSDBENCH_REQUIRE_PEERS") == "1" {
		t.Fatal(missing)
	} else if missing != nil {
		t.Skip(missing)
	}
}
