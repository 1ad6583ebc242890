package reports

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/browsertest"
	"psdbench/internal/display"
	"psdbench/internal/resulttest"
	"psdbench/units"
)

// nightly writes a campaign of two lines by two loops. The third case fails, and the fourth broke.
func nightly(t *testing.T) (string, *Campaign) {
	t.Helper()
	dir := t.TempDir()
	c := &Campaign{Name: "nightly", Verdict: analysis.Fail, Complete: true, Device: analysis.Device{Model: hostile}}
	for i, name := range []string{"a 50", "a 200", "b 50"} {
		r := resulttest.New(t, notched, 1)
		r.ID = name
		resulttest.SetMargin(t, r, "notch-n", units.DB(3-2*i))
		line, loop, _ := strings.Cut(name, " ")
		one := Case{Name: name, Folder: "cases/" + name + "#", Line: line, Loop: loop}
		one.Record(r)
		require.NoError(t, Write(filepath.Join(dir, one.Folder), r))
		c.Cases = append(c.Cases, one)
	}
	c.Cases = append(c.Cases, Case{
		Name: hostile, Folder: "../" + hostile, Line: "b", Direction: c.Cases[0].Direction, Loop: "200", Verdict: analysis.Error, Reason: hostile,
	})
	require.NoError(t, WriteCampaign(dir, c))
	return dir, c
}

func TestACampaignIsReadBack(t *testing.T) {
	dir, c := nightly(t)
	back, err := ReadCampaign(dir)
	require.NoError(t, err)
	assert.Equal(t, c.Cases[:3], back.Cases[:3])
	assert.Equal(t, hostile, back.Cases[3].Reason)
	assert.True(t, back.Simulated, "because its cases are")
	assert.InDelta(t, -1, float64(*back.Cases[2].WorstMargin), 0)

	_, err = ReadResult(dir)
	require.ErrorIs(t, err, ErrCampaign)
	_, err = ReadCampaign(filepath.Join(dir, c.Cases[0].Folder))
	assert.ErrorIs(t, err, ErrRun)
}

func TestCampaignCSVHasEveryCase(t *testing.T) {
	dir, c := nightly(t)
	rows := readCSV(t, dir, "summary.csv")
	require.Len(t, rows, 3*len(c.Cases[0].Checks)+1)
	assert.Subset(t, rows[0], map[string]string{"case": "a 50", "loop": "50", "kind": "low-band", "worst_margin_db": "4", "assumed": "true", "simulated": "true"})
	guarded := "'" + display.Text(hostile)
	assert.Subset(t, rows[len(rows)-1], map[string]string{"case": guarded, "model": guarded, "verdict": "ERROR", "worst_margin_db": ""})
}

func TestAnUnfinishedCampaignIsAnErrorInJUnit(t *testing.T) {
	dir, c := nightly(t)
	c.Cases, c.Complete, c.Verdict = c.Cases[:1], false, analysis.Inconclusive
	require.NoError(t, WriteCampaign(dir, c))
	assert.Equal(t, junitTotals{Tests: len(c.Cases[0].Checks) + 1, Errors: 1}, totals(t, dir))
}

func TestCampaignTable(t *testing.T) {
	_, c := nightly(t)
	var out strings.Builder
	require.NoError(t, CampaignTable(&out, c))
	assert.Regexp(t, `(?m)^b 50 +-1\.00\* +notch-n .* FAIL$`, out.String())
	assert.NotContains(t, out.String(), "\x1b")
	assert.True(t, strings.HasSuffix(out.String(), "4 cases: 1 failed, 1 in error, 2 passed\nFAIL (SIMULATED)\n"), out.String())
}

func TestTheMatrixLinksToEachCase(t *testing.T) {
	dir, _ := nightly(t)
	page := browsertest.Open(t)
	page.Visit(filepath.Join(dir, "report.html"))
	const notch = "\nnotch-n 6.935-7.349 MHz"
	assert.Equal(t, [][]string{
		{"Line", "50", "200"},
		{"a, downstream", "+3.00* ✓ PASS" + notch, "+1.00* ✓ PASS" + notch},
		{"b, downstream", "-1.00* ✕ FAIL" + notch, "- ! ERROR"},
	}, browsertest.Eval[[][]string](page, `[...document.querySelector(".matrix").rows].map(r => [...r.cells].map(c => c.innerText))`))
	assert.Contains(t, page.Text("#attention"), "<script>window.pwned=1</script>")
	assert.False(t, browsertest.Eval[bool](page, `"pwned" in window`))

	page.Do(chromedp.Click(chromedp.CSS(".matrix a.FAIL")))
	page.WaitFor(`document.title.includes("b 50")`)
}
