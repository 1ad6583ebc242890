package campaign

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"time"

	"psdbench/analysis"
	"psdbench/internal/atomicfile"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
	"psdbench/internal/runfolder"
	"psdbench/internal/textfile"
	"psdbench/internal/words"
	"psdbench/reports"
)

// The parts of a campaign's folder, besides the reports.
const (
	manifestFile = "campaign.json"
	sequenceFile = "sequence.yaml"
	inputsDir    = "inputs"
	// progressDir has a record of each case that was started: on which bench, and how it ended.
	progressDir = "progress"
	// stepsDir has what each case's steps printed.
	stepsDir = "steps"
)

// maxRecordSize bounds the manifest, and the record of a case.
const maxRecordSize = 32 << 20

// manifest says what a campaign was started with.
type manifest struct {
	Started time.Time         `json:"started"`
	Inputs  []analysis.Digest `json:"inputs"`
	// Instruments names, for each bench that has been opened, what answered there.
	Instruments map[string]string `json:"instruments"`
}

// folder is a campaign's folder, locked against other processes.
type folder struct{ *runfolder.Folder }

func lockFolder(dir string) (*folder, error) {
	locked, err := runfolder.Lock(dir, true)
	return &folder{locked}, err
}

func (f *folder) path(parts ...string) string { return filepath.Join(f.Dir, filepath.Join(parts...)) }

func caseFolder(name string) string { return path.Join(filenames.Cases, name) }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// checkUnused refuses a folder in which a campaign would overwrite something.
func (f *folder) checkUnused() error {
	for _, name := range []string{
		filenames.Results, filenames.Page, filenames.Summary, filenames.JUnit, filenames.Captures,
		manifestFile, filenames.Cases, progressDir, stepsDir, inputsDir,
	} {
		if exists(f.path(name)) {
			return fmt.Errorf("%s already holds %s, and nothing is overwritten: give another --out", f.Dir, name)
		}
	}
	return nil
}

// begin starts a campaign in the folder or, if resume is set, takes up the one that is there.
func (f *folder) begin(inputs []analysis.Digest, resume bool) (*manifest, error) {
	m := &manifest{Instruments: map[string]string{}}
	err := readJSON(f.path(manifestFile), m)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := f.checkUnused(); err != nil {
			return nil, err
		}
		m.Started, m.Inputs = time.Now(), inputs
		if err := writeJSON(f.path(manifestFile), m); err != nil {
			return nil, err
		}
	case !resume:
		return nil, fmt.Errorf("%s already holds a campaign: go on with it by --resume, or give another --out", f.Dir)
	case err != nil:
		return nil, err
	}
	if changed := changes(m.Inputs, inputs); len(changed) > 0 {
		return nil, fmt.Errorf("%s cannot be resumed, because these have changed since it was started: %s", f.Dir, words.Few(changed, 5))
	}
	for _, name := range []string{filenames.Cases, progressDir, stepsDir, inputsDir} {
		if err := os.MkdirAll(f.path(name), 0o777); err != nil {
			return nil, exit.Bench(err)
		}
	}
	return m, nil
}

func (f *folder) keepSequence(source []byte) error {
	return exit.Bench(atomicfile.WriteSync(f.path(inputsDir, sequenceFile), func(w io.Writer) error {
		_, err := w.Write(source)
		return err
	}))
}

func (f *folder) saveCase(c *reports.Case) error {
	return writeJSON(f.path(progressDir, c.Name+".json"), c)
}

// loadCase returns what an earlier attempt recorded of a case, or nil if the case must start afresh,
// as it does once its folder is deleted.
func (f *folder) loadCase(name string) (*reports.Case, error) {
	var c reports.Case
	err := readJSON(f.path(progressDir, name+".json"), &c)
	if errors.Is(err, fs.ErrNotExist) || !exists(f.path(filenames.Cases, name)) {
		return nil, nil
	}
	return &c, err
}

// finished reports whether a case needs no further attempt.
func finished(c *reports.Case) bool { return c.Complete && c.Verdict != analysis.Error }

// checkBacked returns an error unless the run in the case's folder has the verdict that c claims.
func checkBacked(dir string, c *reports.Case) error {
	result, err := reports.ReadResult(filepath.Join(dir, filenames.Cases, c.Name))
	if err == nil && (result.Verdict != c.Verdict || !result.Complete) {
		err = fmt.Errorf("the summary says %s, but the case's own results say %s", c.Verdict, result.Verdict)
	}
	return err
}

func readJSON[T any](path string, into *T) error {
	data, err := textfile.ReadRaw(path, maxRecordSize)
	if err != nil {
		return err
	}
	return jsonfile.Decode(path, data, into)
}

func writeJSON[T any](path string, value *T) error {
	return exit.Bench(atomicfile.WriteSync(path, func(w io.Writer) error { return jsonfile.Write(w, value) }))
}
