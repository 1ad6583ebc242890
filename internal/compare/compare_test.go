package compare

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/browsertest"
	"psdbench/internal/resulttest"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/reports"
	"psdbench/units"
)

const pass, fail, doubt, broken = analysis.Pass, analysis.Fail, analysis.Inconclusive, analysis.Error

func check(verdict analysis.Verdict, margin, noise units.DB) *reports.CaseCheck {
	return &reports.CaseCheck{Name: "c", Verdict: verdict, WorstMargin: &margin, Noise: noise}
}

func TestTheEffectOfEachChangeToACheck(t *testing.T) {
	unmeasured := &reports.CaseCheck{Name: "c", Verdict: doubt}
	for name, test := range map[string]struct {
		old, now *reports.CaseCheck
		want     Effect
	}{
		"within the threshold":    {check(pass, 5, 0), check(pass, 4.1, 0), Same},
		"on the threshold":        {check(pass, 2.2, 0), check(pass, 1.2, 0), Same},
		"past the threshold":      {check(pass, 5, 0), check(pass, 3.99, 0), Regressed},
		"within 3·√(0.3² + 0.4²)": {check(pass, 5, 0.3), check(pass, 3.51, 0.4), Same},
		"past 3·√(0.3² + 0.4²)":   {check(pass, 5, 0.3), check(pass, 3.49, 0.4), Regressed},
		"rose":                    {check(pass, 5, 0), check(pass, 7, 0), Improved},
		"slipped over the limit":  {check(pass, 0.1, 0), check(fail, -0.1, 0), Regressed},
		"rose but is in doubt":    {check(pass, 1, 0), check(doubt, 9, 0), Regressed},
		"fails as before":         {check(fail, -2, 0), check(fail, -2.2, 0), Same},
		"fails by more":           {check(fail, -2, 0), check(fail, -4, 0), Regressed},
		"mended":                  {check(fail, -0.1, 0), check(pass, 0.1, 0), Improved},
		"shown to fail":           {check(doubt, -1, 0), check(fail, -1, 0), Regressed},
		"no longer shown to fail": {check(fail, -1, 0), check(doubt, 5, 0), Changed},
		"no longer measured":      {check(fail, -1, 0), unmeasured, Regressed},
		"never measured":          {unmeasured, unmeasured, Same},
		"now measured":            {unmeasured, check(pass, 1, 0), Improved},
		"gone":                    {check(fail, -1, 0), nil, Regressed},
		"new":                     {nil, check(pass, 1, 0), Changed},
		"new and failing":         {nil, check(fail, -1, 0), Regressed},
	} {
		assert.Equal(t, test.want, compareCheck("", test.old, test.now, DefaultThreshold).Effect, name)
	}
}

func oneCase(name string, verdict analysis.Verdict, margin units.DB) reports.Case {
	c := reports.Case{Name: name, Verdict: verdict, Complete: verdict != broken}
	if c.Complete {
		c.Checks = []reports.CaseCheck{*check(verdict, margin, 0)}
	}
	return c
}

func campaign(cases ...reports.Case) *Folder {
	return &Folder{Campaign: true, Complete: true, Cases: cases}
}

func TestCampaigns(t *testing.T) {
	doubted := oneCase("doubted", doubt, 3)
	doubted.Checks[0].Verdict, doubted.Reason = pass, "no signal"
	old := campaign(oneCase("steady", pass, 3), oneCase("tighter", pass, 3), oneCase("gone", pass, 3), oneCase("broke", pass, 3),
		oneCase("still broken", broken, 0), oneCase("mended", broken, 0), oneCase("doubted", pass, 3))
	now := campaign(oneCase("came", pass, 3), oneCase("tighter", pass, 1), oneCase("steady", pass, 3.2), oneCase("broke", broken, 0),
		oneCase("still broken", broken, 0), oneCase("mended", pass, 3), doubted)
	c, err := Folders(old, now, DefaultThreshold)
	require.NoError(t, err)
	var got []string
	for _, d := range c.Changes() {
		got = append(got, d.Case+"/"+d.Check+" "+string(d.Effect)+": "+d.What)
	}
	assert.Equal(t, []string{
		"tighter/c regressed: margin fell",
		"broke/ regressed: did not finish",
		"still broken/ regressed: did not finish",
		"doubted/ regressed: verdict got worse: no signal",
		"gone/ regressed: went missing",
		"came/ changed: new",
		"mended/ improved: passes, but there are no finished old margins to compare",
	}, got)
	assert.Equal(t, Regression, c.Outcome)
}

func TestAnUnfinishedSideIsNeverGood(t *testing.T) {
	whole, cut := campaign(oneCase("a", pass, 3)), campaign(oneCase("a", pass, 3))
	cut.Complete = false
	for _, test := range []struct {
		old, now *Folder
		want     Outcome
	}{{whole, whole, NoRegression}, {whole, cut, Regression}, {cut, cut, Regression}, {cut, whole, NoBaseline}} {
		c, err := Folders(test.old, test.now, DefaultThreshold)
		require.NoError(t, err)
		assert.Equal(t, test.want, c.Outcome)
	}
}

