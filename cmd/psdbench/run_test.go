package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/exit"
	"psdbench/internal/testkit"
	"psdbench/reports"
)

// measured runs the command into a new folder, and returns what it printed and the folder.
func measured(t *testing.T, want exit.Code, args ...string) (outcome, string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	got := psdbench(t, append([]string{"run", "--out", out}, args...)...)
	require.Equal(t, want, got.code, "%s%s", got.stdout, got.stderr)
	return got, out
}

func resultIn(t *testing.T, dir string) *analysis.Result {
	t.Helper()
	result, err := reports.ReadResult(dir)
	require.NoError(t, err)
	return result
}

func textOf(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(data)
}

// benchAt writes a bench file for an analyzer at an address.
func benchAt(t *testing.T, address, more string) string {
	t.Helper()
	return testkit.File(t, "bench.yaml", fmt.Sprintf("analyzer: {address: %q, gate: external, coupling: dc, timeout: 300ms}\npath: {loss_db: 10}\n%s", address, more))
}

func TestTheMainJob(t *testing.T) {
	got, out := measured(t, exit.Done, "--profile", "106a", "--bench", "sim")
	assert.True(t, strings.HasSuffix(got.stdout, "\nPASS (SIMULATED)\n"), got.stdout)
	assert.Contains(t, got.stderr, "left in this pass")
	for _, name := range []string{"results.json", "points.csv", "summary.csv", "report.html", "junit.xml", "scpi.log", "captures/0001.json"} {
		assert.Contains(t, strings.ToUpper(textOf(t, out, name)), "SIMULATED", name)
	}
	assert.True(t, strings.HasPrefix(textOf(t, out, "points.csv"), "kind,frequency_hz,mbw_hz,psd_dbm_hz,limit_dbm_hz,margin_db"))

	// Scripts depend on these keys, so they are spelt out here and not taken from the Go types.
	var result struct {
		Format    int
		Verdict   string
		Simulated bool
		Seconds   float64 `json:"instrument_seconds"`
		Checks    []map[string]json.RawMessage
	}
	require.NoError(t, json.Unmarshal([]byte(textOf(t, out, "results.json")), &result))
	assert.Equal(t, "1 PASS true", fmt.Sprint(result.Format, " ", result.Verdict, " ", result.Simulated))
	assert.Positive(t, result.Seconds)
	var rows []string
	for _, c := range result.Checks {
		for _, key := range strings.Fields("kind mbw_hz from_hz to_hz verdict worst_margin_db worst_hz assumed reason") {
			assert.Contains(t, c, key)
		}
		rows = append(rows, fmt.Sprintf("%s %s", c["kind"], c["mbw_hz"]))
	}
	assert.Equal(t, []string{`"low-band" 1000`, `"low-band" 10000`, `"in-band" 1000000`, `"in-band" 1000000`, `"high-band" 100000`, `"power" 0`}, rows)
	assert.Contains(t, result.Checks[5], "power_dbm")

	again := psdbench(t, "run", "--profile", "106a", "--bench", "sim", "--out", out)
	assert.Equal(t, exit.BadInput, again.code)
	assert.Contains(t, again.stderr, "never overwritten")
}

func TestVerdictsBecomeExitCodes(t *testing.T) {
	measured(t, exit.Failed, "--profile", "106a", "--bench", "sim", "--sim-fault", "spur")
	measured(t, exit.Inconclusive, "--profile", "106a", "--bench", "sim", "--sim-fault", "silent")
	_, out := measured(t, exit.Done, "--profile", "106a", "--bench", "sim", "--sim-fault", "spur", "--skip", "high-band")
	assert.Contains(t, resultIn(t, out).Skipped[0], "high-band")
}

