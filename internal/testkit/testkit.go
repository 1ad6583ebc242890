// Package testkit holds the small helpers that the tests of many packages need.
package testkit

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Size returns how much work a seeded test does: quick, or long if PSDBENCH_LONG is 1.
func Size[T any](quick, long T) T {
	if os.Getenv("PSDBENCH_LONG") == "1" {
		return long
	}
	return quick
}

// File saves content under a name in a folder of its own that the test removes, and returns the path.
func File[T ~string | ~[]byte](t testing.TB, name string, content T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}
