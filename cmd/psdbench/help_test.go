package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"psdbench/internal/exit"
)

func TestEveryCommandHasAnExampleWithRealFlags(t *testing.T) {
	flag := regexp.MustCompile(` --([a-z-]+)`)
	for _, cmd := range newRootCommand().Commands() {
		help := psdbench(t, cmd.Name(), "--help")
		assert.Equal(t, exit.Done, help.code)
		assert.NotEmpty(t, cmd.Short, cmd.Name())
		assert.Contains(t, help.stdout, "Examples:", cmd.Name())
		assert.Contains(t, cmd.Example, "psdbench "+cmd.Name())
		for _, example := range regexp.MustCompile(`psdbench ([a-z]+)([^|\n]*)`).FindAllStringSubmatch(cmd.Example, -1) {
			_, flags, _ := strings.Cut(psdbench(t, example[1], "--help").stdout, "Flags:")
			for _, used := range flag.FindAllStringSubmatch(example[2], -1) {
				assert.Contains(t, flags, " --"+used[1]+" ", example[0])
			}
		}
	}
}

func TestCompletion(t *testing.T) {
	for shell := range completionScripts {
		assert.Contains(t, psdbench(t, "completion", shell).stdout, "__complete", shell)
	}
	assert.Equal(t, exit.BadInput, psdbench(t, "completion", "csh").code)
	for typed, want := range map[string]string{
		"run --profile": "212a", "run --direction": "upstream", "run --only": "notch-n", "plan --dwell": "fixed",
		"run --sim-fault": "spur", "run --sim-model": "siglent", "run --loop": "bypass", "run --bench": "sim",
		"run": "yaml", "completion": "zsh",
	} {
		got := psdbench(t, append(append([]string{"__complete"}, strings.Fields(typed)...), "")...)
		assert.Contains(t, strings.Fields(got.stdout), want, typed)
	}
}
