// Package textfile reads text as people and instruments save it, up to a limit of
// size, and gives errors that say where in a file the fault lies.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"psdbench/internal/bigslice"
)

// ErrTooLarge is wrapped by the error for a file past its limit.
var ErrTooLarge = errors.New("the file is too large")

// Error is a fault in a file. It prints as "FILE:LINE: cause".
type Error struct {
	File string
	// Line counts from one. Zero means the file as a whole.
	Line int
	Err  error
}

func (e Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
	}
	return fmt.Sprintf("%s: %v", e.File, e.Err)
}

// Unwrap returns the cause.
func (e Error) Unwrap() error { return e.Err }

// Errorf returns an *Error whose cause is formatted as by fmt.Errorf.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Err: fmt.Errorf(format, args...)}
}

// Read returns a file's text as UTF-8 with no byte-order mark. See ReadRaw and Decode.
func Read(path string, limit int64) ([]byte, error) {
	raw, err := ReadRaw(path, limit)
	if err != nil {
		return nil, err
	}
	return Decode(path, raw)
}

// ReadRaw returns a file's bytes. A file of more than limit bytes is refused unread,
// and a pipe as soon as it passes the limit.
func ReadRaw(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, fileError(path, err)
	}
	if info.IsDir() {
		return nil, Errorf(path, 0, "this is a folder, not a file")
	}
	if err := CheckSize(path, info.Size(), limit); err != nil {
		return nil, err
	}
	// The spare room lets the buffer see the end of the file without growing.
	raw := bytes.NewBuffer(bigslice.Make[byte](int(info.Size()) + bytes.MinRead)[:0])
	if _, err := raw.ReadFrom(io.LimitReader(file, limit+1)); err != nil {
		return nil, fileError(path, err)
	}
	if err := CheckSize(path, int64(raw.Len()), limit); err != nil {
		return nil, err
	}
	return raw.Bytes(), nil
}

// CheckSize returns an error that wraps ErrTooLarge if size is over limit.
func CheckSize(name string, size, limit int64) error {
	switch {
	case size <= limit:
		return nil
	case limit%(1<<20) == 0:
		return Errorf(name, 0, "%w: the limit is %d MiB", ErrTooLarge, limit>>20)
	case limit%(1<<10) == 0:
		return Errorf(name, 0, "%w: the limit is %d KiB", ErrTooLarge, limit>>10)
	}
	return Errorf(name, 0, "%w: the limit is %d bytes", ErrTooLarge, limit)
}

// fileError drops the name of the system call, which means nothing to a user.
func fileError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return &Error{File: path, Err: err}
}