func TestABenchFileReachesAnAnalyzerAtAnAddress(t *testing.T) {
	served := servedBench(t)
	bench := benchAt(t, served.Analyzer.Address, fmt.Sprintf("line_simulator: {address: %q}\n", served.LineSimulator.Address)+
		"accessories: {name: balun, calibration_due: 2001-02-03}\nuncertainty: {name: level, value_db: 1, distribution: normal, k: 2}\n")
	_, out := measured(t, exit.Done, "--profile", "106a", "--bench", bench, "--loop", "B05a:150m", "--operator", "A. N. Other", "--dut-model", "DPU-16")
	r := resultIn(t, out)
	assert.True(t, r.Simulated, "the simulator is known by its answer to *IDN?")
	assert.Equal(t, []string{"B05a:150m", "A. N. Other", "DPU-16"}, []string{r.Loop, r.Operator, r.Device.Model})
	assert.Contains(t, fmt.Sprint(r.Equipment), "N9020A")
	assert.Contains(t, fmt.Sprint(r.Warnings), "expired on 2001-02-03")
	assert.InDelta(t, 1.0, float64(*r.Checks[len(r.Checks)-1].Uncertainty), 0.01)
}

// listen serves each connection with handle until the test ends, and counts them.
func listen(t *testing.T, handle func(net.Conn)) (string, *atomic.Int32) {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	connections := new(atomic.Int32)
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			connections.Add(1)
			go func() {
				handle(conn)
				_ = conn.Close()
			}()
		}
	}()
	return listener.Addr().String(), connections
}

func TestBadInputExits2BeforeAnyInstrumentIsTouched(t *testing.T) {
	address, connections := listen(t, func(net.Conn) {})
	bench := benchAt(t, address, "")
	table := testkit.File(t, "short.csv", "frequency_hz,loss_db\n1000000,1\n50000000,2\n")
	for want, args := range map[string][]string{
		`line.yaml:2: .*"lesn".*"lesm"`: {"--line", testkit.File(t, "line.yaml", "profile: 106a\nlesn: 5 MHz\n"), "--bench", bench},
		`bench.yaml:3: .*far_end`:       {"--profile", "106a", "--bench", benchAt(t, address, "far_end: asleep\n")},
		`short.csv.*spans 1 MHz to 50`:  {"--profile", "106a", "--bench", testkit.File(t, "b.yaml", fmt.Sprintf("analyzer: {address: %q}\npath: {file: %q}", address, table))},
		`needs a line_simulator`:        {"--profile", "106a", "--bench", bench, "--loop", "B05a:100m"},
		`leave no check`:                {"--profile", "106a", "--bench", bench, "--only", "notch-n"},
		`not one`:                       {"--profile", "106a", "--bench", bench, "--sim-fault", "spur"},
		`confidence`:                    {"--profile", "106a", "--bench", bench, "--confidence", "100%"},
		`dwell`:                         {"--profile", "106a", "--bench", bench, "--dwell", "long"},
		`no bench`:                      {"--profile", "106a"},
	} {
		got, out := measured(t, exit.BadInput, args...)
		assert.Regexp(t, want, got.stderr)
		assert.NoDirExists(t, out)
	}
	assert.Zero(t, connections.Load())
}

