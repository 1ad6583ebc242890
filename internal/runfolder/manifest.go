package runfolder

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/filenames"
	"psdbench/internal/jsonfile"
	"psdbench/internal/textfile"
)

// format is the version of captures/. A later release must go on reading every earlier one.
const format = 1

const maxManifestSize = 32 << 20

// State says how far a run got.
type State string

// The states of a run. One that was killed stays Running.
const (
	Running     State = "running"
	Finished    State = "finished"
	Interrupted State = "interrupted"
	Broken      State = "bench-error"
)

// Manifest is captures/run.json: all that is needed, besides the line and the captures, to judge a run again.
type Manifest struct {
	Format int   `json:"format"`
	State  State `json:"state"`
	// Reason says why a run stopped early.
	Reason   string           `json:"reason,omitempty"`
	Options  analysis.Options `json:"options"`
	Warnings []string         `json:"warnings,omitempty"`
	// Terms are what must not change before the run is resumed.
	Terms []analysis.Setting `json:"terms,omitempty"`
	// Outside are the inputs that were too large to store, by their path at the time.
	Outside []analysis.Digest `json:"outside,omitempty"`
	// Provenance.Files lists the folder's other files, once the run has stopped.
	Provenance analysis.Provenance `json:"provenance"`
}

// WriteManifest stores m, with the digests of all that the folder holds unless the run is still going.
func (f *Folder) WriteManifest(m Manifest) error {
	m.Format, m.Provenance.Files = format, nil
	if m.State != Running {
		m.Provenance.Files = slices.DeleteFunc(f.Digests(), func(d analysis.Digest) bool { return d.Name == manifestFile })
	}
	return f.writeJSON(manifestFile, m, "  ")
}

func readManifest(dir string) (*Manifest, error) {
	name := filepath.Join(dir, filepath.FromSlash(manifestFile))
	data, err := textfile.ReadRaw(name, maxManifestSize)
	switch {
	case errors.Is(err, fs.ErrNotExist) && exists(dir, filenames.Cases):
		return nil, fmt.Errorf("%s holds a campaign: name one of the runs under %s", dir, filepath.Join(dir, filenames.Cases))
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s is not a run folder: it has no %s", dir, manifestFile)
	case err != nil:
		return nil, err
	}
	return decodeManifest(name, data)
}

func decodeManifest(name string, data []byte) (*Manifest, error) {
	var version struct{ Format int }
	if err := jsonfile.Decode(name, data, &version); err != nil {
		return nil, err
	}
	if version.Format != format {
		return nil, textfile.Errorf(name, 0, "its format is %d, and this psdbench reads format %d: use a newer one", version.Format, format)
	}
	m := new(Manifest)
	return m, jsonfile.Decode(name, data, m)
}
