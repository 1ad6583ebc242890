package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/exit"
	"psdbench/internal/testkit"
)

func copyOf(t *testing.T, dir string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "copy")
	require.NoError(t, os.CopyFS(out, os.DirFS(dir)))
	return out
}

func TestReportJudgesAStoredRunAgain(t *testing.T) {
	first, out := measured(t, exit.Done, "--profile", "106a", "--bench", "sim")
	stored := textOf(t, out, "results.json")
	assert.Equal(t, first.stdout, psdbench(t, "report", out).stdout)

	t.Run("writes missing reports as they were", func(t *testing.T) {
		dir := copyOf(t, out)
		require.NoError(t, os.Remove(filepath.Join(dir, "results.json")))
		require.Equal(t, exit.Done, psdbench(t, "report", dir).code)
		assert.Equal(t, stored, textOf(t, dir, "results.json"))
	})
	for name, c := range map[string]struct {
		line string
		want exit.Code
	}{
		"a lower mask":                {"shaping: [{tone: 39, psd: -82}, {tone: 2048, psd: -82}]", exit.Failed},
		"a lower power limit":         {"max_power_dbm: 1", exit.Failed},
		"a notch that was not swept":  {"iar: [7000-7300]", exit.Inconclusive},
		"a frame that is not its own": {"tdd: {mf: 36, mds: 20}", exit.Inconclusive},
		"the other direction":         {"direction: upstream", exit.BadInput},
	} {
		t.Run(name, func(t *testing.T) {
			other := filepath.Join(t.TempDir(), "other")
			got := psdbench(t, "report", out, "--out", other, "--line", testkit.File(t, "line.yaml", "profile: 106a\n"+c.line))
			require.Equal(t, c.want, got.code, "%s%s", got.stdout, got.stderr)
			if c.want != exit.BadInput {
				assert.Equal(t, got.stdout, psdbench(t, "report", other).stdout, "the new folder stands by itself")
			}
		})
	}
	assert.Equal(t, stored, textOf(t, out, "results.json"))
}

func TestReportVerifiesEveryFile(t *testing.T) {
	_, out := measured(t, exit.Failed, "--profile", "106a", "--bench", "sim", "--sim-fault", "spur")
	edit := func(name, old, replacement string) func(string) error {
		return func(dir string) error {
			return os.WriteFile(filepath.Join(dir, name), []byte(strings.Replace(textOf(t, dir, name), old, replacement, 1)), 0o600)
		}
	}
	for want, tamper := range map[string]func(dir string) error{
		"0008.json: the file has changed":  edit("captures/0008.json", `"level":[-`, `"level":[-1`),
		"line.yaml: the file has changed":  edit("captures/line.yaml", "106a", "106b"),
		"1-sim.yaml: the file has changed": edit("captures/inputs/1-sim.yaml", "10", "11"),
		"run.json: the file has changed":   edit("captures/run.json", `"loss_db": 10`, `"loss_db": 0`),
		"format is 2":                      edit("captures/run.json", `"format": 1`, `"format": 2`),
		"0009.json: the run lists this":    func(dir string) error { return os.Remove(filepath.Join(dir, "captures/0009.json")) },
		"not a run folder":                 func(dir string) error { return os.RemoveAll(filepath.Join(dir, "captures")) },
	} {
		dir := copyOf(t, out)
		require.NoError(t, tamper(dir))
		got := psdbench(t, "report", dir)
		assert.Equal(t, exit.BadInput, got.code, want)
		assert.Contains(t, got.stderr, want)
	}
	dir := copyOf(t, out)
	require.NoError(t, edit("results.json", `"FAIL"`, `"PASS"`)(dir))
	got := psdbench(t, "report", dir)
	assert.Equal(t, exit.Failed, got.code)
	assert.Contains(t, got.stdout, "results.json says PASS")
}

// The folders under testdata/format1 were written by the first release, and are never written again.
func TestFormat1FoldersStillOpen(t *testing.T) {
	for name, want := range map[string]exit.Code{"swept": exit.Failed, "saved": exit.Done} {
		dir := copyOf(t, filepath.Join("testdata", "format1", name))
		was := resultIn(t, dir)
		again := filepath.Join(t.TempDir(), "again")
		got := psdbench(t, "report", dir, "--out", again)
		require.Equal(t, want, got.code, got.stderr)
		now := resultIn(t, again)
		require.Len(t, now.Checks, len(was.Checks))
		for i, c := range now.Checks {
			assert.Equal(t, was.Checks[i].Verdict, c.Verdict, c.Name)
			assert.InDelta(t, float64(*was.Checks[i].WorstMargin), float64(*c.WorstMargin), 0.01, c.Name)
		}
	}
}