func TestABrokenBenchExits4WithAdvice(t *testing.T) {
	closed, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	hangs, _ := listen(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
	hangsUp, _ := listen(t, func(conn net.Conn) { _, _ = bufio.NewReader(conn).ReadString('\n') })
	addresses := map[string]string{
		"refuses": closed.Addr().String(), "hangs": hangs, "hangs up": hangsUp,
		"has no trigger": servedBench(t, "--fault", "no-trigger").Analyzer.Address,
	}
	require.NoError(t, closed.Close())
	for name, address := range addresses {
		t.Run(name, func(t *testing.T) {
			got, out := measured(t, exit.BenchError, "--profile", "106a", "--bench", benchAt(t, address, ""))
			assert.Regexp(t, `(?i)(check|connect) the |check that`, got.stderr)
			assert.Equal(t, analysis.Error, resultIn(t, out).Verdict)
			assert.Contains(t, textOf(t, out, "junit.xml"), "<error")
		})
	}
}

func TestAFolderWithNoMeasurementCanBeUsedAgain(t *testing.T) {
	hangsUp, _ := listen(t, func(net.Conn) {})
	_, out := measured(t, exit.BenchError, "--profile", "106a", "--bench", benchAt(t, hangsUp, ""))
	assert.Equal(t, exit.Done, psdbench(t, "run", "--profile", "106a", "--bench", "sim", "--out", out).code)
	assert.Equal(t, exit.Done, psdbench(t, "report", out).code)
}

// onText calls do when a write holds its text.
type onText struct {
	text string
	do   func()
}

func (w onText) Write(p []byte) (int, error) {
	if strings.Contains(string(p), w.text) {
		w.do()
	}
	return len(p), nil
}

// interrupted stops a run as Ctrl-C does, when it turns to the worst margins. By then every check has passed.
func interrupted(t *testing.T, args ...string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	require.Equal(t, exit.Interrupted, execute(ctx, append([]string{"run", "--out", out}, args...), nil, io.Discard, onText{"worst", stop}))
	return out
}

func TestCtrlCKeepsWhatWasMeasured(t *testing.T) {
	args := []string{"--profile", "106a", "--bench", "sim"}
	out := interrupted(t, args...)
	stopped := resultIn(t, out)
	assert.Equal(t, analysis.Inconclusive, stopped.Verdict)
	assert.False(t, stopped.Complete)
	assert.Equal(t, analysis.Pass, stopped.Checks[0].Verdict)
	assert.Equal(t, exit.Inconclusive, psdbench(t, "report", out).code)
	assert.Contains(t, textOf(t, out, "scpi.log"), "INP:COUP AC", "the safe state")

	resume := append([]string{"run", "--resume", "--out", out}, args...)
	for want, change := range map[string][]string{
		"line has changed": {"--profile", "106b"}, "method has changed": {"--dwell", "fixed"}, "simulated bench has changed": {"--sim-fault", "spur"},
	} {
		got := psdbench(t, append(resume[:len(resume):len(resume)], change...)...)
		assert.Equal(t, exit.BadInput, got.code)
		assert.Contains(t, got.stderr, want)
	}
	assert.Equal(t, stopped, resultIn(t, out), "a refusal changes nothing")

	require.Equal(t, exit.Done, psdbench(t, resume...).code)
	_, unbroken := measured(t, exit.Done, args...)
	assert.Equal(t, resultIn(t, unbroken).Checks, resultIn(t, out).Checks)
	assert.Equal(t, exit.Done, psdbench(t, "report", out).code)
}

func TestResumingRefusesAnotherInstrument(t *testing.T) {
	var target atomic.Value
	target.Store(servedBench(t).Analyzer.Address)
	address, _ := listen(t, func(conn net.Conn) {
		parts := strings.Split(target.Load().(string), "::")
		analyzer, err := new(net.Dialer).DialContext(t.Context(), "tcp", net.JoinHostPort(parts[1], parts[2]))
		if err != nil {
			return
		}
		go func() { _, _ = io.Copy(conn, analyzer) }()
		_, _ = io.Copy(analyzer, conn)
		_ = analyzer.Close()
	})
	args := []string{"--profile", "106a", "--bench", benchAt(t, address, "")}
	out := interrupted(t, args...)
	target.Store(servedBench(t, "--model", "rs-fsw").Analyzer.Address)
	got := psdbench(t, append([]string{"run", "--resume", "--out", out}, args...)...)
	assert.Equal(t, exit.BadInput, got.code)
	assert.Regexp(t, "the analyzer has changed from Keysight.* to Rohde", got.stderr)
}

func TestLocksKeepASecondRunOut(t *testing.T) {
	bench := benchAt(t, servedBench(t).Analyzer.Address, "")
	out := filepath.Join(t.TempDir(), "out")
	var sameBench, sameFolder outcome
	during := onText{"prescan", func() {
		sameBench = psdbench(t, "doctor", "--bench", bench)
		sameFolder = psdbench(t, "run", "--profile", "106a", "--bench", "sim", "--out", out, "--resume")
	}}
	require.Equal(t, exit.Done, execute(t.Context(), []string{"run", "--profile", "106a", "--bench", bench, "--out", out}, nil, io.Discard, during))
	assert.Equal(t, exit.BenchError, sameBench.code)
	assert.Contains(t, sameBench.stderr, "the bench is locked")
	assert.Equal(t, exit.BadInput, sameFolder.code)
	assert.Contains(t, sameFolder.stderr, "another run is using this folder")
}

func TestAFileThatCannotBeWrittenIsAnErrorAndCanBeResumed(t *testing.T) {
	for _, blocked := range []string{"captures/0012.json", "report.html"} {
		out := filepath.Join(t.TempDir(), "out")
		args := []string{"run", "--profile", "106a", "--bench", "sim", "--out", out}
		var stdout strings.Builder
		block := onText{"prescan", func() { require.NoError(t, os.MkdirAll(filepath.Join(out, blocked, "in the way"), 0o700)) }}
		assert.Equal(t, exit.BenchError, execute(t.Context(), args, nil, &stdout, block), blocked)
		assert.NotContains(t, stdout.String(), "\nPASS", blocked)
		assert.NotEqual(t, analysis.Pass, topVerdict(out), blocked)

		require.NoError(t, os.RemoveAll(filepath.Join(out, blocked)))
		assert.Equal(t, exit.Done, psdbench(t, append(args, "--resume")...).code, blocked)
	}
}

func TestWithNoOutARunGetsADatedFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for range 2 {
		require.Equal(t, exit.Done, psdbench(t, "run", "--profile", "106a", "--bench", "sim", "--only", "power").code)
	}
	found, err := filepath.Glob("runs/20??-??-??_*/results.json")
	require.NoError(t, err)
	assert.Len(t, found, 2)
}

