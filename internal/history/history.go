// Package history follows each check's margin across stored runs, and finds the runs where it moved.
package history

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/compare"
	"psdbench/internal/display"
	"psdbench/units"
)

// History is every run and campaign under one folder.
type History struct {
	Dir       string
	Threshold units.DB
	// Runs are in the order in which they started.
	Runs   []*compare.Folder
	Tracks []*Track
	// Moves are in the order of their runs.
	Moves []Move
	// Skipped says which folders could not be used, and why.
	Skipped   []string
	Simulated bool
}

// Track is the runs of one test: the same case of a campaign, or single runs of the same device,
// profile, direction and loop. Simulated and real runs never share a track.
type Track struct {
	Name      string
	Simulated bool
	Runs      []*compare.Folder
	Series    []*Series
}

// Series is one check along a track.
type Series struct {
	Track   *Track
	Check   string
	Assumed bool
	// Samples has an entry for each of the track's runs.
	Samples []Sample
}

// Sample is a check in one run. Its Verdict is empty if the run does not have the check.
type Sample struct {
	Verdict analysis.Verdict
	// Margin is NaN if it was not measured, or the run did not finish.
	Margin, Noise units.DB
}

// Move is a run in which a check's margin left its level, or its verdict changed.
type Move struct {
	Series *Series
	// Index is the run's place in the track, and Previous that of the last run with a margin before it.
	Index, Previous int
	// From is the level before, which is a mean of several runs, and To the margin in this run.
	From, To units.DB
}

// Run returns the run where the margin moved.
func (m Move) Run() *compare.Folder { return m.Series.Track.Runs[m.Index] }

// Shift returns the change in margin, which is negative for a loss.
func (m Move) Shift() *units.DB { return new(m.To - m.From) }

// Verdicts prints the check's verdict, with the one before if that was another.
func (m Move) Verdicts() string {
	return change(string(m.Series.Samples[m.Previous].Verdict), string(m.Series.Samples[m.Index].Verdict))
}

// Firmware prints the device's firmware, with the one before if that was another.
func (m Move) Firmware() string {
	before, now := m.Series.Track.Runs[m.Previous].Device.Firmware, m.Run().Device.Firmware
	return change(cmp.Or(before, display.Missing), cmp.Or(now, display.Missing))
}

func change(before, now string) string {
	if before == now {
		return now
	}
	return before + " -> " + now
}

// Read gathers the runs under dir. A margin has moved if it differs from its level by more than compare.Tolerance.
func Read(dir string, threshold units.DB) (*History, error) {
	h := &History{Dir: dir, Threshold: threshold}
	var err error
	if h.Runs, h.Skipped, err = scan(dir); err != nil {
		return nil, err
	}
	if len(h.Runs) == 0 {
		return nil, fmt.Errorf("%s holds no run or campaign with a results.json%s", dir, firstOf(h.Skipped))
	}
	slices.SortFunc(h.Runs, inOrder)
	h.follow()
	for _, track := range h.Tracks {
		for _, series := range track.Series {
			series.pad(len(track.Runs))
			h.Moves = append(h.Moves, series.moves(threshold)...)
		}
	}
	slices.SortStableFunc(h.Moves, func(a, b Move) int { return inOrder(a.Run(), b.Run()) })
	return h, nil
}

func inOrder(a, b *compare.Folder) int {
	return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.Dir, b.Dir))
}

func firstOf(skipped []string) string {
	if len(skipped) == 0 {
		return ""
	}
	return " that can be read: " + skipped[0]
}

// follow sorts the runs' cases into tracks, and their checks into series.
func (h *History) follow() {
	type seriesKey struct {
		track *Track
		check string
	}
	tracks, series := map[string]*Track{}, map[seriesKey]*Series{}
	for _, run := range h.Runs {
		h.Simulated = h.Simulated || run.Simulated
		for _, c := range run.Cases {
			name := display.Join(", ", display.Device(run.Device), run.Subject, c.Name)
			// A case that broke before it began does not know its bench.
			simulated := c.Simulated || len(c.Checks) == 0 && run.Simulated
			track := tracks[display.Stamped(name, simulated)]
			if track == nil {
				track = &Track{Name: name, Simulated: simulated}
				tracks[display.Stamped(name, simulated)], h.Tracks = track, append(h.Tracks, track)
			}
			for _, check := range c.Checks {
				s := series[seriesKey{track, check.Name}]
				if s == nil {
					s = &Series{Track: track, Check: check.Name}
					series[seriesKey{track, check.Name}], track.Series = s, append(track.Series, s)
				}
				sample := Sample{Verdict: check.Verdict, Margin: units.DB(math.NaN()), Noise: check.Noise}
				if c.Complete && check.WorstMargin != nil {
					sample.Margin = *check.WorstMargin
				}
				s.pad(len(track.Runs))
				s.Samples, s.Assumed = append(s.Samples[:len(track.Runs)], sample), check.Assumed
			}
			track.Runs = append(track.Runs, run)
		}
		run.Cases = nil // The series hold all that is needed of them.
	}
}

// pad adds empty samples for the runs that lack the check.
func (s *Series) pad(n int) {
	for len(s.Samples) < n {
		s.Samples = append(s.Samples, Sample{Margin: units.DB(math.NaN())})
	}
}

// moves compares each margin with the level: the mean of the first few runs since the last move.
// Since the level then stays put, a slow drift is found as well as a step.
func (s *Series) moves(threshold units.DB) []Move {
	const settled = 8
	var moves []Move
	var sum, variance, n units.DB
	previous := -1
	for i, sample := range s.Samples {
		if !display.Finite(sample.Margin) {
			continue
		}
		if n > 0 {
			level, noise := sum/n, units.DB(math.Sqrt(float64(variance)))/n
			moved := units.DB(math.Abs(float64(sample.Margin-level))) > compare.Tolerance(threshold, noise, sample.Noise)+1e-9
			if moved || sample.Verdict != s.Samples[previous].Verdict {
				moves = append(moves, Move{Series: s, Index: i, Previous: previous, From: level, To: sample.Margin})
			}
			if moved {
				sum, variance, n = 0, 0, 0
			}
		}
		if n < settled {
			sum, variance, n = sum+sample.Margin, variance+sample.Noise*sample.Noise, n+1
		}
		previous = i
	}
	return moves
}
