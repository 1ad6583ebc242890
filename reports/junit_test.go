package reports

import (
	"encoding/json"
	"encoding/xml"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/peertest"
	"psdbench/internal/resulttest"
)

func totals(t *testing.T, dir string) junitTotals {
	t.Helper()
	var got junitTotals
	require.NoError(t, xml.Unmarshal([]byte(read(t, dir, "junit.xml")), &got))
	return got
}

func TestJUnitIsGreenOnlyForAPass(t *testing.T) {
	const pass, fail, doubt, broken = analysis.Pass, analysis.Fail, analysis.Inconclusive, analysis.Error
	for name, test := range map[string]struct {
		run, check analysis.Verdict
		unfinished bool
		want       junitTotals
	}{
		"pass":                       {run: pass, check: pass, want: junitTotals{1, 0, 0}},
		"fail":                       {run: fail, check: fail, want: junitTotals{1, 1, 0}},
		"inconclusive":               {run: doubt, check: doubt, want: junitTotals{1, 0, 1}},
		"doubt that no check has":    {run: doubt, check: pass, want: junitTotals{2, 0, 1}},
		"bench error":                {run: broken, check: pass, unfinished: true, want: junitTotals{2, 0, 1}},
		"interrupted after a fail":   {run: fail, check: fail, unfinished: true, want: junitTotals{2, 1, 1}},
		"a pass that did not finish": {run: pass, check: pass, unfinished: true, want: junitTotals{2, 0, 1}},
	} {
		r := &analysis.Result{Verdict: test.run, Complete: !test.unfinished, Checks: []analysis.CheckResult{{Name: "c", Verdict: test.check}}}
		assert.Equal(t, test.want, totals(t, written(t, r)), name)
	}
}

type parsedCase struct{ Suite, Name, Problem, Message string }

// parseWithPeer reads junit.xml with Python's junitparser.
func parseWithPeer(t *testing.T, dir string) []parsedCase {
	t.Helper()
	const script = `
import json, sys, junitparser
print(json.dumps([
    {"suite": s.name, "name": c.name, "problem": "".join(type(r).__name__ for r in c.result), "message": "".join(r.message for r in c.result)}
    for s in junitparser.JUnitXml.fromfile(sys.argv[1]) for c in s]))`
	python := peertest.Python(t, "junitparser")
	out, err := exec.Command(python, "-c", script, filepath.Join(dir, "junit.xml")).CombinedOutput()
	require.NoError(t, err, "%s", out)
	var cases []parsedCase
	require.NoError(t, json.Unmarshal(out, &cases))
	return cases
}

func TestJunitparserReadsARun(t *testing.T) {
	r := resulttest.New(t, notched, 1)
	r.Device.Model, r.Warnings = hostile, []string{hostile}
	resulttest.SetMargin(t, r, "low-band 4", -1).Reason = hostile
	r.Checks[1].Verdict, r.Checks[1].Reason = analysis.Inconclusive, "a gap"
	cases := parseWithPeer(t, written(t, r))
	require.Len(t, cases, len(r.Checks))
	const suite = "106a downstream (SIMULATED)"
	assert.Equal(t, []parsedCase{
		{suite, r.Checks[0].Name, "Failure", display.Text(hostile)},
		{suite, r.Checks[1].Name, "Error", "a gap"},
		{suite, r.Checks[2].Name, "", ""},
	}, cases[:3])
}

func TestJunitparserReadsACampaign(t *testing.T) {
	dir, c := nightly(t)
	var problems []parsedCase
	for _, one := range parseWithPeer(t, dir) {
		if one.Problem != "" {
			problems = append(problems, one)
		}
	}
	assert.Equal(t, []parsedCase{
		{"b 50 (SIMULATED)", c.Cases[2].WorstCheck, "Failure", "over the limit"},
		{display.Text(hostile), "run", "Error", display.Text(hostile)},
	}, problems)
}