func TestPlanTouchesNoInstrument(t *testing.T) {
	address, connections := listen(t, func(net.Conn) {})
	got := psdbench(t, "plan", "--profile", "106a", "--bench", testkit.File(t, "b.yaml", fmt.Sprintf("analyzer: {address: %q, gate: external}", address)))
	require.Equal(t, exit.Done, got.code, got.stderr)
	for _, want := range []string{"1 MHz", "100 kHz", "372 µs from 200 µs", "duty correction", "AC-coupled", "Instrument time:"} {
		assert.Contains(t, got.stdout, want)
	}
	assert.Zero(t, connections.Load())
}

func TestDoctor(t *testing.T) {
	for want, c := range map[string]struct {
		code exit.Code
		args []string
	}{
		"Trigger:         external, and it fires": {exit.Done, nil},
		"the analyzer starts at 9 kHz":            {exit.Inconclusive, []string{"--sim-model", "siglent"}},
		"none in band":                            {exit.Inconclusive, []string{"--sim-fault", "silent", "--sim-far-end", "silent"}},
		"may be the far end's alone":              {exit.Inconclusive, []string{"--sim-fault", "silent"}},
		"the line file says 583 µs":               {exit.Inconclusive, []string{"--sim-fault", "wrong-tdd"}},
		"dB over the limit":                       {exit.Inconclusive, []string{"--sim-fault", "noisy-analyzer:36dB"}},
		"trigger":                                 {exit.BenchError, []string{"--bench", benchAt(t, servedBench(t, "--fault", "no-trigger").Analyzer.Address, "")}},
	} {
		got := psdbench(t, append([]string{"doctor", "--bench", "sim"}, c.args...)...)
		assert.Equal(t, c.code, got.code, want)
		assert.Contains(t, got.stdout+got.stderr, want)
	}
}
