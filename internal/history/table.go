package history

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"psdbench/internal/compare"
	"psdbench/internal/display"
)

// Summary counts the runs, the checks and the moves.
func (h *History) Summary() string {
	checks := 0
	for _, track := range h.Tracks {
		checks += len(track.Series)
	}
	moves := "no margin moved"
	if len(h.Moves) > 0 {
		moves = display.Count(len(h.Moves), "move")
	}
	return fmt.Sprintf("%s of %s, with %s: %s", display.Count(len(h.Runs), "run"), display.Count(len(h.Tracks), "test"), display.Count(checks, "check"), moves)
}

// Name returns the path of a run from the history's folder.
func (h *History) Name(run *compare.Folder) string {
	if name, err := filepath.Rel(h.Dir, run.Dir); err == nil && name != "." {
		return filepath.ToSlash(name)
	}
	return run.Dir
}

// Warnings lists the folders that were left out, and the runs that did not finish.
func (h *History) Warnings() []string {
	var all []string
	for _, skipped := range h.Skipped {
		all = append(all, "left out: "+skipped)
	}
	for _, run := range h.Runs {
		if !run.Complete {
			all = append(all, h.Name(run)+" did not finish, so margins are missing there")
		}
	}
	return all
}

// Table writes the latest moves for a terminal, under the run where each happened.
func (h *History) Table(w io.Writer) error {
	const most = 200
	var out strings.Builder
	moves := h.Moves[max(len(h.Moves)-most, 0):]
	if earlier := len(h.Moves) - len(moves); earlier > 0 {
		fmt.Fprintf(&out, "(and %s before these)\n", display.Count(earlier, "move"))
	}
	columns := display.Columns(&out)
	assumed := false
	for i, m := range moves {
		if i == 0 || m.Run() != moves[i-1].Run() {
			heading := display.Join(", ", h.Name(m.Run()), display.Time(m.Run().Started), "firmware "+m.Firmware())
			fmt.Fprintln(columns, display.Text(strings.TrimSuffix(heading, ", firmware "+display.Missing)))
		}
		name := m.Series.Check
		if len(h.Tracks) > 1 {
			name = display.Stamped(m.Series.Track.Name, m.Series.Track.Simulated) + ": " + name
		}
		if m.Series.Assumed {
			name, assumed = name+" *", true
		}
		fmt.Fprintf(columns, "  %s\t%s -> %s dB\t(%s)\t%s\n", display.Text(name), display.Margin(&m.From), display.Margin(&m.To),
			display.Margin(m.Shift()), display.Text(m.Verdicts()))
	}
	_ = columns.Flush() // A strings.Builder cannot fail.
	if assumed {
		fmt.Fprintln(&out, display.AssumedNote)
	}
	for _, warning := range h.Warnings() {
		fmt.Fprintln(&out, "Warning:", display.Text(warning))
	}
	_, err := fmt.Fprintln(w, display.Join("\n", out.String(), display.Stamped(h.Summary(), h.Simulated)))
	return err
}
