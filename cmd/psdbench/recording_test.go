package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/reports"
)

// recordAndCheck has sim write a 106a recording, and judges it with the flags that sim asks for.
func recordAndCheck(t *testing.T, name string, simFlags, checkFlags []string) (outcome, *analysis.Result) {
	t.Helper()
	dir := t.TempDir()
	path, out := filepath.Join(dir, name), filepath.Join(dir, "out")
	wrote := psdbench(t, append([]string{"sim", "--waveform", path}, simFlags...)...)
	require.Equal(t, exit.Done, wrote.code, wrote.stderr)
	_, needed, _ := strings.Cut(wrote.stdout, "needs")
	args := append([]string{"check", path, "--profile", "106a", "--out", out}, strings.Fields(needed)...)
	got := psdbench(t, append(args, checkFlags...)...)
	result, err := reports.ReadResult(out)
	require.NoError(t, err, got.stderr)
	return got, result
}

func TestRecordingInEveryFormat(t *testing.T) {
	for name, stamped := range map[string]bool{"a.f32": false, "a.i16": false, "a.npy": true, "a.csv": true, "a.sigmf-meta": true} {
		got, result := recordAndCheck(t, name, []string{"--sample-rate", "250MHz", "--duration", "1ms"}, []string{"--only", "power"})
		assert.Equal(t, exit.Done, got.code, name)
		assert.Equal(t, stamped, result.Simulated, name)
		assert.Regexp(t, `3\.[45]\d dBm`, got.stdout, "%s: the transmitter stays 0.55 dB under 4 dBm", name)
	}
}

func TestRecordingVerdicts(t *testing.T) {
	got, _ := recordAndCheck(t, "good.npy", nil, nil)
	assert.Equal(t, exit.Done, got.code, got.stdout)

	got, _ = recordAndCheck(t, "spur.npy", []string{"--fault", "spur", "--duration", "2ms"}, nil)
	assert.Equal(t, 1, int(got.code))
	assert.Regexp(t, `high-band.* (149\.9|150).*FAIL`, got.stdout)

	got, _ = recordAndCheck(t, "slow.npy", []string{"--fault", "spur", "--duration", "2ms", "--sample-rate", "250MHz"}, []string{"--only", "high-band"})
	assert.Equal(t, 3, int(got.code), "what lies above the Nyquist frequency is not known")
}

func TestRecordingRefusesBadFlags(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.f32")
	for message, args := range map[string][]string{
		"need --waveform":          {"--duration", "1ms"},
		"to choose the format":     {"--waveform", path + ".wav"},
		"is not within 1 MHz":      {"--waveform", path, "--sample-rate", "500"},
		"a recording has 1 to":     {"--waveform", path, "--duration", "0s"},
		"quiet symbols do not fit": {"--waveform", path, "--quiet-symbols", "28"},
		"it has no notch":          {"--waveform", path, "--fault", "notch"},
	} {
		got := psdbench(t, append([]string{"sim"}, args...)...)
		assert.Equal(t, exit.BadInput, got.code, message)
		assert.Contains(t, got.stderr, message)
		assert.NoFileExists(t, path)
	}
}
