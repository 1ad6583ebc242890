package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/exit"
	"psdbench/internal/testkit"
)

func TestMaskAtJSON(t *testing.T) {
	line := testkit.File(t, "line.yaml", "profile: 106a\niar: [7000-7300]\n")
	got := psdbench(t, "mask", "--line", line, "--at", "7150000,68.5MHz, 200 MHz", "--at", "1GHz", "--json")
	require.Equal(t, exit.Done, got.code, got.stderr)
	assert.JSONEq(t, `[
		{"frequency_hz": 7150000, "kind": "notch-n", "mbw_hz": 10000, "limit_dbm_hz": -85, "assumed": false},
		{"frequency_hz": 68500000, "kind": "in-band", "mbw_hz": 1000000, "limit_dbm_hz": -74.5, "assumed": false},
		{"frequency_hz": 200000000, "kind": "high-band", "mbw_hz": 100000, "limit_dbm_hz": -100, "assumed": true}]`, got.stdout)
	assert.Empty(t, got.stderr)
	assert.JSONEq(t, "[]", psdbench(t, "mask", "--profile", "106a", "--at", "30MHz", "--json").stdout)
}

func TestMaskTables(t *testing.T) {
	assert.Regexp(t, `in-band 2.5-29.5 MHz +1 MHz +-65 dBm/Hz +G.9700 Table 8-1`, psdbench(t, "mask", "--profile", "106a").stdout)
	assert.Contains(t, psdbench(t, "mask", "--profile", "106b", "--json").stdout, `"limit_dbm": 8`)
	got := psdbench(t, "mask", "--profile", "106a", "--at", "7,5MHz")
	assert.Regexp(t, `7 Hz +none`, got.stdout)
	assert.Contains(t, got.stderr, "write decimals with a point")
}

func TestMaskTurnsTR355IntoALineFile(t *testing.T) {
	tr355 := []string{"mask", "--line", filepath.Join("..", "..", "internal", "tr355", "testdata", "dpu.xml"), "--line-name", "dsl.1", "--profile", "106a"}
	yaml := psdbench(t, append(tr355, "--yaml")...)
	require.Equal(t, exit.Done, yaml.code, yaml.stderr)
	assert.Contains(t, yaml.stdout, "lesm: 17.75025 MHz\n")
	assert.Equal(t, psdbench(t, tr355...), psdbench(t, "mask", "--line", testkit.File(t, "line.yaml", yaml.stdout)))
}

func TestMaskExports(t *testing.T) {
	dir := t.TempDir()
	args := []string{"mask", "--profile", "106a", "--rbw", "1MHz"}
	exports := []struct{ flag, name, want string }{
		{"--csv", "mask.csv", "in-band,30500000,1000000,-73,false"},
		{"--svg", "mask.svg", "<svg"},
		{"--keysight", "limit.LIM", "[DATA]"},
		{"--rs", "limit.csv", "RS_LimitLineDefinition"},
	}
	for _, e := range exports {
		args = append(args, e.flag, filepath.Join(dir, e.name))
	}
	got := psdbench(t, args...)
	require.Equal(t, exit.Done, got.code, got.stderr)
	assert.Empty(t, got.stdout)
	for _, e := range exports {
		text, err := os.ReadFile(filepath.Join(dir, e.name))
		require.NoError(t, err)
		assert.Contains(t, string(text), e.want)
	}
}

func TestMaskRefuses(t *testing.T) {
	line, out := testkit.File(t, "line.yaml", "profile: 106a\n"), filepath.Join(t.TempDir(), "out.csv")
	for want, args := range map[string][]string{
		"--line FILE or --profile": {},
		"line.yaml:2: lesm":        {"--line", testkit.File(t, "line.yaml", "profile: 106a\nlesm: 31 MHz\n")},
		"the file name is empty":   {"--line", "", "--profile", "106a"},
		"--at: ":                   {"--line", line, "--at", "high"},
		"give --rbw":               {"--line", line, "--csv", out, "--keysight", "-"},
		"are for a limit line":     {"--line", line, "--loss", "10"},
		"standard output":          {"--line", line, "--yaml", "--json"},
		"need a file name":         {"--line", line, "--csv", "--json"},
		"both be written":          {"--line", line, "--csv", out, "--svg", out},
		"would be overwritten":     {"--line", line, "--csv", line},
	} {
		got := psdbench(t, append([]string{"mask"}, args...)...)
		assert.Equal(t, exit.BadInput, got.code, want)
		assert.Contains(t, got.stderr, want)
	}
	assert.NoFileExists(t, out)
}
