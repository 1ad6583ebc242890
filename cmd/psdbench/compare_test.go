package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/resulttest"
	"psdbench/masks"
	"psdbench/reports"
	"psdbench/units"
)

// runWithMargin writes a made-up run whose lower in-band check has the given margin.
func runWithMargin(t *testing.T, dir string, margin units.DB) string {
	t.Helper()
	r := resulttest.New(t, masks.Line{Profile: "106a"}, 1)
	resulttest.SetMargin(t, r, "in-band", margin)
	require.NoError(t, reports.Write(dir, r))
	return dir
}

func TestCompareExits1OnALossOfMarginEvenIfBothPass(t *testing.T) {
	old, now := runWithMargin(t, t.TempDir(), 3), runWithMargin(t, t.TempDir(), 1)
	out := filepath.Join(t.TempDir(), "new folder")
	got := psdbench(t, "compare", old, now, "--out", out)
	assert.Equal(t, exit.Failed, got.code)
	assert.Regexp(t, `in-band 2\.5-29\.5 MHz +PASS \+3\.00 +PASS \+1\.00 +-2\.00 +regressed: margin fell`, got.stdout)
	assert.FileExists(t, filepath.Join(out, "compare.html"))

	assert.Equal(t, exit.Done, psdbench(t, "compare", now, filepath.Join(old, "results.json")).code, "a gain")
	assert.Equal(t, exit.Done, psdbench(t, "compare", old, now, "--threshold", "2.5 dB").code)

	var parsed struct {
		Outcome     string
		Differences []struct {
			Shift float64 `json:"shift_db"`
		}
	}
	require.NoError(t, json.Unmarshal([]byte(psdbench(t, "compare", old, now, "--json").stdout), &parsed))
	assert.Equal(t, "REGRESSION", parsed.Outcome)
	assert.InDelta(t, -2, parsed.Differences[0].Shift, 0)
}

func TestCompareAndHistoryRefuseBadInput(t *testing.T) {
	run, killed, campaign := runWithMargin(t, t.TempDir(), 3), t.TempDir(), t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(killed, "captures"), 0o777))
	require.NoError(t, reports.WriteCampaign(campaign, &reports.Campaign{Verdict: analysis.Inconclusive}))
	for want, args := range map[string][]string{
		"has not finished":       {"compare", run, killed},
		"is a campaign":          {"compare", run, campaign},
		"is a file":              {"compare", run, filepath.Join(run, "points.csv")},
		"is not a threshold":     {"compare", run, run, "--threshold", "NaN"},
		"is the report of a run": {"compare", run, run, "--out", filepath.Join(run, "report.html")},
		"holds no run":           {"history", t.TempDir()},
	} {
		got := psdbench(t, args...)
		assert.Equal(t, exit.BadInput, got.code, want)
		assert.Contains(t, got.stderr, want)
	}
}

func TestHistoryWritesItsPageBesideTheRuns(t *testing.T) {
	dir := t.TempDir()
	runWithMargin(t, filepath.Join(dir, "monday"), 3)
	runWithMargin(t, filepath.Join(dir, "tuesday"), 1)
	got := psdbench(t, "history", dir)
	assert.Equal(t, exit.Done, got.code)
	assert.Regexp(t, `^tuesday.*\n  in-band .*\(-2\.00\)`, got.stdout)
	assert.FileExists(t, filepath.Join(dir, "history.html"))
	assert.Contains(t, psdbench(t, "history", dir, "--threshold", "3").stdout, "no margin moved")
}
