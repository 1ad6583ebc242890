package history

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/browsertest"
	"psdbench/internal/resulttest"
	"psdbench/masks"
	"psdbench/reports"
	"psdbench/units"
)

func movesIn(noise units.DB, margins ...float64) []int {
	s := &Series{}
	for _, margin := range margins {
		verdict := analysis.Pass
		if margin < 0 {
			verdict = analysis.Fail
		}
		s.Samples = append(s.Samples, Sample{verdict, units.DB(margin), noise})
	}
	indices := []int{}
	for _, m := range s.moves(1) {
		indices = append(indices, m.Index)
	}
	return indices
}

func TestMoves(t *testing.T) {
	assert.Empty(t, movesIn(0.1, 3, 3.4, 2.7, 3.3, 2.6))
	assert.Equal(t, []int{3}, movesIn(0.1, 3, 3.1, 2.9, 1, 1.1, 0.9), "a step")
	assert.Equal(t, []int{2, 3}, movesIn(0.1, 3, 3, 1, 3, 3), "one bad night")
	assert.Equal(t, []int{3}, movesIn(0.1, 3, 3, math.NaN(), 1), "a step across a gap")
	assert.Equal(t, []int{2}, movesIn(0.1, 0.1, 0.1, -0.1, -0.1), "a verdict")
	assert.Empty(t, movesIn(1, 5, 5, 3, 5), "noise")

	var drift []float64
	for i := range 30 {
		drift = append(drift, 5-0.05*float64(i))
	}
	// The level is the mean of the first eight, 4.825, and run 24 is the first to lie over 1 dB below it.
	assert.Equal(t, []int{24}, movesIn(0, drift...))
}

// night returns the result of a night's run. The firmware changes every five nights.
func night(t testing.TB, n int) *analysis.Result {
	t.Helper()
	r := resulttest.New(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}, 1)
	r.ID, r.Started = fmt.Sprint("night ", n), resulttest.Start.AddDate(0, 0, n)
	r.Device = analysis.Device{Model: "<script>pwned=1</script>", Firmware: fmt.Sprint("1.", n/5)}
	if n >= 5 {
		resulttest.SetMargin(t, r, "notch-n", 1.5)
	}
	return r
}

// nights writes ten runs, in folders whose names do not sort by time.
func nights(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for n := range 10 {
		require.NoError(t, reports.Write(filepath.Join(dir, "2026", fmt.Sprint("run #", 20-n)), night(t, n)))
	}
	return dir
}

func table(t *testing.T, dir string) string {
	t.Helper()
	h, err := Read(dir, 1)
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, h.Table(&out))
	return out.String()
}

func TestTheRunAndTheFirmwareAreNamed(t *testing.T) {
	assert.Equal(t, `2026/run #15, 2026-03-07 00:30:00 UTC, firmware 1.0 -> 1.1
  notch-n 6.935-7.349 MHz  +4.00 -> +1.50 dB  (-2.50)  PASS

10 runs of 1 test, with 7 checks: 1 move (SIMULATED)
`, table(t, nights(t)))
}

func TestWhatCannotBeUsedIsNamedAndMovesNothing(t *testing.T) {
	dir := nights(t)
	cut := night(t, 11)
	resulttest.SetMargin(t, cut, "notch-n", 4)
	cut.Verdict, cut.Complete = analysis.Inconclusive, false
	require.NoError(t, reports.Write(filepath.Join(dir, "cut"), cut))
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "killed", "captures"), 0o777))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "2026", "run #20", "results.json"), []byte("{"), 0o666))
	measured := night(t, 12)
	resulttest.SetMargin(t, measured, "notch-n", 4)
	measured.Simulated = false
	require.NoError(t, reports.Write(filepath.Join(dir, "real"), measured))

	out := table(t, dir)
	for _, want := range []string{"cut did not finish", "killed has no results.json", "results.json:1: unexpected end", "11 runs of 2 tests, with 14 checks: 1 move"} {
		assert.Contains(t, out, want)
	}
}

func TestEachCaseOfACampaignHasItsOwnTrack(t *testing.T) {
	dir := t.TempDir()
	for n := 3; n < 7; n++ {
		folder := filepath.Join(dir, fmt.Sprint(n))
		c := &reports.Campaign{Name: "nightly", Verdict: analysis.Pass, Complete: true, Started: resulttest.Start.AddDate(0, 0, n)}
		for name, r := range map[string]*analysis.Result{"steady": night(t, 0), "moving": night(t, n)} {
			one := reports.Case{Name: name, Folder: "cases/" + name}
			one.Record(r)
			require.NoError(t, reports.Write(filepath.Join(folder, one.Folder), r))
			c.Cases = append(c.Cases, one)
		}
		require.NoError(t, reports.WriteCampaign(folder, c))
	}
	assert.Regexp(t, `^5, .*\n  nightly, moving \(SIMULATED\): notch-n .*\(-2\.50\).*\n\n4 runs of 2 tests`, table(t, dir))
}

func TestThePagePlotsEveryCheckAndLinksToTheRun(t *testing.T) {
	h, err := Read(nights(t), 1)
	require.NoError(t, err)
	elsewhere := t.TempDir()
	var html strings.Builder
	require.NoError(t, h.WritePage(&html, elsewhere))
	require.NoError(t, os.WriteFile(filepath.Join(elsewhere, "history.html"), []byte(html.String()), 0o666))

	page := browsertest.Open(t)
	page.Visit(filepath.Join(elsewhere, "history.html"))
	assert.Equal(t, 7, browsertest.Eval[int](page, `document.querySelectorAll("figure > svg").length`))
	assert.Contains(t, page.Text("main"), "<script>pwned=1</script>")
	first := browsertest.Eval[[]string](page, `[...document.querySelector("figure").querySelectorAll("b, text")].map(e => e.textContent)`)
	assert.Subset(t, first, []string{"notch-n 6.935-7.349 MHz", "1.0", "1.1", "-2.50 dB", "2026-03-02"})
	page.Do(chromedp.Click(chromedp.CSS("#moves a")))
	page.WaitFor(`document.title.includes("night 5")`)
}

// BenchmarkHistory reads 1,000 runs, each with every amateur band notched and 200 captures, and writes the page.
func BenchmarkHistory(b *testing.B) {
	dir := b.TempDir()
	r := resulttest.New(b, masks.Line{Profile: "212a", IAR: []string{"all"}}, 1)
	r.Spec = nil
	for i := range 200 {
		r.Files = append(r.Files, analysis.Digest{Name: fmt.Sprintf("captures/%04d.bin", i), SHA256: strings.Repeat("0", 64)})
	}
	random := rand.New(rand.NewPCG(1, 1))
	for n := range 1000 {
		r.Started, r.Device.Firmware = resulttest.Start.AddDate(0, 0, n), fmt.Sprint("1.", n/100)
		for i := range r.Checks {
			r.Checks[i].Points, r.Checks[i].WorstMargin = nil, new(units.DB(5-2*float64(n/700)+0.1*random.NormFloat64()))
		}
		require.NoError(b, reports.Write(filepath.Join(dir, fmt.Sprint(n)), r))
	}
	for b.Loop() {
		h, err := Read(dir, 1)
		require.NoError(b, err)
		require.Len(b, h.Moves, len(r.Checks))
		require.NoError(b, h.Table(io.Discard))
		require.NoError(b, h.WritePage(io.Discard, dir))
	}
}
