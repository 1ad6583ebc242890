package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/testkit"
	"psdbench/reports"
)

// flatRows has one level every 100 kHz, between two frequencies in MHz.
func flatRows(from, to, level float64) string {
	var rows strings.Builder
	for step := math.Round(from * 10); step <= to*10; step++ {
		fmt.Fprintf(&rows, "%.1f,%g\n", step/10, level)
	}
	return rows.String()
}

const densityHeading = "frequency_mhz,psd_dbm_hz\n"

// checked runs check on the in-band checks, and returns the result and the run folder.
func checked(t *testing.T, want exit.Code, args ...string) (*analysis.Result, string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	if !strings.Contains(strings.Join(args, " "), "--line ") {
		args = append(args, "--profile", "106a")
	}
	got := psdbench(t, append([]string{"check", "--only", "in-band", "--out", out}, args...)...)
	require.Equal(t, want, got.code, got.stdout+got.stderr)
	result, err := reports.ReadResult(out)
	require.NoError(t, err)
	return result, out
}

// marginUnder30MHz is against the flat −65 dBm/Hz of G.9700 Table 7-2.
func marginUnder30MHz(r *analysis.Result) float64 { return float64(*r.Checks[0].WorstMargin) }

func TestCheckAppliesEachCorrection(t *testing.T) {
	// −50 dBm in a noise bandwidth of 106 kHz is −100.253 dBm/Hz, which is 35.253 dB under the limit.
	trace := testkit.File(t, "trace.csv", "Freq (MHz),Level [dBm]\n"+flatRows(1, 107, -50))
	table := testkit.File(t, "cable.csv", "frequency_mhz,s21_db\n1,-3\n200,-3\n")
	result, out := checked(t, exit.Done, trace, "--rbw", "100kHz", "--loss", "6 dB", "--loss", table, "--match", "min-loss-pad", "--duty", "28/36")
	assert.InDelta(t, 35.253-6-3-7.656-1.091, marginUnder30MHz(result), 0.005)
	assert.False(t, result.Checks[0].Gated)
	assert.NotContains(t, result.Method, "taken as gated")
	assert.Len(t, result.Files, 5, "the trace, the table, the line, the capture and the manifest")

	again := filepath.Join(t.TempDir(), "again")
	require.Equal(t, exit.Done, psdbench(t, "report", out, "--out", again).code)
	second, err := reports.ReadResult(again)
	require.NoError(t, err)
	assert.Equal(t, result.Checks, second.Checks)
}

func TestCheckKeepsALongTraceForReport(t *testing.T) {
	for name, step := range map[string]float64{"even": 4000, "rounded": 4000.37} {
		text := []byte("frequency_hz,psd_dbm_hz\n")
		for i := range 26_500 {
			text = fmt.Appendf(text, "%.0f,%.2f\n", 1e6+step*float64(i), -80+math.Sin(float64(i)/300))
		}
		_, out := checked(t, exit.Done, testkit.File(t, "trace.csv", string(text)))
		again := filepath.Join(t.TempDir(), "again")
		require.Equal(t, exit.Done, psdbench(t, "report", out, "--out", again).code)
		first, err := os.ReadFile(filepath.Join(out, "points.csv"))
		require.NoError(t, err)
		second, err := os.ReadFile(filepath.Join(again, "points.csv"))
		require.NoError(t, err)
		assert.True(t, string(first) == string(second), name)
	}
}

func TestCheckSaysThatTracesWereTakenAsGated(t *testing.T) {
	_, out := checked(t, exit.Done, testkit.File(t, "trace.csv", densityHeading+flatRows(1, 107, -80)))
	page, err := os.ReadFile(filepath.Join(out, "report.html"))
	require.NoError(t, err)
	assert.Contains(t, string(page), "taken as gated")
}

func TestCheckUngatedExceedanceNeedsASilentFarEnd(t *testing.T) {
	trace := testkit.File(t, "trace.csv", densityHeading+flatRows(1, 107, -70))
	bench := testkit.File(t, "bench.yaml", "analyzer: {address: \"127.0.0.1:1\"}\npath: {loss_db: 1}\nfar_end: silent\nlab: North\n")
	checked(t, exit.Failed, trace)
	checked(t, exit.Inconclusive, trace, "--duty", "line")
	checked(t, exit.Failed, trace, "--duty", "0.78", "--far-end", "silent")
	checked(t, exit.Inconclusive, trace, "--duty", "0.78", "--bench", bench, "--far-end", "active")
	result, _ := checked(t, exit.Failed, trace, "--duty", "50%", "--bench", bench, "--loss", "0.5")
	assert.InDelta(t, 5-3.010-1.5, marginUnder30MHz(result), 0.005)
	assert.Equal(t, "North", result.Lab)
	assert.Contains(t, strings.Join(result.Warnings, "\n"), "not the line's own duty")
}

