// Package runfolder stores a run: its inputs as used, each capture as it ends, and a manifest
// that says how to judge them and whether the run was finished.
package runfolder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
)

// The files of a run folder, with forward slashes.
const (
	manifestFile   = "captures/run.json"
	lineFile       = "captures/line.yaml"
	inputsDir      = "captures/inputs"
	transcriptFile = "scpi.log"
	lockFile       = ".lock"
)

var reportFiles = []string{filenames.Results, filenames.Points, filenames.Summary, filenames.Page, filenames.JUnit}

// Folder is a run folder that this process has locked.
type Folder struct {
	Dir  string
	lock *flock.Flock
	// durable says that each write must survive a power cut, as it must for what cannot be read again.
	durable  bool
	captures int

	mu      sync.Mutex
	digests []analysis.Digest
}

// InNew calls fill with a new dated folder under parent, which is removed again if nothing is put in it.
func InNew(parent string, fill func(dir string) error) error {
	dir, err := createDated(parent)
	if err != nil {
		return fmt.Errorf("cannot create a folder for the run: %w", err)
	}
	defer func() { _ = os.Remove(dir) }() // This fails, as it should, unless the folder is empty.
	return fill(dir)
}

// createDated creates a folder under parent that nothing else has taken.
func createDated(parent string) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	stem := filepath.Join(parent, time.Now().Format("2006-01-02_150405"))
	for n, dir := 2, stem; ; n, dir = n+1, fmt.Sprintf("%s-%d", stem, n) {
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// Lock creates dir if need be, and keeps other runs out of it until Close.
func Lock(dir string, durable bool) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the run folder: %w", err)
	}
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the run folder: %w", err)
	case !locked:
		return nil, fmt.Errorf("%s: another run is using this folder; wait for it, or choose another --out", dir)
	}
	return &Folder{Dir: dir, lock: lock, durable: durable}, nil
}

// Close releases the folder.
func (f *Folder) Close() error { return f.lock.Close() }

// DropReports removes the reports of an earlier attempt, results.json first, so that none outlives what it was made from.
func (f *Folder) DropReports() error {
	for _, name := range reportFiles {
		if err := os.Remove(filepath.Join(f.Dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return exit.Bench(err)
		}
	}
	return nil
}

// Transcript opens scpi.log for appending.
func (f *Folder) Transcript() (io.WriteCloser, error) {
	file, err := os.OpenFile(filepath.Join(f.Dir, transcriptFile), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	return file, exit.Bench(err)
}

// Clear removes what an attempt that measured nothing left behind.
func (f *Folder) Clear() error {
	if err := f.DropReports(); err != nil || !exists(f.Dir, manifestFile) {
		return err
	}
	return exit.Bench(os.RemoveAll(filepath.Join(f.Dir, filepath.FromSlash(inputsDir))))
}
