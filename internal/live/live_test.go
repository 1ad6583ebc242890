package live

import (
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments/sim"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/reports"
	"psdbench/scpi"
	"psdbench/units"
)

func isDriver(m message) bool { return m.Driver }

func TestOneClientDrives(t *testing.T) {
	s := start(t, simConfig(t))
	first, second := s.watch(), s.watch()
	for _, route := range []string{"view", "restart", "line", "transmit", "run", "cancel", "release"} {
		assert.Equal(t, http.StatusConflict, second.post(route, "{}").status, route)
		assert.Equal(t, http.StatusConflict, s.do("POST", "/api/"+route, "{}").status, route)
	}
	second.untilSweep(anySweep)

	assert.Equal(t, http.StatusNoContent, first.post("release", "").status)
	second.until(isDriver)
	assert.Equal(t, http.StatusConflict, first.post("restart", "").status)
	second.leave()
	first.until(func(m message) bool {
		return m.Driver && m.Clients == 1 && first.post("restart", "").status == http.StatusNoContent
	})
}

func TestASilentDriverGivesWay(t *testing.T) {
	c := simConfig(t)
	c.pace.silence = 300 * time.Millisecond
	s := start(t, c)
	silent, waiting := s.watch(), s.watch()
	waiting.until(func(m message) bool { return waiting.post("here", "").status == http.StatusNoContent && m.Driver })
	assert.Equal(t, http.StatusConflict, silent.post("restart", "").status)
}

func TestABadViewIsRefused(t *testing.T) {
	v := start(t, simConfig(t)).watch()
	for _, body := range []string{
		``, `[]`, `{"from_hz": -1}`, `{"to_hz": 1e300}`, `{"from_hz": 2e6, "to_hz": 1e6}`, `{"averages": 0}`, `{"subframe": "FUS"}`, `{"rbw": 1}`,
	} {
		assert.Equal(t, http.StatusBadRequest, v.post("view", body).status, body)
	}
}

// quiet waits until the analyzer's clock has stood still for several of the preview's intervals.
func quiet(t *testing.T, analyzer *sim.Bench) {
	t.Helper()
	require.Eventually(t, func() bool {
		before := analyzer.Elapsed()
		time.Sleep(300 * time.Millisecond)
		return analyzer.Elapsed() == before
	}, patience, time.Millisecond)
}

func TestTheBenchRestsWhenNobodyWatches(t *testing.T) {
	t.Parallel()
	c := simConfig(t)
	c.pace.release = 100 * time.Millisecond
	analyzer := startSim(t, sim.Config{Spec: c.Run.Line.Spec})
	outsideBench(t, &c, analyzer.AnalyzerAddress(), "gate: external")
	s := start(t, c)
	v := s.watch()
	v.untilSweep(anySweep)
	_, err := job.OpenStation(t.Context(), c.Run.Bench, sim.Config{}, nil, zerolog.Nop())
	require.ErrorContains(t, err, "locked")

	v.leave()
	var other *job.Station
	require.Eventually(t, func() bool {
		other, err = job.OpenStation(t.Context(), c.Run.Bench, sim.Config{}, nil, zerolog.Nop())
		return err == nil
	}, patience, 20*time.Millisecond, "another run can have the bench")
	quiet(t, analyzer)
	assert.Nil(t, s.frame().Sweep, "no old trace waits for the next visitor")

	v = s.watch()
	assert.Contains(t, v.until(func(m message) bool { return m.Detail != "" }).Detail, "locked")
	require.NoError(t, other.Close())
	v.untilLink(sweeping)
	v.post("view", `{"paused": true}`)
	v.untilLink(paused)
	quiet(t, analyzer)
}

func TestAStalledClientHoldsNothingUp(t *testing.T) {
	c := simConfig(t)
	c.pace.frame = time.Nanosecond
	s := start(t, c)
	v := s.watch()
	first := v.untilLink(sweeping).Frame
	s.stall()
	v.until(func(m message) bool { return m.Frame > first+20 && m.Clients == 2 })
	v.post("run", "")
	assert.Equal(t, analysis.Pass, v.untilOutcome().Verdict)
}

