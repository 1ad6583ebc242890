// Package textfile reads text as people and instruments save it, up to a limit of
// size, and gives errors that say where in a file the fault lies.
package textfile

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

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
func ReadRaw(path string, limit int64) ([]byte, error) { return read(path, limit, func([]byte) {}) }

// ReadSummed is ReadRaw, and also returns the SHA-256 in hexadecimal, which it computes while it reads.
func ReadSummed(path string, limit int64) (raw []byte, sum string, err error) {
	hash, chunks := sha256.New(), make(chan []byte, 64)
	var hashing sync.WaitGroup
	hashing.Go(func() {
		for chunk := range chunks {
			hash.Write(chunk)
		}
	})
	raw, err = read(path, limit, func(chunk []byte) { chunks <- chunk })
	close(chunks)
	hashing.Wait()
	return raw, hex.EncodeToString(hash.Sum(nil)), err
}

// read passes each chunk to seen as it arrives. No chunk is written to again.
func read(path string, limit int64, seen func([]byte)) ([]byte, error) {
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
	// The spare byte lets the end of the file be seen without growing. A pipe has no size.
	const chunk = 1 << 20
	raw := bigslice.Make[byte](int(info.Size()) + 1)[:0]
	for {
		raw = slices.Grow(raw, 1)
		room := raw[len(raw):min(cap(raw), len(raw)+chunk)]
		n, err := file.Read(room)
		seen(room[:n])
		raw = raw[:len(raw)+n]
		if err := CheckSize(path, int64(len(raw)), limit); err != nil {
			return nil, err
		}
		if errors.Is(err, io.EOF) {
			return raw, nil
		} else if err != nil {
			return nil, fileError(path, err)
		}
	}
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
