package main

import (
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/benchfile"
	"psdbench/internal/exit"
	"psdbench/internal/testkit"
)

// servedBench runs psdbench sim for the rest of the test, and loads what it prints as a bench file.
func servedBench(t *testing.T, args ...string) *benchfile.Bench {
	t.Helper()
	ctx, stop := context.WithCancel(context.Background())
	printed, stdout := io.Pipe()
	code := make(chan exit.Code, 1)
	go func() {
		code <- execute(ctx, append([]string{"sim", "--listen", "127.0.0.1:0"}, args...), strings.NewReader(""), stdout, io.Discard)
		assert.NoError(t, stdout.Close())
	}()
	t.Cleanup(func() {
		stop()
		assert.Equal(t, exit.Done, <-code)
	})
	text := make([]byte, 4096)
	n, err := printed.Read(text)
	require.NoError(t, err)
	path := testkit.File(t, "bench.yaml", text[:n])
	bench, err := benchfile.Load(path)
	require.NoError(t, err)
	return bench
}

func TestSimPrintsABenchFileThatReachesIt(t *testing.T) {
	for _, c := range []struct {
		args   []string
		model  string
		gate   instruments.Trigger
		silent bool
	}{
		{nil, "N9020A", instruments.External, false},
		{[]string{"--model", "siglent", "--transport", "hislip", "--far-end", "silent", "--direction", "upstream"}, "SSA3032X", instruments.FreeRun, true},
		{[]string{"--sim-model", "rs-fsw", "--sim-fault", "spur,old-errors", "--sim-seed", "3", "--profile", "212a"}, "FSW-26", instruments.External, false},
	} {
		bench := servedBench(t, c.args...)
		assert.Equal(t, c.gate, bench.Gate)
		assert.Equal(t, c.silent, bench.FarEndSilent)
		analyzer, err := instruments.OpenAnalyzer(t.Context(), bench.Analyzer)
		require.NoError(t, err)
		assert.Equal(t, c.model, analyzer.Identity().Model)
		require.NoError(t, analyzer.Close())
		simulator, err := instruments.OpenLineSimulator(t.Context(), *bench.LineSimulator)
		require.NoError(t, err)
		require.NoError(t, simulator.Close())
	}
}

func TestSimRefusesBadInput(t *testing.T) {
	for message, args := range map[string][]string{
		`the nearest is "spur"`: {"--fault", "spurr"},
		"choose from keysight":  {"--model", "hp8566"},
		"active or silent":      {"--far-end", "off"},
		"--loop":                {"--loop", "100m"},
		"--loss":                {"--loss", "NaN"},
		"invalid port":          {"--listen", "127.0.0.1:99999"},
	} {
		got := psdbench(t, append([]string{"sim", "--listen", "127.0.0.1:0"}, args...)...)
		assert.Equal(t, exit.BadInput, got.code, message)
		assert.Contains(t, got.stderr, message)
	}
}

func TestSimWritesAWaveformInPlaceOfServing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "line.f32")
	got := psdbench(t, "sim", "--listen", "127.0.0.1:0", "--waveform", path, "--sample-rate", "500MHz", "--duration", "100us", "--sim-seed", "2")
	require.Equal(t, exit.Done, got.code, got.stderr)
	info, err := os.Stat(path)
	require.NoError(t, err)
	assert.EqualValues(t, 4*50_000, info.Size())
}

func TestSimOnATakenPortIsABenchError(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	got := psdbench(t, "sim", "--listen", taken.Addr().String())
	assert.Equal(t, exit.BenchError, got.code)
	assert.Contains(t, got.stderr, "--listen")
	require.NoError(t, taken.Close())
}

func TestSimFlagsLieOverABenchFile(t *testing.T) {
	var flags simFlags
	cmd := new(cobra.Command)
	flags.add(cmd)
	base := sim.Config{Model: "siglent", Seed: 5, Faults: []string{"spur"}, FarEndSilent: true}
	assert.False(t, flags.given())
	assert.Equal(t, base, flags.over(base))

	require.NoError(t, cmd.ParseFlags([]string{"--sim-seed", "0", "--sim-fault", "hump", "--sim-far-end", "Active", "--sim-real-time"}))
	assert.True(t, flags.given())
	assert.Equal(t, sim.Config{Model: "siglent", Faults: []string{"spur", "hump"}, RealTime: true}, flags.over(base))
}
