package main

import (
	"go/build"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// graph gives the packages that each one imports, by their paths within the module.
type graph map[string][]string

// reach returns all that a package imports, directly or not.
func (g graph) reach(from string) map[string]bool {
	seen := map[string]bool{}
	for queue := slices.Clone(g[from]); len(queue) > 0; queue = queue[1:] {
		if !seen[queue[0]] {
			seen[queue[0]], queue = true, append(queue, g[queue[0]]...)
		}
	}
	return seen
}

// read adds a package of this module and all that it imports, leaving out tests.
func (g graph) read(t *testing.T, name string) {
	t.Helper()
	if _, known := g[name]; known {
		return
	}
	pkg, err := build.ImportDir(filepath.Join("..", "..", name), 0)
	require.NoError(t, err)
	assert.NotContains(t, pkg.Imports, "testing", "%s is part of the program", name)
	g[name] = nil
	for _, path := range pkg.Imports {
		if ours, ok := strings.CutPrefix(path, "psdbench/"); ok {
			g[name] = append(g[name], ours)
			g.read(t, ours)
		}
	}
}

func TestImportsFollowTheArchitecture(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "architecture.md"))
	require.NoError(t, err)
	names := func(cell string) (found []string) {
		for _, m := range regexp.MustCompile("`([a-z/]+)`").FindAllStringSubmatch(cell, -1) {
			found = append(found, m[1])
		}
		return found
	}
	allowed := graph{}
	for _, row := range regexp.MustCompile("(?m)^[|] (`[a-z/`, ]+) [|][^|\\n]+[|]([^|\\n]*)[|]").FindAllStringSubmatch(string(page), -1) {
		for _, name := range names(row[1]) {
			allowed[name] = names(row[2])
		}
	}
	actual := graph{}
	actual.read(t, "cmd/psdbench")
	for _, name := range slices.Sorted(maps.Keys(actual)) {
		if name == "cmd/psdbench" || strings.Contains(name, "internal/") {
			continue
		}
		require.Contains(t, allowed, name)
		// Any package may use units. An internal package may stand between two others, but may not lead anywhere else.
		for other := range actual.reach(name) {
			if other != "units" && !strings.Contains(other, "internal/") {
				assert.True(t, allowed.reach(name)[other], "%s imports %s", name, other)
			}
		}
	}
}
