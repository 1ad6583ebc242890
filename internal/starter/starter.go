// Package starter writes the files with which a new user begins.
package starter

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"psdbench/fixtures"
)

// File is one starter file, by its path.
type File struct {
	Path string
	// Kept says that a file of this name was there already, and Differs that its content is not the starter's.
	Kept, Differs bool
}

// Write puts the starter files and their schemas in dir. It leaves every file that is there as it is.
func Write(dir string) ([]File, error) {
	var files []File
	for _, folder := range []string{"starter", "schemas"} {
		names, err := fs.Glob(fixtures.Files, folder+"/*")
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			content, err := fixtures.Files.ReadFile(name)
			if err != nil {
				return nil, err
			}
			file, err := create(filepath.Join(dir, strings.TrimPrefix(name, "starter/")), content)
			if err != nil {
				return files, fmt.Errorf("writing %s: %w", file.Path, err)
			}
			files = append(files, file)
		}
	}
	return files, nil
}

func create(path string, content []byte) (File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return File{Path: path}, err
	}
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		there, _ := os.ReadFile(path) // What cannot be read counts as different.
		return File{Path: path, Kept: true, Differs: !bytes.Equal(there, content)}, nil
	} else if err != nil {
		return File{Path: path}, err
	}
	_, err = out.Write(content)
	if err = errors.Join(err, out.Close()); err != nil {
		// Half a file would be kept by the next attempt.
		return File{Path: path}, errors.Join(err, os.Remove(path))
	}
	return File{Path: path}, nil
}
