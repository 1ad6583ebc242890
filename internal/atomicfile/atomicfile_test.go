package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func text(s string, then error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return errors.Join(err, then)
	}
}

func TestAFailedWriteKeepsTheOldFile(t *testing.T) {
	for name, write := range map[string]func(string, func(io.Writer) error) error{"Write": Write, "WriteSync": WriteSync} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			path := filepath.Join(dir, "a.txt")
			require.NoError(t, write(path, text("first", nil)))
			require.NoError(t, write(path, text("second", nil)))

			full := errors.New("disk full")
			require.ErrorIs(t, write(path, text(strings.Repeat("x", 1<<17), full)), full)

			got, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Equal(t, "second", string(got))
			entries, err := os.ReadDir(dir)
			require.NoError(t, err)
			assert.Len(t, entries, 1, "no temporary file is left")
		})
	}
}

func TestTheErrorNamesTheRealFile(t *testing.T) {
	err := Write(filepath.Join(t.TempDir(), "missing", "a.txt"), text("x", nil))
	require.ErrorIs(t, err, fs.ErrNotExist)
	assert.Contains(t, err.Error(), "a.txt")
	assert.NotContains(t, err.Error(), ".tmp")
}
