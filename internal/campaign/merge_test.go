package campaign

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/reports"
)

func (l lab) shard(out string, index, count int, firmware string) string {
	options := Options{Shard: &reports.Shard{Index: index, Count: count}}
	options.Base.Out, options.Base.Device.Firmware = l.path(out), firmware
	l.run(options)
	return l.path(out)
}

func TestMerge(t *testing.T) {
	const sequence = threeCases + "bench: b.yaml\n"
	l := newLab(t, sequence, "b.yaml", simBench)
	// The second machine has a checkout with other line ends, and a bench of its own, on which the case fails.
	second := newLab(t, strings.ReplaceAll(sequence, "\n", "\r\n"), "b.yaml", simBench+"sim: {faults: excess-power}")
	one, two := l.shard("1", 1, 2, "1.0"), second.shard("2", 2, 2, "1.0")

	t.Run("whole", func(t *testing.T) {
		_, err := Merge([]string{two, one}, l.path("night"))
		require.NoError(t, err)
		merged, err := reports.ReadCampaign(l.path("night"))
		require.NoError(t, err)
		assert.Equal(t, []analysis.Verdict{pass, fail, pass}, verdicts(merged))
		assert.Equal(t, fail, merged.Verdict)
		assert.True(t, merged.Complete)
		assert.Nil(t, merged.Shard)
		for _, c := range merged.Cases {
			assert.FileExists(t, l.path("night/"+c.Folder+"/report.html"))
		}
		_, err = Merge([]string{two, one}, l.path("night"))
		assert.ErrorContains(t, err, "nothing is overwritten")
	})

	t.Run("missing", func(t *testing.T) {
		_, err := Merge([]string{one}, l.path("gap"))
		assert.ErrorContains(t, err, "missing: 2/2")
		merged, err := reports.ReadCampaign(l.path("gap"))
		require.NoError(t, err)
		assert.Equal(t, []analysis.Verdict{pass, broke, pass}, verdicts(merged))
		assert.Equal(t, broke, merged.Verdict)
	})

	altered := func(name, old, replacement string) string {
		require.NoError(t, os.CopyFS(l.path(name), os.DirFS(two)))
		l.write(name+"/results.json", strings.ReplaceAll(l.read(name+"/results.json"), old, replacement))
		return l.path(name)
	}
	lost := altered("lost", "", "")
	require.NoError(t, os.RemoveAll(l.path("lost/cases")))
	for want, other := range map[string]string{
		"shard 1/2 is repeated":    one,
		"from different campaigns": newLab(t, sequence+"name: other", "b.yaml", simBench).shard("2", 2, 2, "1.0"),
		`tested "1.1"`:             l.shard("newer", 2, 2, "1.1"),
		"in different ways":        l.shard("third", 2, 3, "1.0"),
		"not a shard":              l.path("night"),
		"it has no results.json":   l.path("nowhere"),
		"the case 106b_downstream": lost,
		"own results say FAIL":     altered("flattered", `"FAIL"`, `"PASS"`),
		"in a folder of its name":  altered("escaping", "106b_downstream", "../../up"),
	} {
		_, err := Merge([]string{one, other}, l.path("refused"))
		assert.ErrorContains(t, err, want)
		assert.NoDirExists(t, l.path("refused"))
	}
}
