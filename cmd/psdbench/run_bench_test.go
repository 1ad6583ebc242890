package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"psdbench/internal/testkit"
	"psdbench/reports"
)

// buildProgram builds psdbench, for what must run as a process of its own.
func buildProgram(t testing.TB) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "psdbench.exe")
	built, err := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-s -w", "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", built)
	return program
}

// BenchmarkRun times the simulated 212a run with all IAR notches, as a process, with its run folder and reports.
func BenchmarkRun(b *testing.B) {
	program, line, out := buildProgram(b), testkit.File(b, "line.yaml", "profile: 212a\niar: all\n"), filepath.Join(b.TempDir(), "out")
	var times runTimes
	for b.Loop() {
		require.NoError(b, os.RemoveAll(out))
		times.run(b, program, "run", "--line", line, "--bench", "sim", "--out", out)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times.median(), "ms")
	b.ReportMetric(float64(times.peak)/1e6, "peak-MB")
}

// BenchmarkRealTime sets a run's wall time, with the simulator in real time, beside its instrument time and
// the plan's. It takes about ten minutes, nearly all of it asleep.
func BenchmarkRealTime(b *testing.B) {
	program := buildProgram(b)
	for dwell, text := range map[string]string{"adaptive": "profile: 212a\niar: all\nrfi: [fm]\nlesm: 17.7 MHz\n", "fixed": "profile: 106a\n"} {
		b.Run(dwell, func(b *testing.B) {
			flags := []string{"--line", testkit.File(b, "line.yaml", text), "--bench", "sim", "--sim-real-time", "--dwell", dwell}
			out := filepath.Join(b.TempDir(), "out")
			var times runTimes
			for b.Loop() {
				require.NoError(b, os.RemoveAll(out))
				times.run(b, append([]string{program, "run", "--out", out}, flags...)...)
			}
			result, err := reports.ReadResult(out)
			require.NoError(b, err)
			wall := times.median() / 1000
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(wall, "wall-s")
			b.ReportMetric(100*(1-result.InstrumentSeconds/wall), "overhead-%")
			if dwell == "fixed" {
				printed := psdbench(b, append([]string{"plan"}, flags...)...).stdout
				planned, err := strconv.ParseFloat(regexp.MustCompile(`Instrument time: ([\d.]+) s`).FindStringSubmatch(printed)[1], 64)
				require.NoError(b, err)
				b.ReportMetric(100*(planned/wall-1), "plan-error-%")
			}
		})
	}
}
