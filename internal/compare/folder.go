package compare

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/filenames"
	"psdbench/reports"
)

// ErrNoResults marks a folder with no results.json.
var ErrNoResults = errors.New("no results.json")

// Folder is a stored run or campaign. A run is read as a campaign of one case.
type Folder struct {
	Dir       string           `json:"folder"`
	Campaign  bool             `json:"campaign"`
	Verdict   analysis.Verdict `json:"verdict"`
	Complete  bool             `json:"complete"`
	Simulated bool             `json:"simulated"`
	Device    analysis.Device  `json:"dut"`
	Started   time.Time        `json:"started"`
	// Subject is the campaign's name, or the run's profile, direction and loop.
	Subject string         `json:"subject"`
	Shard   *reports.Shard `json:"shard,omitempty"`
	// Cases has one case with no name for a run.
	Cases []reports.Case `json:"-"`
}

// Load reads the results.json in a folder. It also takes the path of that file itself.
func Load(dir string) (*Folder, error) {
	info, err := os.Stat(dir)
	switch {
	case err != nil:
		return nil, err
	case !info.IsDir() && filepath.Base(dir) == filenames.Results:
		dir = filepath.Dir(dir)
	case !info.IsDir():
		return nil, fmt.Errorf("%s is a file: give the folder of a run or a campaign", dir)
	}
	// The folder of cases only tells which to try first: the file decides.
	first, second := loadRun, loadCampaign
	if isDir(dir, filenames.Cases) {
		first, second = second, first
	}
	folder, err := first(dir)
	if errors.Is(err, reports.ErrCampaign) || errors.Is(err, reports.ErrRun) {
		folder, err = second(dir)
	}
	switch {
	case !errors.Is(err, fs.ErrNotExist):
		return folder, err
	case Begun(dir):
		return nil, fmt.Errorf("%s has %w, because its run has not finished: go on with it by run --resume", dir, ErrNoResults)
	}
	return nil, fmt.Errorf("%s has %w: give the folder of a run or a campaign", dir, ErrNoResults)
}

// Begun reports whether a run or a campaign has started to write in a folder.
func Begun(dir string) bool { return isDir(dir, filenames.Captures) || isDir(dir, filenames.Cases) }

func isDir(dir, name string) bool {
	info, err := os.Stat(filepath.Join(dir, name))
	return err == nil && info.IsDir()
}

func loadRun(dir string) (*Folder, error) {
	r, err := reports.ReadResult(dir)
	if err != nil {
		return nil, err
	}
	one := reports.Case{Folder: "."}
	one.Record(r)
	return &Folder{
		Dir: dir, Verdict: r.Verdict, Complete: r.Complete, Simulated: r.Simulated, Device: r.Device, Started: r.Started,
		Subject: display.Join(" ", r.Profile, string(r.Direction), r.Loop), Cases: []reports.Case{one},
	}, nil
}

func loadCampaign(dir string) (*Folder, error) {
	c, err := reports.ReadCampaign(dir)
	if err != nil {
		return nil, err
	}
	return &Folder{
		Dir: dir, Campaign: true, Verdict: c.Verdict, Complete: c.Complete, Simulated: c.Simulated, Device: c.Device,
		Started: c.Started, Subject: c.Name, Shard: c.Shard, Cases: c.Cases,
	}, nil
}

func (f *Folder) kind() string {
	if f.Campaign {
		return "a campaign"
	}
	return "a single run"
}
