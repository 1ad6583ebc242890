package waveform

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/peertest"
	"psdbench/internal/physics"
	"psdbench/internal/testkit"
	"psdbench/units"
)

// welchScript takes the file, its rate, and the segment's length. It prints scipy's estimate in
// dBm/Hz into 100 Ω, with our window and with its own Hann window.
const welchScript = `
import json, sys, numpy as np, scipy.signal
x, rate, n = np.fromfile(sys.argv[1], "<f4").astype(float), float(sys.argv[2]), int(sys.argv[3])
ours = np.sin(np.pi / 2 * np.sin(np.pi * np.arange(n) / n) ** 2)
json.dump([(10 * np.log10(10 * scipy.signal.welch(x - x.mean(), rate, w, n, detrend=False)[1][:-1])).tolist() for w in (ours, "hann")], sys.stdout)
`

func TestAgreesWithScipyWelch(t *testing.T) {
	interpreter := peertest.Python(t, "scipy.signal")
	const segment = 1 << 17
	volts := record(t, simulate(t, notchy, -1), physics.Recording{Rate: rate, Continuous: true}, 10e-3)[:16*segment]
	path := testkit.File(t, "line.f32", float32Bytes(volts))
	got, err := Read(t.Context(), path, build(t, notchy), Options{SampleRate: rate})
	require.NoError(t, err)
	ours := got.Captures[0]

	out, err := exec.CommandContext(t.Context(), interpreter, "-c", welchScript, path, fmt.Sprint(float64(rate)), strconv.Itoa(segment)).Output()
	require.NoError(t, err)
	var theirs [2][]units.DBm
	require.NoError(t, json.Unmarshal(out, &theirs))
	require.Len(t, ours.Level, len(theirs[0]))
	// scipy does not double the bin at 0 Hz, which is half as wide as the others.
	theirs[0][0] += 3.01
	for i, level := range theirs[0] {
		require.InDelta(t, float64(level), float64(ours.Level[i]), 0.01, "with the same window, at %s", ours.Freq[i])
	}
	hann := ours
	hann.Level = theirs[1]
	for f := units.MHz; f < 124*units.MHz; f += units.MHz {
		assert.InDelta(t, mean(hann, around(f, 1e6)), mean(ours, around(f, 1e6)), 0.1, "with a Hann window, at %s", f)
	}
}

// timeScript prints the seconds that scipy takes, not counting its start or the loading
// of the file, and its peak memory in MB.
const timeScript = `
import resource, sys, time, numpy as np, scipy.signal
x = np.fromfile(sys.argv[1], "<f4")
start = time.perf_counter()
scipy.signal.welch(x, float(sys.argv[2]), nperseg=int(sys.argv[3]), detrend=False)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
`

// BenchmarkAgainstScipy reads 100 million samples of a transmitter that never pauses, so that
// no segment is skipped. Our time includes reading the file, its SHA-256, and the search for bursts.
func BenchmarkAgainstScipy(b *testing.B) {
	const rate, samples, piece = 500 * units.MHz, 100_000_000, 1_000_000
	interpreter := peertest.Python(b, "scipy.signal")
	data := float32Bytes(record(b, simulate(b, notchy, -1), physics.Recording{Rate: rate, Continuous: true}, float64(piece/rate)))
	path := filepath.Join(b.TempDir(), "line.f32")
	file, err := os.Create(path)
	require.NoError(b, err)
	for range samples / piece {
		_, err = file.Write(data)
		require.NoError(b, err)
	}
	require.NoError(b, file.Close())

	spec := build(b, notchy)
	var got *Estimate
	for b.Loop() {
		got, err = Read(b.Context(), path, spec, Options{SampleRate: rate})
		require.NoError(b, err)
		b.StopTimer()
		debug.FreeOSMemory()
		b.StartTimer()
	}
	ours := b.Elapsed().Seconds() / float64(b.N)
	segment := int(rate / got.Captures[0].Freq[1])
	out, err := exec.CommandContext(b.Context(), interpreter, "-c", timeScript, path, fmt.Sprint(float64(rate)), strconv.Itoa(segment)).Output()
	require.NoError(b, err)
	var seconds, megabytes float64
	_, err = fmt.Sscan(string(out), &seconds, &megabytes)
	require.NoError(b, err)
	b.ReportMetric(ours, "s")
	b.ReportMetric(seconds, "scipy-s")
	b.ReportMetric(seconds/ours, "x-scipy")
	b.ReportMetric(peakMegabytes(), "MB")
	b.ReportMetric(megabytes, "scipy-MB")
	b.ReportMetric(float64(segment), "segment")
}

// peakMegabytes returns the process's peak resident memory, or where that is not known, what Go has taken.
func peakMegabytes() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	for lines := bufio.NewScanner(strings.NewReader(string(status))); lines.Scan(); {
		var kilobytes float64
		if _, err := fmt.Sscanf(lines.Text(), "VmHWM: %f", &kilobytes); err == nil {
			return kilobytes / 1024
		}
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys) / (1 << 20)
}
