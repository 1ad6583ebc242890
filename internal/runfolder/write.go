package runfolder

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/atomicfile"
	"psdbench/internal/exit"
)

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
