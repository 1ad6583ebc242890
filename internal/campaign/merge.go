package campaign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/filenames"
	"psdbench/internal/words"
	"psdbench/reports"
)

// shard is one folder to merge.
type shard struct {
	dir string
	*reports.Campaign
}

func (s shard) String() string {
	return fmt.Sprintf("%s (shard %d/%d)", s.dir, s.Shard.Index, s.Shard.Count)
}

// Merge copies the shards in dirs into one campaign in out. It writes nothing if a shard is repeated,
// damaged or from another campaign. If one is missing, it writes an unfinished campaign that shows
// the gap, since the other results are still worth reading, and returns that with an error.
func Merge(dirs []string, out string) (_ *reports.Campaign, err error) {
	shards, err := readShards(dirs, out)
	if err != nil {
		return nil, err
	}
	f, err := lockFolder(out)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if err := f.checkUnused(); err != nil {
		return nil, err
	}
	for _, s := range shards {
		if err := s.copyTo(f); err != nil {
			return nil, exit.Bench(fmt.Errorf("copying %s: %w", s, err))
		}
	}
	merged, missing := join(shards)
	var gap error
	if why := "a shard did not finish its cases"; len(missing) == 0 {
		conclude(merged, why)
	} else {
		gap = fmt.Errorf("of %d shards, these are missing: %s", shards[0].Shard.Count, words.Few(missing, 5))
		conclude(merged, gap.Error())
	}
	if err := reports.WriteCampaign(out, merged); err != nil {
		return nil, exit.Bench(err)
	}
	return merged, gap
}

func readShards(dirs []string, out string) ([]shard, error) {
	var shards []shard
	for _, dir := range dirs {
		c, err := reports.ReadCampaign(dir)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s is not the folder of a shard: it has no results.json", dir)
		} else if err != nil {
			return nil, err
		}
		if inside, err := filepath.Rel(absolute(dir), absolute(out)); err == nil && filepath.IsLocal(inside) {
			return nil, fmt.Errorf("--out %s lies within the shard %s", out, dir)
		}
		s := shard{dir, c}
		if err := s.check(); err != nil {
			return nil, fmt.Errorf("%s: %w", dir, err)
		}
		for _, other := range shards {
			if err := s.fits(other); err != nil {
				return nil, err
			}
		}
		shards = append(shards, s)
	}
	if len(shards) == 0 {
		return nil, errors.New("there is no shard to merge")
	}
	return shards, nil
}

// check refuses a shard that does not hold exactly its share, or that lost a case's folder on its way here.
func (s shard) check() error {
	if s.Shard == nil {
		return errors.New("it is a whole campaign, not a shard: it was run without --shard")
	}
	if s.Shard.Index < 1 || s.Shard.Index > s.Shard.Count || s.Shard.Count > len(s.AllCases) ||
		!slices.EqualFunc(share(s.AllCases, s.Shard), s.Cases, func(name string, c reports.Case) bool { return name == c.Name }) {
		return fmt.Errorf("it does not hold the cases of shard %d/%d", s.Shard.Index, s.Shard.Count)
	}
	for i := range s.Cases {
		c := &s.Cases[i]
		if !filepath.IsLocal(c.Name) || strings.ContainsAny(c.Name, `/\`) || c.Name == "." || c.Folder != "" && c.Folder != caseFolder(c.Name) {
			return fmt.Errorf("the case %q does not lie in a folder of its name", c.Name)
		}
		if finished(c) {
			if err := checkBacked(s.dir, c); err != nil {
				return fmt.Errorf("the case %s: %w", c.Name, err)
			}
		}
	}
	return nil
}

func (s shard) fits(other shard) error {
	// Each rack may have a unit of its own, so serial numbers can differ.
	unit := func(d analysis.Device) string { return display.Join(" ", d.Vendor, d.Model, d.Firmware) }
	switch {
	case s.SequenceDigest != other.SequenceDigest || !slices.Equal(s.AllCases, other.AllCases):
		return fmt.Errorf("%s and %s are from different campaigns: their sequence files, lines, filters or methods differ", other, s)
	case unit(s.Device) != unit(other.Device):
		return fmt.Errorf("%s tested %q, but %s tested %q", other, unit(other.Device), s, unit(s.Device))
	case s.Shard.Count != other.Shard.Count:
		return fmt.Errorf("%s and %s divide the sequence in different ways", other, s)
	case s.Shard.Index == other.Shard.Index:
		return fmt.Errorf("shard %d/%d is repeated: it is in both %s and %s", s.Shard.Index, s.Shard.Count, other.dir, s.dir)
	}
	return nil
}

func (s shard) copyTo(f *folder) error {
	parts := []string{stepsDir}
	if !exists(f.path(inputsDir)) {
		parts = append(parts, inputsDir)
	}
	for _, c := range s.Cases {
		parts = append(parts, filepath.Join(filenames.Cases, c.Name))
	}
	for _, part := range parts {
		if from := filepath.Join(s.dir, part); exists(from) {
			if err := os.CopyFS(f.path(part), os.DirFS(from)); err != nil {
				return err
			}
		}
	}
	return nil
}

// join returns the campaign that the shards make up, with no verdict yet, and the numbers of the missing shards.
func join(shards []shard) (merged *reports.Campaign, missing []string) {
	first, count := shards[0], shards[0].Shard.Count
	merged = &reports.Campaign{
		Name: first.Name, Device: first.Device, Started: first.Started, Software: first.Software,
		SequenceDigest: first.SequenceDigest, AllCases: first.AllCases, Cases: make([]reports.Case, len(first.AllCases)),
	}
	for i, name := range merged.AllCases {
		merged.Cases[i] = reports.Case{Name: name, Line: name, Verdict: analysis.Error, Reason: fmt.Sprintf("Shard %d/%d is missing.", i%count+1, count)}
	}
	present := make([]bool, count)
	for _, s := range shards {
		present[s.Shard.Index-1] = true
		for i, c := range s.Cases {
			merged.Cases[i*count+s.Shard.Index-1] = c
		}
		if s.Started.Before(merged.Started) {
			merged.Started = s.Started
		}
		if s.Finished.After(merged.Finished) {
			merged.Finished = s.Finished
		}
		if s.Device.Serial != first.Device.Serial {
			merged.Device.Serial = ""
		}
		merged.Simulated = merged.Simulated || s.Simulated
		for _, warning := range s.Warnings {
			if !slices.Contains(merged.Warnings, warning) {
				merged.Warnings = append(merged.Warnings, warning)
			}
		}
		if s.Software != first.Software {
			merged.Warnings = append(merged.Warnings, fmt.Sprintf("%s was run by psdbench %s, but %s by %s.", s, s.Software, first, first.Software))
		}
		if gap := s.Started.Sub(first.Started).Abs(); gap > staleAfter {
			merged.Warnings = append(merged.Warnings, fmt.Sprintf("%s and %s began %.0f hours apart, so one may be left from another night.", first, s, gap.Hours()))
		}
	}
	for i := range present {
		if !present[i] {
			missing = append(missing, fmt.Sprintf("%d/%d", i+1, count))
		}
	}
	return merged, missing
}

const staleAfter = 20 * time.Hour
