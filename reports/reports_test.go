package reports

import (
	"encoding/csv"
	"encoding/json"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/resulttest"
	"psdbench/masks"
	"psdbench/units"
)

const hostile = "=1+1,\"</script></title></style><script>window.pwned=1</script><img src=x onerror=pwned=1>]]>\x1b[2J\x00\n../"

var notched = masks.Line{Profile: "106a", IAR: []string{"7000-7300", "50000-54000"}}

func written(t testing.TB, r *analysis.Result) string {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, Write(dir, r))
	return dir
}

func read(t testing.TB, dir, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(dir, name))
	require.NoError(t, err)
	return string(data)
}

// readCSV returns each row by the names in the header.
func readCSV(t *testing.T, dir, name string) []map[string]string {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(read(t, dir, name))).ReadAll()
	require.NoError(t, err)
	var rows []map[string]string
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, cell := range record {
			row[records[0][i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func table(t *testing.T, r *analysis.Result) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, Table(&out, r))
	return out.String()
}

func TestResultsJSONHasThePromisedKeys(t *testing.T) {
	r := resulttest.New(t, notched, 1)
	r.InstrumentSeconds = 12.34567
	resulttest.SetMargin(t, r, "low-band 4", -0.0001)
	r.Checks[1].WorstMargin, r.Checks[1].Noise = new(units.DB(math.NaN())), units.DB(math.Inf(1))
	dir := written(t, r)

	var file struct {
		Checks []map[string]any
	}
	var top map[string]any
	require.NoError(t, json.Unmarshal([]byte(read(t, dir, "results.json")), &file))
	require.NoError(t, json.Unmarshal([]byte(read(t, dir, "results.json")), &top))
	assert.Subset(t, top, map[string]any{"format": 1.0, "verdict": "FAIL", "simulated": true, "instrument_seconds": 12.346, "skipped": []any{}})
	assert.Subset(t, file.Checks[0], map[string]any{
		"kind": "low-band", "mbw_hz": 1e3, "from_hz": 4e3, "to_hz": 20e3, "verdict": "FAIL",
		"worst_margin_db": -0.001, "worst_hz": 9500.0, "assumed": true, "reason": "over the limit",
	})
	assert.Subset(t, file.Checks[1], map[string]any{"worst_margin_db": nil})
	assert.Subset(t, file.Checks[len(file.Checks)-1], map[string]any{"kind": "power", "power_dbm": 0.0})
	assert.InDelta(t, -0.0001, float64(*r.Checks[0].WorstMargin), 0, "the result itself is not rounded")

	back, err := ReadResult(dir)
	require.NoError(t, err)
	assert.Equal(t, r.Checks[2].Name, back.Checks[2].Name)
	assert.Equal(t, resulttest.Start, back.Started)
}

func TestPointsCSV(t *testing.T) {
	r := &analysis.Result{Verdict: analysis.Fail, Checks: []analysis.CheckResult{{
		Name: "notch-n a, b", Kind: masks.NotchN, Subframe: masks.FUS, MBW: 10e3,
		Points: []analysis.Point{
			{Freq: 7.15e6, PSD: -90.12345, Limit: -85, Noise: 0.25},
			{Freq: 7160000.5, PSD: -84.9999, Limit: -85, Assumed: true, Failed: true},
			{Freq: 7.17e6, PSD: units.DBmPerHz(math.NaN()), Limit: -85},
		},
	}}}
	assert.Equal(t, `kind,frequency_hz,mbw_hz,psd_dbm_hz,limit_dbm_hz,margin_db,check,subframe,assumed,noise_db,simulated,failed
notch-n,7150000,10000,-90.123,-85,5.123,"notch-n a, b",FUS,false,0.25,false,false
notch-n,7160000.5,10000,-85,-85,-0.001,"notch-n a, b",FUS,true,,false,true
notch-n,7170000,10000,,-85,,"notch-n a, b",FUS,false,,false,false
`, read(t, written(t, r), "points.csv"))
}

func TestNumbersMatchStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 100_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(14)-5)
		require.Equal(t, strconv.FormatFloat(display.Round(x, 3), 'f', -1, 64)+",", string(row{}.number(x)), x)
	}
	assert.Equal(t, "999,1000,999999,1000000,10000001,999999999,1000000000,",
		string(row{}.number(999).number(1e3).number(999_999).number(1e6).number(10_000_001).number(999_999_999).number(1e9)))
	assert.Equal(t, "1e+300,,0,", string(row{}.number(1e300).number(math.Inf(-1)).number(math.Copysign(0, -1))))
}

func TestTextCellsAreNeverFormulas(t *testing.T) {
	assert.Equal(t, `'=1+1,'+1,'-1,'@a,' =1,' =1,"a;=1",a=1,,`, string(row{}.text("=1+1", "+1", "-1", "@a", "\t=1", "\r=1", "a;=1", "a=1", "")))
}

