package textfile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDecode(t *testing.T) {
	for name, raw := range map[string]string{
		"UTF-8":              "aµ\nb",
		"UTF-8 with mark":    "\xef\xbb\xbfaµ\nb",
		"two marks":          "\xef\xbb\xbf\xef\xbb\xbfaµ\nb",
		"UTF-16LE":           "a\x00\xb5\x00\n\x00b\x00",
		"UTF-16LE with mark": "\xff\xfea\x00\xb5\x00\n\x00b\x00",
		"UTF-16BE":           "\x00a\x00\xb5\x00\n\x00b",
		"UTF-16BE with mark": "\xfe\xff\x00a\x00\xb5\x00\n\x00b",
		"UTF-32LE with mark": "\xff\xfe\x00\x00a\x00\x00\x00\xb5\x00\x00\x00\n\x00\x00\x00b\x00\x00\x00",
		"UTF-32BE":           "\x00\x00\x00a\x00\x00\x00\xb5\x00\x00\x00\n\x00\x00\x00b",
		"Windows-1252":       "a\xb5\nb",
		"old Mac line ends":  "aµ\rb",
		"DOS end of file":    "aµ\nb\x1a",
		"C strings":          "aµ\x00\nb\x00",
	} {
		text, err := Decode("f", []byte(raw))
		require.NoError(t, err, name)
		assert.Equal(t, "aµ\nb", string(text), name)
	}
}

func TestCleanTextIsNotCopied(t *testing.T) {
	raw := []byte("\xef\xbb\xbfa,µ\r\n")
	text, err := Decode("f", raw)
	require.NoError(t, err)
	assert.Same(t, &raw[3], &text[0])
}

func TestDecodeRefuses(t *testing.T) {
	for raw, want := range map[string]string{
		"PK\x03\x04abc":                  "f: this is a zip archive or a spreadsheet",
		"\xff\xfea\x00b":                 "f: the file is UTF-16, but ends in the middle",
		"\xef\xbb\xbfa\n\xb5":            "f:2: the file is marked as UTF-8",
		"one\ntwo\nth\x00\x00\x00\nfour": "f:3: this is not a text file",
	} {
		_, err := Decode("f", []byte(raw))
		assert.ErrorContains(t, err, want)
	}
}

func TestRead(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f")
	_, err := Read(path, 4)
	require.ErrorIs(t, err, os.ErrNotExist)

	require.NoError(t, os.WriteFile(path, []byte("abcd"), 0o600))
	text, err := Read(path, 4)
	require.NoError(t, err)
	assert.Equal(t, "abcd", string(text))

	_, err = Read(path, 3)
	require.ErrorIs(t, err, ErrTooLarge)
	assert.EqualError(t, err, path+": the file is too large: the limit is 3 bytes")

	_, err = Read(dir, 4)
	assert.ErrorContains(t, err, "a folder")
}

// The digest is the standard's example, for a million times "a".
func TestReadSummed(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	for size, want := range map[int]string{
		0:         "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855",
		1_000_000: "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0",
		3_000_000: fmt.Sprintf("%x", sha256.Sum256(bytes.Repeat([]byte("a"), 3_000_000))),
	} {
		require.NoError(t, os.WriteFile(path, bytes.Repeat([]byte("a"), size), 0o600))
		raw, sum, err := ReadSummed(path, 1<<22)
		require.NoError(t, err)
		assert.Len(t, raw, size)
		assert.Equal(t, want, sum)
	}
}

func TestEndlessInputStopsAtTheLimit(t *testing.T) {
	if _, err := os.Stat("/dev/zero"); err != nil {
		t.Skip("no /dev/zero")
	}
	_, err := ReadRaw("/dev/zero", 1<<10)
	assert.ErrorIs(t, err, ErrTooLarge)
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00"))
	f.Add([]byte("a\xb5\x00,\r"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		before := string(raw)
		if text, err := Decode("f", raw); err == nil {
			require.True(t, utf8.Valid(text))
			require.NotContains(t, string(text), "\x00")
		}
		require.Equal(t, before, string(raw))
	})
}