// storedCampaign writes a campaign of two cases, the second with the given margin in its notch.
func storedCampaign(t *testing.T, margin units.DB) *Folder {
	t.Helper()
	dir := t.TempDir()
	c := &reports.Campaign{Verdict: pass, Complete: true}
	for i, name := range []string{"steady", "<script>pwned=1</script>"} {
		r := resulttest.New(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}, 2)
		resulttest.SetMargin(t, r, "notch-n", []units.DB{3, margin}[i])
		one := reports.Case{Name: name, Folder: "cases/" + "ab"[i:i+1]}
		one.Record(r)
		require.NoError(t, reports.Write(filepath.Join(dir, one.Folder), r))
		c.Cases = append(c.Cases, one)
	}
	require.NoError(t, reports.WriteCampaign(dir, c))
	folder, err := Load(dir)
	require.NoError(t, err)
	return folder
}

func pageOf(t *testing.T, old, now *Folder) string {
	t.Helper()
	c, err := Folders(old, now, DefaultThreshold)
	require.NoError(t, err)
	var html strings.Builder
	require.NoError(t, c.WritePage(&html))
	return html.String()
}

func TestThePageOverlaysTheCaseThatChanged(t *testing.T) {
	path := testkit.File(t, "compare.html", pageOf(t, storedCampaign(t, 3), storedCampaign(t, 0.5)))
	page := browsertest.Open(t)
	page.Visit(path)
	assert.Equal(t, "✕ REGRESSION", page.Text(".verdict strong"))
	assert.Equal(t, []string{"What changed", "Old and new spectra: <script>pwned=1</script>"},
		browsertest.Eval[[]string](page, `[...document.querySelectorAll("h2")].map(h => h.innerText)`))
	page.WaitFor(`document.querySelector(".readout .level")`)
	// The notch's limit is -85 dBm/Hz.
	assert.Equal(t, "New\n−85.50 dBm/Hz", page.Text(".readout .level"))
	assert.Equal(t, "Old\n−88.00 dBm/Hz", page.Text(".readout .trace"))
}

func TestLostPointsCostOnlyTheOverlay(t *testing.T) {
	old, now := storedCampaign(t, 3), storedCampaign(t, 0.5)
	require.NoError(t, os.Remove(filepath.Join(old.Dir, "cases", "b", "points.csv")))
	assert.Regexp(t, `(?s)margin fell.*cannot be drawn: .*points\.csv`, pageOf(t, old, now))
	old.Cases[1].Folder = "../elsewhere"
	assert.Contains(t, pageOf(t, old, now), "does not hold the case")
}

const pointsHeader = "frequency_hz,psd_dbm_hz,limit_dbm_hz,check,assumed,failed\n"

func TestReadPoints(t *testing.T) {
	points, err := readPoints("p.csv", strings.NewReader("\ufeff"+pointsHeader+"2,-60,-65,a,TRUE,true\r\n3,,-65,a,false,false\n1,-70,-65,b,false,false\n"))
	require.NoError(t, err)
	assert.Equal(t, map[string][]analysis.Point{
		"a": {{Freq: 2, PSD: -60, Limit: -65, Assumed: true, Failed: true}}, "b": {{Freq: 1, PSD: -70, Limit: -65}},
	}, points)

	for text, want := range map[string]string{
		"":                                      "p.csv:1: no header",
		"a;b\n":                                 "p.csv:1: there is no column frequency_hz",
		pointsHeader + "1,NaN,1,a,,\n":          `p.csv:2: "NaN" is not a frequency or a level`,
		pointsHeader + "2,1,1,a,,\n1,1,1,a,,\n": "p.csv:3: the frequency falls",
		pointsHeader + "2,1,1,a,,\n3,1":         "p.csv:3: wrong number of fields",
	} {
		_, err := readPoints("p.csv", strings.NewReader(text))
		assert.ErrorContains(t, err, want)
	}
}

// FuzzPoints shows that whatever is read can be drawn.
func FuzzPoints(f *testing.F) {
	f.Add("1e3,-70,-65,a,true,false\n2e6,-60,-65,a,false,true\n")
	f.Add("-5,1e308,-1e308,a,,\n1e308,0,0,a,,\n")
	f.Add("1e18,1e17,1e17,a,,\n")
	f.Fuzz(func(t *testing.T, rows string) {
		points, err := readPoints("p.csv", strings.NewReader(pointsHeader+rows))
		if err != nil {
			require.ErrorContains(t, err, "p.csv:")
			return
		}
		r := &analysis.Result{Checks: []analysis.CheckResult{{Name: "a", Kind: masks.InBand, MBW: 1e6, Points: points["a"]}}}
		_, err = overlaid(r, r, "", 100).Figure("id")
		require.NoError(t, err)
	})
}
