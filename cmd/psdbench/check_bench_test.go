package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/peertest"
	"psdbench/reports"
)

// writeDenseTrace writes a passing 106a transmitter from 1 kHz to 301 MHz, with 1 dB of noise.
// Its RBW, which it returns, is 1 kHz at a million points and grows with their spacing.
func writeDenseTrace(t testing.TB, points int) (path, rbw string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "dense.csv")
	file, err := os.Create(path)
	require.NoError(t, err)
	out, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	inRBW := map[int]float64{1_000_000: 30, 100_000: 40}[points]
	fmt.Fprintln(out, "frequency_hz,level_dbm")
	for i := range points {
		f, psd := 1000+i*(301_000_000/points), -112.0
		if f > 2_100_000 && f < 105_900_000 {
			psd = -80
		}
		fmt.Fprintf(out, "%d,%.3f\n", f, psd+inRBW+random.NormFloat64())
	}
	require.NoError(t, out.Flush())
	require.NoError(t, file.Close())
	return path, fmt.Sprint(1_000_000_000 / points)
}

// numpyMargins returns the command line of the peer.
func numpyMargins(t testing.TB, trace, rbw string) []string {
	t.Helper()
	return []string{peertest.Python(t, "numpy"), filepath.Join("testdata", "margins.py"), trace, rbw}
}

func TestCheckAgreesWithNumpy(t *testing.T) {
	trace, rbw := writeDenseTrace(t, 1_000_000)
	peer := numpyMargins(t, trace, rbw)
	printed, err := exec.CommandContext(t.Context(), peer[0], peer[1:]...).Output()
	require.NoError(t, err)
	var want map[string]float64
	require.NoError(t, json.Unmarshal(printed, &want))

	out := t.TempDir()
	got := psdbench(t, "check", trace, "--profile", "106a", "--rbw", rbw, "--out", out)
	require.Zero(t, got.code, got.stdout+got.stderr)
	result, err := reports.ReadResult(out)
	require.NoError(t, err)
	require.Len(t, result.Checks, len(want))
	for _, c := range result.Checks {
		require.Contains(t, want, c.Name)
		assert.InDelta(t, want[c.Name], float64(*c.WorstMargin), 0.002, c.Name)
	}
	page, err := os.Stat(filepath.Join(out, "report.html"))
	require.NoError(t, err)
	assert.Less(t, page.Size(), int64(2e6))
}

// BenchmarkCheck runs the built program and the numpy script by turns, each as a process,
// and reports the median wall time of each.
func BenchmarkCheck(b *testing.B) {
	program := buildProgram(b)
	for _, points := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(points), func(b *testing.B) {
			trace, rbw := writeDenseTrace(b, points)
			peer, out := numpyMargins(b, trace, rbw), filepath.Join(b.TempDir(), "out")
			var ours, theirs runTimes
			for b.Loop() {
				require.NoError(b, os.RemoveAll(out))
				// At 100,000 points the RBW is too wide for the 1 kHz check, so the run is INCONCLUSIVE.
				ours.run(b, program, "check", trace, "--profile", "106a", "--rbw", rbw, "--out", out)
				theirs.run(b, peer...)
			}
			page, err := os.Stat(filepath.Join(out, "report.html"))
			require.NoError(b, err)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.median(), "ms")
			b.ReportMetric(theirs.median(), "numpy-ms")
			b.ReportMetric(theirs.median()/ours.median(), "x-numpy")
			b.ReportMetric(float64(ours.peak)/1e6, "peak-MB")
			b.ReportMetric(float64(theirs.peak)/1e6, "numpy-peak-MB")
			b.ReportMetric(float64(page.Size())/1e6, "html-MB")
		})
	}
}

// runTimes gathers what the runs of one program took.
type runTimes struct {
	wall []time.Duration
	peak int64
}

func (r *runTimes) run(b *testing.B, args ...string) {
	cmd := exec.CommandContext(b.Context(), args[0], args[1:]...)
	start := time.Now()
	printed, _ := cmd.CombinedOutput()
	r.wall = append(r.wall, time.Since(start))
	require.Contains(b, []int{0, 3}, cmd.ProcessState.ExitCode(), string(printed))
	r.peak = max(r.peak, peakResident(cmd.ProcessState))
}

func (r *runTimes) median() float64 {
	slices.Sort(r.wall)
	return r.wall[len(r.wall)/2].Seconds() * 1000
}
