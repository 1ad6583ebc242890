package main

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/testkit"
	"psdbench/reports"
)

// killable is a command that writes one run or a campaign, in a process of the real program.
type killable struct {
	program string
	args    []string
	// runs is a pattern for the run folders within the output.
	runs string
}

// start returns the command's exit code, or -1 if it was killed at the end of ctx.
func (k killable) start(ctx context.Context, t *testing.T, out string, more ...string) int {
	cmd := exec.CommandContext(ctx, k.program, append(append([]string{"run", "--quiet", "--out", out}, k.args...), more...)...)
	output, _ := cmd.CombinedOutput()
	if ctx.Err() != nil && (cmd.ProcessState == nil || !cmd.ProcessState.Exited()) {
		return -1
	}
	require.Contains(t, []int{0, 1}, cmd.ProcessState.ExitCode(), "%s", output)
	return cmd.ProcessState.ExitCode()
}

// sweepRecord is the sweeps of one run folder: how many the analyzer was told to make, and the captures of those that ended.
type sweepRecord struct {
	started  int
	captures []string
}

func (k killable) sweeps(t *testing.T, out string) map[string]sweepRecord {
	dirs, err := filepath.Glob(filepath.Join(out, k.runs))
	require.NoError(t, err)
	records := map[string]sweepRecord{}
	for _, dir := range dirs {
		transcript, _ := os.ReadFile(filepath.Join(dir, "scpi.log")) // An early kill leaves none.
		record := sweepRecord{started: bytes.Count(transcript, []byte("> INIT;"))}
		names, err := filepath.Glob(filepath.Join(dir, "captures", "[0-9]*.json"))
		require.NoError(t, err)
		for _, name := range names {
			content, err := os.ReadFile(name)
			require.NoError(t, err)
			record.captures = append(record.captures, string(content))
		}
		records[dir] = record
	}
	return records
}

// verdicts returns the verdict of the whole under "", and that of every check of every run.
func (k killable) verdicts(t *testing.T, out string) map[string]analysis.Verdict {
	all := map[string]analysis.Verdict{"": topVerdict(out)}
	for dir := range k.sweeps(t, out) {
		result, err := reports.ReadResult(dir)
		require.NoError(t, err)
		require.True(t, result.Complete)
		for _, check := range result.Checks {
			all[strings.TrimPrefix(dir, out)+" "+check.Name] = check.Verdict
		}
	}
	return all
}

func topVerdict(out string) analysis.Verdict {
	if campaign, err := reports.ReadCampaign(out); err == nil {
		return campaign.Verdict
	}
	if result, err := reports.ReadResult(out); err == nil {
		return result.Verdict
	}
	return ""
}

// TestKillAndResume kills the program at random moments. With PSDBENCH_LONG=1, that is 100 times
// in single runs and 100 times in campaigns.
func TestKillAndResume(t *testing.T) {
	kills := testkit.Size(2, 50)
	program, sequence := buildProgram(t), filepath.Join(t.TempDir(), "sequence.yaml")
	require.NoError(t, os.WriteFile(sequence, []byte("bench: [{file: sim, name: a}, {file: sim, name: b}]\n"+
		"matrix: {line: 106a, loop: [B05a:50m, B05a:100m, B05a:200m]}\nafter: {wait: 10ms}"), 0o600))

	for name, k := range map[string]killable{
		"good run":        {program, []string{"--profile", "106a", "--bench", "sim"}, "."},
		"faulty run":      {program, []string{"--profile", "106a", "--bench", "sim", "--sim-fault", "spur"}, "."},
		"good campaign":   {program, []string{sequence}, "cases/*"},
		"faulty campaign": {program, []string{sequence, "--sim-fault", "spur"}, "cases/*"},
	} {
		t.Run(name, func(t *testing.T) {
			unbroken, began := filepath.Join(t.TempDir(), "out"), time.Now()
			code := k.start(t.Context(), t, unbroken)
			lasts, want := time.Since(began), k.verdicts(t, unbroken)
			require.Equal(t, strings.HasPrefix(name, "faulty"), code == 1)

			random, kept := rand.New(rand.NewPCG(7, 7)), 0
			for killed := 0; killed < kills; {
				out := filepath.Join(filepath.Dir(unbroken), strconv.Itoa(killed))
				delay := time.Duration(random.Float64() * float64(lasts))
				ctx, cancel := context.WithTimeout(t.Context(), delay)
				if k.start(ctx, t, out) == -1 {
					killed, lasts = killed+1, lasts+lasts/50
					kept += k.resume(t, out, code)
					assert.Equal(t, want, k.verdicts(t, out), "killed after %v", delay)
				} else {
					lasts -= lasts / 5 // With the growth above, one try in twelve is too late, so the kills reach the very end.
				}
				cancel()
				require.NoError(t, os.RemoveAll(out))
			}
			t.Logf("%d kills left %d finished sweeps, and none was made again", kills, kept)
		})
	}
}

// resume goes on with what was killed in out, checks that no finished sweep is lost or repeated, and returns how many there were.
func (k killable) resume(t *testing.T, out string, wantCode int) (kept int) {
	before, claimed := k.sweeps(t, out), topVerdict(out)
	assert.Equal(t, wantCode, k.start(t.Context(), t, out, "--resume"))
	for dir, after := range k.sweeps(t, out) {
		was := before[dir]
		require.GreaterOrEqual(t, len(after.captures), len(was.captures))
		for i, capture := range was.captures {
			assert.True(t, capture == after.captures[i], "%s: capture %d has changed", dir, i+1)
		}
		added := len(after.captures) - len(was.captures)
		assert.Equal(t, added, after.started-was.started, "%s: sweeps made after the kill", dir)
		assert.LessOrEqual(t, was.started-len(was.captures), 1, "%s: sweeps lost in the kill", dir)
		assert.False(t, claimed == analysis.Pass && added > 0, "%s read PASS while it was unfinished", out)
		kept += len(was.captures)
	}
	return kept
}