func TestSummaryCSV(t *testing.T) {
	r := resulttest.New(t, notched, 1)
	resulttest.SetMargin(t, r, "low-band 4", -1.5).Reason = hostile
	rows := readCSV(t, written(t, r), "summary.csv")
	require.Len(t, rows, len(r.Checks))
	assert.Subset(t, rows[0], map[string]string{
		"kind": "low-band", "mbw_hz": "1000", "verdict": "FAIL", "worst_margin_db": "-1.5", "worst_hz": "9500", "assumed": "true",
		"reason": "'" + display.Text(hostile), "uncertainty_db": "", "simulated": "true", "run_verdict": "FAIL",
	})
	assert.Subset(t, rows[len(rows)-1], map[string]string{"kind": "power", "power_dbm": "0", "limit_dbm": "4", "run_verdict": "FAIL"})
}

func TestOnlySimulatedRunsAreStamped(t *testing.T) {
	for _, simulated := range []bool{true, false} {
		r := resulttest.New(t, notched, 1)
		r.Simulated = simulated
		dir := written(t, r)
		page, _, _ := strings.Cut(read(t, dir, "report.html"), "<script>")
		for _, text := range []string{page, read(t, dir, "junit.xml"), table(t, r)} {
			assert.Equal(t, simulated, strings.Contains(text, "SIMULATED"))
		}
		for _, name := range []string{"points.csv", "summary.csv"} {
			assert.Equal(t, strconv.FormatBool(simulated), readCSV(t, dir, name)[0]["simulated"])
		}
	}
}

func TestTable(t *testing.T) {
	unmeasured := analysis.CheckResult{Verdict: analysis.Inconclusive, MBW: 1e3, Assumed: true, Reason: "AC coupled", Remedy: "use DC"}
	r := &analysis.Result{
		Verdict: analysis.Fail, Complete: true, Standard: "G.9700", Profile: "106a", Direction: masks.Upstream,
		Skipped: []string{"lesm-w was skipped"}, Warnings: []string{"red\x1b[31m"},
		Checks: []analysis.CheckResult{unmeasured, unmeasured, {
			Name: "power", Verdict: analysis.Fail, WorstMargin: new(units.DB(-0.5)), Power: new(units.DBm(4.5)), Reason: "too much",
		}},
	}
	r.Checks[0].Name, r.Checks[1].Name = "low a", "low b"
	assert.Equal(t, `G.9700 106a upstream

CHECK  MBW    MARGIN dB  AT        VERDICT
low a  1 kHz         -*  -         INCONCLUSIVE
low b  1 kHz         -*  -         INCONCLUSIVE
power  -         -0.50   4.50 dBm  FAIL
* the limit rests on an assumed value

power: too much
low a, low b: AC coupled
  Remedy: use DC
Not judged: lesm-w was skipped
Warning: red [31m

FAIL
`, table(t, r))
}

func TestResultsJSONIsWrittenOnlyIfTheRestIs(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "report.html", "in the way"), 0o777))
	require.ErrorContains(t, Write(dir, resulttest.New(t, notched, 1)), "report.html")
	_, err := ReadResult(dir)
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestReadResultSaysWhatIsWrong(t *testing.T) {
	for content, want := range map[string]string{
		"":                                      "results.json:1: unexpected end",
		"{\n\"format\": 1,\n\"verdict\": ":      "results.json:3: unexpected end",
		"{\n\"format\": \"one\"}":               `results.json:2: "format" cannot be a JSON string`,
		"[1]":                                   "results.json:1: the file cannot be a JSON array",
		`{"tests": 3}`:                          "psdbench did not write it",
		`{"started": "today"}`:                  `results.json: parsing time "today"`,
		`{"format": 2}`:                         "its format is 2",
		`{"format": 1, "verdict": "OK"}`:        `"OK" is not a verdict`,
		`{"format": 1, "verdict": "PASS"}`:      "PASS of something unfinished",
		`{"format": 1, "cases": [{"name":""}]}`: "holds a campaign",
		strings.Repeat("[", 1_000_000):          "exceeded max depth",
	} {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "results.json"), []byte(content), 0o666))
		_, err := ReadResult(dir)
		assert.ErrorContains(t, err, want)
	}
}

func TestReadResultTakesAFileThatAnEditorSaved(t *testing.T) {
	dir := written(t, resulttest.New(t, notched, 1))
	want, err := ReadResult(dir)
	require.NoError(t, err)
	saved := "\ufeff" + strings.ReplaceAll(read(t, dir, "results.json"), "\n", "\r\n")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "results.json"), []byte(saved), 0o666))
	got, err := ReadResult(dir)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

// BenchmarkWrite writes every report of a 212a run with all amateur bands notched and 100 points in each MBW.
func BenchmarkWrite(b *testing.B) {
	r := resulttest.New(b, masks.Line{Profile: "212a", IAR: []string{"all"}}, 100)
	points := 0
	for i := range r.Checks {
		points += len(r.Checks[i].Points)
	}
	b.ReportAllocs()
	for b.Loop() {
		written(b, r)
	}
	b.ReportMetric(float64(points), "points")
}
