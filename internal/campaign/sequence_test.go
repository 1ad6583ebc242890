package campaign

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"psdbench/reports"
)

func names(p *Plan) (list []string) {
	for _, t := range p.tasks {
		list = append(list, t.Name)
	}
	return list
}

func loops(count int) string {
	list := make([]string, count)
	for i := range list {
		list[i] = fmt.Sprintf("B05a:%dm", i+1)
	}
	return "[" + strings.Join(list, ", ") + "]"
}

const eightCases = `bench: sim
matrix:
  line: [lines/home.yaml, 212A]
  direction: [downstream, upstream]
  loop: [{cable: B05a, length: 0.05 km}, bypass]
`

func TestMatrixAndFilters(t *testing.T) {
	for _, c := range []struct {
		keys             string
		include, exclude []string
		shard            *reports.Shard
		want             string
	}{
		{want: "home_downstream_B05a-50m home_downstream_bypass home_upstream_B05a-50m home_upstream_bypass " +
			"212a_downstream_B05a-50m 212a_downstream_bypass 212a_upstream_B05a-50m 212a_upstream_bypass"},
		{keys: "exclude: [{line: lines/home.yaml}, {direction: upstream, length: 50 m}]", want: "212a_downstream_B05a-50m 212a_downstream_bypass 212a_upstream_bypass"},
		{keys: "include: {profile: 106*, loop: {cable: b05a, length: 50m}}", want: "home_downstream_B05a-50m home_upstream_B05a-50m"},
		{keys: "include: '*_bypass'", exclude: []string{"LINE=home"}, want: "212a_downstream_bypass 212a_upstream_bypass"},
		{include: []string{"direction=up*,cable=B05a", "212a_down*ss"}, want: "home_upstream_B05a-50m 212a_downstream_bypass 212a_upstream_B05a-50m"},
		{shard: &reports.Shard{Index: 2, Count: 3}, want: "home_downstream_bypass 212a_downstream_B05a-50m 212a_upstream_bypass"},
	} {
		filter, err := ParseFilter(c.include, c.exclude)
		require.NoError(t, err)
		p, err := newLab(t, eightCases+c.keys, "lines/home.yaml", "profile: 106a").plan(Options{Filter: filter, Shard: c.shard})
		require.NoError(t, err)
		assert.Equal(t, strings.Fields(c.want), names(p), c)
	}
}

func TestLinesOfOneNameAreToldApart(t *testing.T) {
	l := newLab(t, "bench: sim\nmatrix: {line: [a/x.yaml, b/x.yaml, {file: a/x.yaml, profile: 106b}, {profile: 106a, name: ../../up}]}",
		"a/x.yaml", "profile: 106a", "b/x.yaml", "profile: 106a\ndirection: upstream")
	p, err := l.plan(Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"a-x_downstream", "b-x_upstream", "a-x-106b_downstream", "up_downstream"}, names(p))
}

func TestAnyTextMakesASafeFolderName(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := slug(rapid.OneOf(rapid.String(), rapid.StringMatching(`[./\\:a ]{0,300}`)).Draw(t, "text"), "")
		assert.True(t, filepath.IsLocal(name))
		assert.False(t, strings.ContainsAny(name, "./\\:*?\"<>| \x00"))
		assert.LessOrEqual(t, len(name), maxSlugBytes)
	})
}

