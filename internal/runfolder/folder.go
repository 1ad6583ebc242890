// Package runfolder stores a run: its inputs as used, each capture as it ends, and a manifest
// that says how to judge them and whether the run was finished.
package runfolder

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"psdbench/analysis"
	"psdbench/internal/atomicfile"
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

// NewName returns a dated folder under parent that nothing else has taken, and creates it.
func NewName(parent string) (string, error) {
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

func exists(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, filepath.FromSlash(name)))
	return err == nil
}

// Started reports whether dir holds a run that can be loaded. One that ended before its first
// sweep, as when the analyzer did not answer, has nothing to keep and does not count.
func Started(dir string) bool {
	if !exists(dir, manifestFile) || exists(dir, captureName(1)) {
		return exists(dir, captureName(1))
	}
	m, err := readManifest(dir)
	return err != nil || m.State == Finished
}

// Occupied reports whether a new run in dir would overwrite a result or a measurement.
func Occupied(dir string) bool {
	if exists(dir, manifestFile) {
		return Started(dir)
	}
	return Started(dir) || exists(dir, filenames.Cases) || slices.ContainsFunc(reportFiles, func(name string) bool { return exists(dir, name) })
}

// HasReports reports whether every report of dir is there.
func HasReports(dir string) bool {
	return !slices.ContainsFunc(reportFiles, func(name string) bool { return !exists(dir, name) })
}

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

// Sum returns the SHA-256 of data in hexadecimal.
func Sum(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// write stores one file whole or not at all, and notes its digest.
func (f *Folder) write(name string, fill func(io.Writer) error) error {
	hash := sha256.New()
	if err := f.put(name, func(w io.Writer) error { return fill(io.MultiWriter(w, hash)) }); err != nil {
		return err
	}
	f.note(analysis.Digest{Name: name, SHA256: hex.EncodeToString(hash.Sum(nil))})
	return nil
}

func (f *Folder) put(name string, fill func(io.Writer) error) error {
	target := filepath.Join(f.Dir, filepath.FromSlash(name))
	write := atomicfile.Write
	if f.durable {
		write = atomicfile.WriteSync
	}
	err := os.MkdirAll(filepath.Dir(target), 0o777)
	if err == nil {
		err = write(target, fill)
	}
	if err != nil {
		return exit.Bench(fmt.Errorf("cannot write %s: %w", target, err))
	}
	return nil
}

func (f *Folder) writeBytes(name string, data []byte) error {
	return f.writeSummed(name, data, Sum(data))
}

func (f *Folder) writeSummed(name string, data []byte, sum string) error {
	err := f.put(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
	if err == nil {
		f.note(analysis.Digest{Name: name, SHA256: sum})
	}
	return err
}

func (f *Folder) writeJSON(name string, value any, indent string) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return f.writeBytes(name, text.Bytes())
}

func (f *Folder) note(d analysis.Digest) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.digests = append(slices.DeleteFunc(f.digests, func(old analysis.Digest) bool { return old.Name == d.Name }), d)
}

// Digests returns the digest of every file stored so far, by name.
func (f *Folder) Digests() []analysis.Digest {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.SortedFunc(slices.Values(f.digests), func(a, b analysis.Digest) int { return strings.Compare(a.Name, b.Name) })
}

// Input is a file that a run was given.
type Input struct {
	Path string
	// Data is stored in the folder. If it is nil, only SHA256 is recorded.
	Data []byte
	// SHA256 may be left empty if there is Data.
	SHA256 string
}

// Clear removes what an attempt that measured nothing left behind.
func (f *Folder) Clear() error {
	if err := f.DropReports(); err != nil || !exists(f.Dir, manifestFile) {
		return err
	}
	return exit.Bench(os.RemoveAll(filepath.Join(f.Dir, filepath.FromSlash(inputsDir))))
}

// WriteInputs stores the line as it was used, and the files that the run was given.
func (f *Folder) WriteInputs(line []byte, inputs []Input) error {
	if err := f.writeBytes(lineFile, line); err != nil {
		return err
	}
	stored := slices.DeleteFunc(f.Digests(), func(d analysis.Digest) bool { return path.Dir(d.Name) != inputsDir })
	for i, in := range inputs {
		if in.Data == nil {
			continue
		}
		if in.SHA256 == "" {
			in.SHA256 = Sum(in.Data)
		}
		if err := f.writeSummed(inputName(len(stored)+i, in.Path), in.Data, in.SHA256); err != nil {
			return err
		}
	}
	return nil
}

// inputName numbers the inputs, since two may share a name, and keeps only what every file system takes.
func inputName(i int, file string) string {
	base := strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, filepath.Base(file))
	return path.Join(inputsDir, fmt.Sprintf("%d-%s", i+1, strings.TrimRight(base[max(len(base)-80, 0):], ".")))
}