func TestCheckPassesOnlyWhatWasMeasured(t *testing.T) {
	low, high := flatRows(1, 50, -80), flatRows(50.1, 107, -80)
	checked(t, exit.Done, testkit.File(t, "low.csv", densityHeading+low), testkit.File(t, "high.csv", densityHeading+high))
	for name, text := range map[string]string{
		"half the band": densityHeading + low,
		"a gap":         densityHeading + low + flatRows(50.5, 107, -80),
		"a lost row":    densityHeading + low + flatRows(50.2, 107, -80),
		"a sentinel":    densityHeading + low + "50.1,-999\n" + flatRows(50.2, 107, -80),
		"too coarse":    "# RBW 3 MHz\n" + densityHeading + low + high,
		"AC coupling":   "# Coupling: AC\n" + densityHeading + low + high,
		"min hold":      "# Trace mode: Min Hold\n" + densityHeading + low + high,
		"silence":       densityHeading + flatRows(1, 107, -150),
	} {
		t.Run(name, func(t *testing.T) {
			result, _ := checked(t, exit.Inconclusive, testkit.File(t, "trace.csv", text))
			assert.NotEmpty(t, result.Checks[0].Remedy+result.Checks[1].Remedy)
		})
	}
}

func TestCheckFullDuplex(t *testing.T) {
	line := testkit.File(t, "line.yaml", "profile: 424p\nduplex: fdx\n")
	quiet, loud := testkit.File(t, "a.csv", densityHeading+flatRows(1, 425, -90)), testkit.File(t, "b.csv", densityHeading+flatRows(1, 425, -60))
	result, _ := checked(t, exit.Failed, "--line", line, "--fds", quiet, "--fus", loud)
	for _, c := range result.Checks {
		assert.Equal(t, c.Subframe == "FUS", c.Verdict == analysis.Fail, c.Name)
	}
	checked(t, exit.Inconclusive, "--line", line, "--fds", quiet)
	checked(t, exit.Inconclusive, "--line", line, "--fds", quiet, "--fus", loud, "--duty", "line", "--far-end", "silent")
	assert.Contains(t, psdbench(t, "check", quiet, "--line", line, "--out", t.TempDir()).stderr, "--fds FILE or --fus FILE")
}

func TestCheckRefusesBadInputAndLeavesNoFolder(t *testing.T) {
	trace := testkit.File(t, "trace.csv", densityHeading+flatRows(1, 107, -80))
	short := testkit.File(t, "short.csv", "frequency_mhz,loss_db\n10,1\n50,1\n")
	_, run := checked(t, exit.Done, trace, "--loss", short, "--extend")
	huge := testkit.File(t, "huge.csv", "")
	require.NoError(t, os.Truncate(huge, 257<<20))
	for want, args := range map[string][]string{
		"at least one":         {},
		"absent.csv":           {"absent.csv"},
		"limit is 256 MiB":     {huge},
		"--rbw":                {testkit.File(t, "dbm.csv", "f_mhz,level_dbm\n"+flatRows(1, 2, -40))},
		"psdbench report":      {filepath.Join(run, "points.csv")},
		"--extend":             {trace, "--loss", short},
		"not a number of dB":   {trace, "--loss", "10,5"},
		"--loss: ":             {trace, "--loss", ""},
		"--duty: \"36/28\"":    {trace, "--duty", "36/28"},
		"--duty: \"0\"":        {trace, "--duty", "0"},
		"--duty: the value":    {trace, "--duty", ""},
		"not full duplex":      {"--fds", trace},
		"not an impedance":     {trace, "--match", "balun"},
		"--far-end is active":  {trace, "--far-end", "off"},
		"give its sample rate": {testkit.File(t, "scope.f32", strings.Repeat("\x00", 4096))},
	} {
		out := filepath.Join(t.TempDir(), "out")
		got := psdbench(t, append([]string{"check", "--profile", "106a", "--out", out}, args...)...)
		assert.Equal(t, exit.BadInput, got.code, want)
		assert.Contains(t, got.stderr, want)
		assert.NoDirExists(t, out)
	}
}

func TestInspect(t *testing.T) {
	samples := filepath.Join("..", "..", "analysis", "tracefile", "testdata")
	for file, want := range map[string]string{
		"keysight.csv": `{"points":5,"first_hz":1e7,"last_hz":1.004e7,"rbw_hz":1e4,"unit":"dBm","peak_level":-38.75,"peak_hz":1.002e7}`,
		"fieldfox.csv": `{"points":5,"first_hz":1e7,"last_hz":1.004e7,"rbw_hz":null,"unit":"dBm","peak_level":-38.75,"peak_hz":1.002e7}`,
		"balun.s2p":    `{"points":2,"first_hz":1e6,"last_hz":1e8,"s21_db_first":-0.5,"s21_db_last":-1.5}`,
	} {
		got := psdbench(t, "inspect", filepath.Join(samples, file), "--json")
		require.True(t, json.Valid([]byte(got.stdout)), got.stderr)
		assert.JSONEq(t, want, got.stdout)
	}
	got := psdbench(t, "inspect", testkit.File(t, "field.csv", "f (MHz),E (dBuV/m)\n1,40\n2,41\n"))
	assert.Equal(t, exit.Done, got.code)
	assert.Regexp(t, `Cannot be judged +dBuV/m is a field strength`, got.stdout)
}
