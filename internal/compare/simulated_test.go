package compare

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/benchfile"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/internal/testkit"
)

// measured runs a line on the simulated bench, and returns its folder as compare reads it.
func measured(t *testing.T, line string, seed uint64, faults ...string) *Folder {
	t.Helper()
	run := job.Run{Out: filepath.Join(t.TempDir(), "run"), Log: zerolog.Nop()}
	var err error
	run.Line, err = linefile.Parse("line.yaml", []byte(line), linefile.Choice{})
	require.NoError(t, err)
	run.Bench, err = benchfile.Load("sim")
	require.NoError(t, err)
	run.Sim.Seed, run.Sim.Faults = seed, faults
	_, err = run.Do(t.Context())
	require.NoError(t, err)
	folder, err := Load(run.Out)
	require.NoError(t, err)
	require.NoError(t, os.RemoveAll(run.Out))
	return folder
}

// Noise alone may be taken for a regression in at most 1 try of 100. A loss of 2 dB must be found in every try.
func TestNoiseIsNoRegressionBut2dBIs(t *testing.T) {
	tries := testkit.Size(uint64(1), 100)
	for name, line := range map[string]string{
		"106a":         "profile: 106a",
		"212a notched": "{profile: 212a, iar: all, rfi: [fm], lesm: 5 MHz}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var alarms, found uint64
			for try := range tries {
				old := measured(t, line, 3*try+1)
				same, err := Folders(old, measured(t, line, 3*try+2), DefaultThreshold)
				require.NoError(t, err)
				if same.Outcome != NoRegression {
					alarms++
					d := same.Differences[0]
					t.Logf("try %d: %s: %s, from %v to %v", try, d.Check, d.What, d.Old, d.New)
				}
				louder, err := Folders(old, measured(t, line, 3*try+3, "offset:2dB"), DefaultThreshold)
				require.NoError(t, err)
				// The power check fails too, so only a fall in a check that still passes shows the rule at work.
				for _, d := range louder.Changes() {
					if d.Effect == Regressed && d.New.Verdict == pass {
						found++
						break
					}
				}
			}
			t.Logf("%d tries: %d false alarms, %d losses found", tries, alarms, found)
			assert.LessOrEqual(t, alarms, tries/100)
			assert.Equal(t, tries, found)
		})
	}
}
