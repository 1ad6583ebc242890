package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/yamlfile"
	"psdbench/reports"
)

// inStarterLab moves the test to a new folder with the starter files.
func inStarterLab(t *testing.T) {
	t.Chdir(t.TempDir())
	require.Equal(t, exit.Done, psdbench(t, "init").code)
}

func TestStarterFilesRunAsTheyAre(t *testing.T) {
	inStarterLab(t)
	got := psdbench(t, "run", "--line", "line.yaml", "--bench", "bench.yaml")
	assert.Equal(t, exit.Done, got.code, got)

	got = psdbench(t, "plan", "sequence.yaml")
	assert.Equal(t, exit.Done, got.code, got)
	assert.Contains(t, got.stdout, "line_upstream_B05a-200m")
	assert.Contains(t, got.stdout, "4 cases")

	got = psdbench(t, "run", "sequence.yaml", "--out", "night", "--dut-firmware", "2.0")
	assert.Equal(t, exit.Done, got.code, got)
	summary, err := reports.ReadCampaign("night")
	require.NoError(t, err)
	assert.Len(t, summary.Cases, 4)
	assert.Equal(t, analysis.Device{Vendor: "Example", Model: "DPU-16", Firmware: "2.0"}, summary.Device)
}

func TestInitNeverOverwrites(t *testing.T) {
	inStarterLab(t)
	require.NoError(t, os.WriteFile("line.yaml", []byte("profile: 212a\n"), 0o600))
	require.NoError(t, os.Remove("bench.yaml"))
	got := psdbench(t, "init", ".")
	assert.Equal(t, exit.Done, got.code)
	assert.Contains(t, got.stdout, "kept  line.yaml (it differs")
	assert.Contains(t, got.stdout, "wrote bench.yaml")
	mine, err := os.ReadFile("line.yaml")
	require.NoError(t, err)
	assert.Equal(t, "profile: 212a\n", string(mine))
	assert.Equal(t, exit.BadInput, psdbench(t, "init", "line.yaml").code)
}

func TestSequenceExitCodes(t *testing.T) {
	inStarterLab(t)
	for line, want := range map[string]exit.Code{
		"run sequence.yaml --only power --fail-fast --sim-fault excess-power":       exit.Failed,
		"run sequence.yaml --only power --shard 1/4 --sim-fault silent":             exit.Inconclusive,
		"run sequence.yaml --only power --shard 1/4 --bench sim --sim-fault refuse": exit.BenchError,
		"run sequence.yaml --profile 106a":                                          exit.BadInput,
		"run sequence.yaml --loop bypass":                                           exit.BadInput,
		"run sequence.yaml --shard 0/2":                                             exit.BadInput,
		"run sequence.yaml --resume":                                                exit.BadInput,
		"run line.yaml":                                                             exit.BadInput,
		"run --profile 106a --bench sim --shard 1/2":                                exit.BadInput,
		"merge runs": exit.BadInput,
	} {
		got := psdbench(t, strings.Fields(line)...)
		assert.Equal(t, want, got.code, "%s: %v", line, got)
	}
}

// TestCIExamples runs each example's two commands as its service would: the first for each shard, and then the second.
func TestCIExamples(t *testing.T) {
	command := regexp.MustCompile(`psdbench ((?:run|merge) [^'\n]*)`)
	for _, name := range []string{"gitlab-ci.yml", "github-actions.yml", "Jenkinsfile"} {
		text, err := os.ReadFile(filepath.Join("..", "..", "fixtures", "ci", name))
		require.NoError(t, err)
		t.Run(name, func(t *testing.T) {
			if filepath.Ext(name) == ".yml" {
				_, err := yamlfile.Parse(name, text)
				require.NoError(t, err)
			}
			commands := command.FindAllStringSubmatch(strings.ReplaceAll(string(text), "/etc/psdbench/", ""), -1)
			require.Len(t, commands, 2)
			inStarterLab(t)
			for shard := 1; shard <= 3; shard++ {
				variables := map[string]string{"CI_NODE_INDEX": strconv.Itoa(shard), "CI_NODE_TOTAL": "3", "SHARD": strconv.Itoa(shard)}
				line := os.Expand(strings.ReplaceAll(commands[0][1], `"`, ""), func(name string) string { return variables[name] })
				got := psdbench(t, append(strings.Fields(line), "--only", "power")...)
				require.Equal(t, exit.Done, got.code, got)
			}
			shards, err := filepath.Glob("shards/*")
			require.NoError(t, err)
			got := psdbench(t, strings.Fields(strings.Replace(commands[1][1], "shards/*", strings.Join(shards, " "), 1))...)
			assert.Equal(t, exit.Done, got.code, got)
			assert.Contains(t, got.stdout, "4 cases: 4 passed")
			assert.FileExists(t, "night/junit.xml")

			got = psdbench(t, "merge", shards[0], shards[2], "--out", "gap")
			assert.Equal(t, exit.BadInput, got.code)
			assert.Contains(t, got.stderr, "missing: 2/3")
		})
	}
}