// stall attaches a client that never reads: one connection takes the events, and another asks for
// more frames than any socket's buffers hold.
func (s *site) stall() {
	s.raw("GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
	s.raw(strings.Repeat("GET /api/frame HTTP/1.1\r\nHost: localhost\r\n\r\n", 500))
}

func (v *viewer) untilOutcome() outcome {
	v.t.Helper()
	return v.until(func(m message) bool { return m.Run.Outcome != outcome{} }).Run.Outcome
}

func TestAnOverdueSweepShowsAsLate(t *testing.T) {
	b := newBoard(time.Minute)
	c := b.join()
	b.setLink(sweeping, "")
	b.expect(time.Hour)
	assert.Equal(t, sweeping, b.messageFor(c).Link)
	b.expect(-time.Millisecond)
	assert.Equal(t, late, b.messageFor(c).Link)
}

func TestAZoomBreaksOffALongSweep(t *testing.T) {
	t.Parallel()
	c := simConfig(t)
	c.Run.Sim.RealTime = true
	v := start(t, c).watch()
	// An ungated sweep of this notch at 10 kHz takes over two minutes, which is more than the test's patience.
	require.Empty(t, decode[edited](t, v.post("line", "profile: 106a\ndirection: upstream\nrfi: [{from: 20 MHz, to: 100 MHz}]")).Problem)
	v.post("transmit", "")
	v.post("view", `{"from_hz": 10e6, "to_hz": 12e6}`)
	v.untilSweep(func(f seenFrame) bool { return strings.HasPrefix(f.Sweep.Span, "9.") })
	v.post("view", `{"from_hz": 20e6, "to_hz": 100e6}`)
	began := time.Now()
	waiting := v.until(func(message) bool { return time.Since(began) > 2*grace })
	assert.Equal(t, sweeping, waiting.Link, "a long sweep is not a late one")
	v.post("view", `{"from_hz": 150e6, "to_hz": 152e6}`)
	v.untilSweep(func(f seenFrame) bool { return strings.HasPrefix(f.Sweep.Span, "149.") })
}

func TestWhatSpoilsAPreviewIsSaid(t *testing.T) {
	v := start(t, simConfig(t, "wrong-tdd:20")).watch()
	assert.Contains(t, strings.Join(v.untilSweep(anySweep).Alarms, " "), "Bursts of 41")
	v = start(t, simConfig(t, "silent")).watch()
	assert.Contains(t, strings.Join(v.untilSweep(anySweep).Alarms, " "), "No signal in band", "though the far end sends")

	c := simConfig(t)
	c.Run.Sim.Model = "siglent"
	v = start(t, c).watch()
	v.post("view", `{"from_hz": 4e3, "to_hz": 6e3}`)
	v.until(func(message) bool {
		return strings.Contains(strings.Join(v.frame().Alarms, " "), "the analyzer covers 9 kHz")
	})
}

func TestAnAnalyzerThatIsOffAtFirst(t *testing.T) {
	c := simConfig(t)
	analyzer := startSim(t, sim.Config{Spec: c.Run.Line.Spec})
	outsideBench(t, &c, analyzer.AnalyzerAddress(), "gate: external")
	require.NoError(t, analyzer.Close())
	v := start(t, c).watch()
	v.untilLink(lost)
	v.post("run", "")
	ended := v.untilOutcome()
	assert.Empty(t, ended.Verdict, "a broken bench is never the transmitter's failure")
	assert.Contains(t, ended.Problem, "cannot connect")

	startSim(t, sim.Config{Spec: c.Run.Line.Spec, Listen: socketOf(analyzer)})
	assert.Contains(t, strings.Join(v.untilSweep(anySweep).Notes, " "), "AC-coupled and reads low under 10 MHz")
}

func TestTheLevelIsFoundAgain(t *testing.T) {
	c := simConfig(t)
	c.pace.relevel = time.Millisecond
	var loss atomic.Int64
	loss.Store(90)
	analyzer := startSim(t, sim.Config{Spec: c.Run.Line.Spec, PathLoss: func(units.Hz) units.DB { return units.DB(loss.Load()) }})
	outsideBench(t, &c, analyzer.AnalyzerAddress(), "gate: external, coupling: dc")
	v := start(t, c).watch()
	unplugged := v.untilSweep(anySweep)
	assert.Contains(t, strings.Join(unplugged.Alarms, " "), "No signal in band")

	loss.Store(10)
	require.NoError(t, analyzer.SetLine(c.Run.Line.Spec))
	v.untilSweep(func(f seenFrame) bool {
		return len(f.Alarms) == 0 && f.Sweep.Attenuation != unplugged.Sweep.Attenuation
	})
}

func TestThePreviewAgreesWithARun(t *testing.T) {
	c := simConfig(t, "hump:60MHz:+3dB")
	v := start(t, c).watch()
	v.post("view", `{"from_hz": 55e6, "to_hz": 65e6, "averages": 4}`)
	previewed := v.untilSweep(func(f seenFrame) bool { return f.Sweep.Averaged == 4 }).margins()["in-band 30.5-105.5 MHz"]
	assert.InDelta(t, -3, previewed, 0.3, "the planted excess")

	v.post("run", "")
	ended := v.untilOutcome()
	require.Equal(t, analysis.Fail, ended.Verdict)
	result, err := reports.ReadResult(filepath.Join(c.Runs, ended.Name))
	require.NoError(t, err)
	measured := map[string]units.DB{}
	for _, check := range result.Checks {
		measured[check.Name] = *check.WorstMargin
	}
	assert.InDelta(t, float64(measured["in-band 30.5-105.5 MHz"]), previewed, 0.4)
}

func TestEveryStandardCanBePreviewed(t *testing.T) {
	v := start(t, simConfig(t)).watch()
	for _, c := range []struct{ line, view, check string }{
		{"profile: adsl2plus-a", "{}", "in-band 0.138-2.208 MHz"},
		{"profile: 106a\ndirection: upstream", "{}", "in-band 30.5-105.5 MHz"},
		{"profile: 424p\nduplex: fdx", `{"subframe": "FUS"}`, "in-band 2.5-29.5 MHz FUS"},
	} {
		require.Empty(t, decode[edited](t, v.post("line", c.line)).Problem)
		require.Equal(t, http.StatusNoContent, v.post("view", c.view).status)
		v.post("transmit", "")
		v.untilSweep(func(f seenFrame) bool { return f.margins()[c.check] > 0 && len(f.Alarms) == 0 })
	}
}

func TestStoppingDuringARunLeavesTheBenchSafe(t *testing.T) {
	t.Parallel()
	c := simConfig(t)
	analyzer := startSim(t, sim.Config{Spec: c.Run.Line.Spec, RealTime: true})
	outsideBench(t, &c, analyzer.AnalyzerAddress(), "gate: external, coupling: dc")
	s := start(t, c)
	v := s.watch()
	assert.Equal(t, http.StatusAccepted, v.post("run", "").status)
	assert.Equal(t, http.StatusConflict, v.post("run", "").status)
	v.until(func(m message) bool { return m.Run.Stage == "prescan" })
	s.stop()

	folders, err := os.ReadDir(c.Runs)
	require.NoError(t, err)
	require.Len(t, folders, 1)
	result, err := reports.ReadResult(filepath.Join(c.Runs, folders[0].Name()))
	require.NoError(t, err)
	assert.Equal(t, analysis.Inconclusive, result.Verdict)
	assert.False(t, result.Complete)

	session, err := scpi.Open(t.Context(), analyzer.AnalyzerAddress(), scpi.Options{})
	require.NoError(t, err)
	defer func() { assert.NoError(t, session.Close()) }()
	state, err := session.Query(t.Context(), "SWE:EGAT?;:INP:COUP?;:POW:ATT?")
	require.NoError(t, err)
	assert.Equal(t, "0;AC;7.00000000000E+01", state, "ungated, AC-coupled and at full attenuation")
}

func TestTheEditorStartsWithTheLineThatIsInForce(t *testing.T) {
	const text = "# mine\r\nprofile: 106a\r\n"
	plain, err := linefile.Parse("line.yaml", []byte(text), linefile.Choice{})
	require.NoError(t, err)
	assert.Equal(t, "# mine\nprofile: 106a\n", editable(plain))
	overridden, err := linefile.Parse("line.yaml", []byte(text), linefile.Choice{Profile: "212a"})
	require.NoError(t, err)
	assert.Contains(t, editable(overridden), "profile: 212a")
}

func TestAnUploadTakesItsPathLoss(t *testing.T) {
	s := start(t, simConfig(t))
	for query, verdict := range map[string]analysis.Verdict{"": analysis.Inconclusive, "&loss=10+dB": analysis.Fail, "&bench=on": analysis.Fail} {
		assert.Equal(t, verdict, decode[checked](t, s.do("POST", "/api/check?name=a.csv&rbw=1MHz"+query, flatTrace(-20))).Verdict, query)
	}
	for query, field := range map[string]string{"": "rbw", "rbw=wide": "rbw", "rbw=1MHz&loss=NaN": "loss", "rbw=1MHz&unit=furlongs": "unit"} {
		assert.Equal(t, []string{field}, decode[checked](t, s.do("POST", "/api/check?"+query, flatTrace(-20))).Needs, query)
	}
}

func TestAveragingIsInLinearPower(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var a average
	var captures []analysis.Capture
	for range maxAverages {
		// Single looks at noise of 1 mW, whose mean in decibels is −2.51 dBm.
		captures = []analysis.Capture{{Freq: []units.Hz{1, 2}, Level: []units.DBm{units.DBm(10 * math.Log10(random.ExpFloat64())), -30}}}
		a.add(captures, maxAverages)
	}
	assert.InDelta(t, 0, float64(captures[0].Level[0]), 0.5)
	assert.InDelta(t, -30, float64(captures[0].Level[1]), 1e-9)

	other := []analysis.Capture{{Freq: []units.Hz{1, 3}, Level: []units.DBm{-50, -50}}}
	a.add(other, maxAverages)
	assert.Equal(t, []units.DBm{-50, -50}, other[0].Level, "another span starts afresh")
}

func TestMaxHoldKeepsTheHighest(t *testing.T) {
	preview := func(psd []units.DBmPerHz, points ...analysis.Point) *analysis.Preview {
		return &analysis.Preview{Spectrum: analysis.Spectrum{Freq: []units.Hz{1, 2}, PSD: psd}, Checks: []analysis.PreviewCheck{{Points: points}}}
	}
	held := highest(nil, preview([]units.DBmPerHz{-70, units.DBmPerHz(math.NaN())}, analysis.Point{Freq: 1, PSD: -70}))
	held = highest(held, preview([]units.DBmPerHz{-80, -60}, analysis.Point{Freq: 1, PSD: -80}, analysis.Point{Freq: 2, PSD: -60}))
	assert.Equal(t, preview([]units.DBmPerHz{-70, -60}, analysis.Point{Freq: 1, PSD: -70}, analysis.Point{Freq: 2, PSD: -60}), held)
}
