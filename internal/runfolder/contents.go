package runfolder

import (
	"os"
	"path/filepath"
	"slices"

	"psdbench/internal/filenames"
)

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
