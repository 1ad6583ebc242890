package runfolder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/textfile"
)

const maxFileSize = 1 << 30

// Stored is a run as read back from its folder.
type Stored struct {
	Dir string
	Manifest
	// Line is the line file as it was used, and LinePath where it lies.
	Line     []byte
	LinePath string
	Captures []analysis.Capture
	// Digests are those of the files as they were read.
	Digests []analysis.Digest
}

// Load reads the run in dir, and checks each file against the SHA-256 that the manifest, and then signed, gives for it.
func Load(dir string, signed []analysis.Digest) (*Stored, error) {
	m, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	s := &Stored{Dir: dir, Manifest: *m, LinePath: filepath.Join(dir, filepath.FromSlash(lineFile))}
	promised := slices.Concat(m.Provenance.Files, slices.DeleteFunc(slices.Clone(signed), func(d analysis.Digest) bool { return slices.Contains(m.Outside, d) }))
	read := func(name string) ([]byte, error) { return s.read(name, promised) }
	if _, err := read(manifestFile); err != nil {
		return nil, err
	}
	if s.Line, err = read(lineFile); err != nil {
		return nil, err
	}
	inputs, err := os.ReadDir(filepath.Join(dir, filepath.FromSlash(inputsDir)))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, entry := range inputs {
		// A name that starts with no digit is a write that a crash cut short, or a file manager's.
		if first := entry.Name()[0]; first >= '0' && first <= '9' {
			if _, err := read(path.Join(inputsDir, entry.Name())); err != nil {
				return nil, err
			}
		}
	}
	for name := captureName(1); exists(dir, name); name = captureName(len(s.Captures) + 1) {
		data, err := read(name)
		if err != nil {
			return nil, err
		}
		c, err := decodeCapture(filepath.Join(dir, name), data, func() ([]byte, error) { return read(pairsName(name)) })
		if err != nil {
			return nil, err
		}
		s.Captures = append(s.Captures, c)
	}
	for _, d := range promised {
		if !slices.Contains(s.Digests, d) {
			return nil, fmt.Errorf("%s: the run lists this file, but it is gone", filepath.Join(dir, d.Name))
		}
	}
	return s, nil
}

func (s *Stored) read(name string, promised []analysis.Digest) ([]byte, error) {
	file := filepath.Join(s.Dir, filepath.FromSlash(name))
	data, err := textfile.ReadRaw(file, maxFileSize)
	if err != nil {
		return nil, err
	}
	found := analysis.Digest{Name: name, SHA256: Sum(data)}
	for _, d := range promised {
		if d.Name == name && d != found {
			return nil, fmt.Errorf("%s: the file has changed since the run: its SHA-256 is %s, and was %s", file, found.SHA256, d.SHA256)
		}
	}
	if s.State != Running && name != manifestFile && !slices.Contains(promised, found) {
		return nil, fmt.Errorf("%s: the run has no SHA-256 for this file, so it was added later", file)
	}
	s.Digests = append(s.Digests, found)
	return data, nil
}

// Adopt goes on from what the folder already holds.
func (f *Folder) Adopt(s *Stored) {
	f.captures, f.digests = len(s.Captures), slices.Clone(s.Digests)
}

// CopyFrom stores another run's captures, inputs and transcript here.
func (f *Folder) CopyFrom(s *Stored) error {
	copyFile := func(name string, to io.Writer) error {
		from, err := os.Open(filepath.Join(s.Dir, filepath.FromSlash(name)))
		if err != nil {
			return err
		}
		_, err = io.Copy(to, from)
		return errors.Join(err, from.Close())
	}
	for _, d := range s.Digests {
		if d.Name == manifestFile {
			continue
		}
		if err := f.write(d.Name, func(w io.Writer) error { return copyFile(d.Name, w) }); err != nil {
			return err
		}
	}
	if !exists(s.Dir, transcriptFile) {
		return nil
	}
	log, err := f.Transcript()
	if err != nil {
		return err
	}
	return errors.Join(copyFile(transcriptFile, log), log.Close())
}
