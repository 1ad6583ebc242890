// Package atomicfile writes a file so that a reader sees either all of it or what was there before.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
)

// Write calls fill with a buffered temporary file beside path, and then renames that file to path.
// On any error, path is left as it was. The result survives a killed process, but not a power cut.
func Write(path string, fill func(io.Writer) error) error { return write(path, fill, false) }

// WriteSync is Write, but returns only when the file and its name have reached the disk.
func WriteSync(path string, fill func(io.Writer) error) error { return write(path, fill, true) }

func write(path string, fill func(io.Writer) error, durable bool) error {
	if err := replace(path, fill, durable); err != nil {
		// The temporary name means nothing to the user.
		if inner, ok := errors.AsType[*fs.PathError](err); ok && filepath.Ext(inner.Path) == ".tmp" {
			err = inner.Err
		}
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

func replace(path string, fill func(io.Writer) error, durable bool) error {
	dir := filepath.Dir(path)
	// Unlike os.CreateTemp, this leaves the permissions to the user's umask.
	temp := filepath.Join(dir, "."+strconv.FormatUint(rand.Uint64(), 36)+".tmp")
	file, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	err = fillAndClose(file, fill, durable)
	if err == nil {
		err = os.Rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // The first error is the one that matters.
		return err
	}
	if durable {
		return syncDir(dir)
	}
	return nil
}

func fillAndClose(file *os.File, fill func(io.Writer) error, durable bool) error {
	buffered := bufio.NewWriterSize(file, 32<<10)
	err := fill(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && durable {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// syncDir makes a rename in dir durable, where the system has a way to.
func syncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	err = folder.Sync()
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil // Some network file systems cannot sync a folder.
	}
	return errors.Join(err, folder.Close())
}