func TestBadSequencesAreRefusedBeforeAnythingRuns(t *testing.T) {
	const head, one = "bench: sim\n", "bench: sim\nmatrix: {line: 106a}\n"
	for text, want := range map[string]string{
		"profile: 106a":                                                      "this is a line file",
		"matrix: {line: 106a}":                                               "no bench is named",
		head + "matrx: {}":                                                   `sequence.yaml:2: unknown key "matrx"; the nearest known key is "matrix"`,
		head + "matrix: {line: []}":                                          "sequence.yaml:2: line: the list is empty",
		head + "matrix:\n line:\n - 106a\n - no.yaml":                        "sequence.yaml:5: line: ",
		head + "matrix: {line: bad.yaml}":                                    "bad.yaml:2: ",
		head + "matrix: {line: [106a, 106A]}":                                "both make a case named 106a_downstream",
		head + "matrix: {line: 106a, loop: [B05a:50m, B05a:0.05km]}":         "B05a:50m is in the list twice",
		head + "matrix: {line: 106a, loop: {cable: B05a, length: 50}}":       `length: "50" is not a length`,
		head + "matrix: {line: 106a, loop: string:50m}":                      "no bench can do the case 106a_downstream_string-50m",
		head + "matrix: {line: [106a, 212a], loop: " + loops(5001) + "}":     "it has 10002 cases, and the limit is 10000",
		"bench: lan.yaml\nmatrix: {line: 106a, loop: bypass}":                "no bench can do the case",
		"bench: [sim, sim]\nmatrix: {line: 106a}":                            `two benches are named "sim"`,
		"bench: [lan.yaml, {file: lan.yaml, name: b}]\nmatrix: {line: 106a}": "share an instrument",
		one + "include: {line: 212a}":                                        "the rule to include on line 3 matches no case",
		one + "exclude: '*'":                                                 "the filters leave none",
		one + "only: notches":                                                `sequence.yaml:3: only: "notches" is not a kind`,
		one + "before: [{wait: 1s, prompt: x}]":                              "a step is exactly one of",
		one + "before: [{exec: ./set up --now}]":                             "sequence.yaml:3: exec: no shell reads this",
		one + "before: [{exec: [./absent]}]":                                 "sequence.yaml:3: exec: cannot run",
		one + "before: [{exec: [bad.yaml]}]":                                 "write ./bad.yaml",
		one + `before: [{exec: ["{line}"]}]`:                                 "cannot hold a placeholder",
		one + `before: [{exec: [go, {line}]}]`:                               "needs quotes",
		one + `after: [{exec: [go, "{lien}"]}]`:                              "the nearest is {line}",
		one + `before: [{exec: [go, "{verdict}"]}]`:                          "no {verdict} before",
		one + "after:\n- prompt: Unplug it":                                  "sequence.yaml:4: prompt: no one could answer",
		one + "before: [{scpi: {address: x, send: A}}]":                      "sequence.yaml:3: address: ",
		one + `before: [{scpi: "A\nB"}]`:                                     "sequence.yaml:3: scpi: ",
		one + "before: [{scpi: {send: A, expect: 1}}]":                       "not a query",
		"bench: lan.yaml\nmatrix: {line: 106a}\nbefore: [{scpi: {address: 127.0.0.1:5025, send: A}}]": `write "to: analyzer"`,
	} {
		l := newLab(t, text, "bad.yaml", "profile: 106a\nlesm: soon", "lan.yaml", "analyzer: {address: 127.0.0.1:5025}")
		_, err := l.plan(Options{})
		assert.ErrorContains(t, err, want, "%.200s", text)
	}
}

func TestBadFlags(t *testing.T) {
	for _, text := range []string{"", "2", "0/5", "6/5", "-1/5", "1/0", "a/b", "1/2/3"} {
		_, err := ParseShard(text)
		assert.ErrorContains(t, err, "is not a shard", text)
	}
	_, err := ParseFilter([]string{"directon=upstream"}, nil)
	assert.ErrorContains(t, err, `the nearest known key is "direction"`)

	l := newLab(t, "bench: sim\nmatrix: {line: [106a, 212a]}")
	filter, err := ParseFilter([]string{"106a*", "121a*"}, nil)
	require.NoError(t, err)
	_, err = l.plan(Options{Filter: filter})
	assert.ErrorContains(t, err, `--include "121a*" matches no case`)
	_, err = l.plan(Options{Shard: &reports.Shard{Index: 1, Count: 3}})
	assert.ErrorContains(t, err, "3 shards are more than the 2 cases")
}

func FuzzLoad(f *testing.F) {
	f.Add(strings.ReplaceAll(eightCases, "lines/home.yaml", "{profile: 106a}") + "exclude: [{length: 5m}, a*]\nbefore: [{wait: 1s}, {scpi: {send: A?, expect: 1}}]")
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\`) {
			t.Skip("it could open a file outside the test's folder")
		}
		l := lab{t, dir}
		l.write("sequence.yaml", "#\n"+text)
		if s, err := Load(l.path("sequence.yaml"), nil); err != nil {
			assert.True(t, strings.HasPrefix(err.Error(), l.path("sequence.yaml:")), err)
		} else {
			assert.NotEmpty(t, s.Cases)
		}
	})
}
