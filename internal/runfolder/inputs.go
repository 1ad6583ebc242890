package runfolder

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"psdbench/analysis"
)

// Input is a file that a run was given.
type Input struct {
	Path string
	// Data is stored in the folder. If it is nil, only SHA256 is recorded.
	Data []byte
	// SHA256 may be left empty if there is Data.
	SHA256 string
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
