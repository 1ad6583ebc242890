package campaign

import (
	"context"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"psdbench/analysis"
	"psdbench/instruments/sim"
	"psdbench/internal/exit"
	"psdbench/masks"
	"psdbench/reports"
)

const threeCases = quick + "matrix: {line: [106a, 106b, 212a]}\n"

// flaky notes each case, and fails the one that the file "broken" names.
const flaky = "#!/bin/sh\necho $PSDBENCH_PROFILE >> notes.txt\n! grep -qs $PSDBENCH_PROFILE broken\n"

func TestACampaignWritesASummaryAndARunForEachCase(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	l := newLab(t, quick+"name: night\ndut: {model: <script>}\nbench: sim\nmatrix: {line: 106a, direction: [downstream, upstream], loop: B05a:50m}")
	l.run(Options{})
	summary, err := reports.ReadCampaign(l.path("out"))
	require.NoError(t, err)
	assert.True(t, summary.Complete && summary.Simulated)
	assert.Equal(t, pass, summary.Verdict)
	require.Len(t, summary.Cases, 2)

	run, err := reports.ReadResult(l.path("out/" + summary.Cases[1].Folder))
	require.NoError(t, err)
	assert.Equal(t, masks.Upstream, run.Direction)
	assert.Equal(t, "<script>", run.Device.Model)
	assert.Contains(t, run.Loop, "50")
	assert.Contains(t, l.read("out/"+summary.Cases[1].Folder+"/scpi.log"), "INIT")

	_, err = l.try(t.Context(), Options{})
	assert.ErrorContains(t, err, "already holds a campaign")
}

func TestABrokenCaseIsAnErrorAndResumeRunsOnlyThat(t *testing.T) {
	l := newLab(t, threeCases+"bench: sim\nbefore: {exec: ./flaky}", "flaky", flaky, "broken", "106b")
	summary := l.run(Options{})
	assert.Equal(t, []analysis.Verdict{pass, broke, pass}, verdicts(summary))
	assert.Equal(t, broke, summary.Verdict)

	l.write("broken", "")
	assert.Equal(t, pass, l.run(resuming()).Verdict)
	assert.Equal(t, pass, l.run(resuming()).Verdict)
	assert.Equal(t, "106a\n106b\n212a\n106b\n", l.read("notes.txt"))

	require.NoError(t, os.RemoveAll(l.path("out/cases/212a_downstream")))
	assert.Equal(t, pass, l.run(resuming()).Verdict)
	assert.Equal(t, "106a\n106b\n212a\n106b\n212a\n", l.read("notes.txt"))
}

func TestTheSummarySaysWhatItsPassLeavesOut(t *testing.T) {
	l := newLab(t, threeCases+"bench: b.yaml", "b.yaml", simBench+"waive: rbw\naccessories: {name: balun, calibration_due: 2001-01-01}")
	filter, err := ParseFilter([]string{"106a*"}, nil)
	require.NoError(t, err)
	warnings := strings.Join(l.run(Options{Filter: filter}).Warnings, "\n")
	for _, want := range []string{"left out: low-band, in-band", "left out 2 of the sequence's 3 cases", "balun expired on 2001-01-01", "out of reach: rbw"} {
		assert.Contains(t, warnings, want)
	}
}

func TestFailFast(t *testing.T) {
	l := newLab(t, threeCases+"bench: b.yaml\nfail_fast: true", "b.yaml", simBench+"sim: {faults: excess-power}")
	summary := l.run(Options{})
	assert.Equal(t, []analysis.Verdict{fail, inconclusive, inconclusive}, verdicts(summary))
	assert.Equal(t, fail, summary.Verdict)
	assert.False(t, summary.Complete)
	assert.Contains(t, summary.Reason, "fail-fast")
}

func TestResumeRefusesChangedInputs(t *testing.T) {
	const sequence, table = quick + "bench: b.yaml\nmatrix: {line: l.yaml}\n", "frequency_hz,loss_db\n100,1\n1000000000,"
	bench := strings.Replace(simBench, "loss_db: 10", "file: pad.csv", 1)
	l := newLab(t, sequence, "b.yaml", bench, "l.yaml", "profile: 106a", "pad.csv", table+"1\n")
	l.run(Options{})
	before := l.read("out/results.json")
	for _, c := range []struct{ file, content, want string }{
		{"sequence.yaml", sequence + "timeout: 1h", "the sequence file"},
		{"l.yaml", "profile: 106a\nmax_power_dbm: 1", "the line l"},
		{"b.yaml", bench + "far_end: silent", "the bench b"},
		{"pad.csv", table + "2\n", "pad.csv"},
	} {
		was := l.read(c.file)
		l.write(c.file, c.content)
		_, err := l.try(t.Context(), resuming())
		assert.ErrorContains(t, err, "changed since it was started: "+c.want)
		assert.Equal(t, exit.BadInput, exit.Of(err))
		l.write(c.file, was)
	}
	options := resuming()
	options.Base.Device.Firmware = "2.0"
	_, err := l.try(t.Context(), options)
	assert.ErrorContains(t, err, "the device under test")
	assert.Equal(t, before, l.read("out/results.json"))
}

// serve starts a simulated analyzer that stands for a real one, and returns it with its bench file.
func serve(t *testing.T, config sim.Config) (*sim.Bench, string) {
	t.Setenv("TMPDIR", t.TempDir()) // For the bench's lock.
	var err error
	config.Spec, err = masks.Build(masks.Line{Profile: "106a"})
	require.NoError(t, err)
	server, err := sim.Start(config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = server.Close() })
	return server, "analyzer: {address: '" + server.AnalyzerAddress() + "', gate: external, coupling: dc, timeout: 5s}\npath: {loss_db: 10}\n"
}

func TestResumeRefusesAnotherInstrument(t *testing.T) {
	server, bench := serve(t, sim.Config{})
	l := newLab(t, quick+"bench: b.yaml\nmatrix: {line: 106a}\nbefore: {exec: ./flaky}", "b.yaml", bench, "flaky", flaky, "broken", "106a")
	l.run(Options{})
	require.NoError(t, server.Close())
	serve(t, sim.Config{Model: "rs-fsw", Listen: "127.0.0.1:" + strings.Split(server.AnalyzerAddress(), "::")[2]})
	_, err := l.try(t.Context(), resuming())
	assert.ErrorIs(t, err, errOtherInstrument)
	assert.Equal(t, "106a\n", l.read("notes.txt"))
}

// hold is a step that stops at the second case until the file "go" exists.
const hold = "#!/bin/sh\n[ $PSDBENCH_CASE = b_downstream ] || exit 0\ntouch held\nuntil [ -e go ]; do sleep 0.02; done\n"

const namedCases = quick + "matrix: {line: [{profile: 106a, name: a}, {profile: 106a, name: b}, {profile: 106a, name: c}]}\n"

// background runs the campaign until its step holds, and returns a function that waits for its end.
func (l lab) background(ctx context.Context) func() (*reports.Campaign, error) {
	var summary *reports.Campaign
	end := make(chan error, 1)
	go func() {
		var err error
		summary, err = l.try(ctx, Options{})
		end <- err
	}()
	require.Eventually(l, func() bool { return exists(l.path("held")) }, time.Minute, 10*time.Millisecond)
	return func() (*reports.Campaign, error) {
		err := <-end
		return summary, err
	}
}

func TestWhileItRunsAndAfterCtrlC(t *testing.T) {
	_, bench := serve(t, sim.Config{})
	l := newLab(t, namedCases+"bench: b.yaml\nbefore: {exec: ./hold}\nafter: {exec: [./note, '{case} {verdict}']}", "b.yaml", bench, "hold", hold, "note", note)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	wait := l.background(ctx)

	running, err := reports.ReadCampaign(l.path("out"))
	require.NoError(t, err)
	assert.Equal(t, inconclusive, running.Verdict)
	assert.False(t, running.Complete)
	_, err = l.try(t.Context(), resuming())
	assert.ErrorContains(t, err, "another run is using this folder")
	var elsewhere Options
	elsewhere.Base.Out = l.path("other")
	_, err = l.try(t.Context(), elsewhere)
	assert.ErrorContains(t, err, "the bench is locked", "the bench is held during the steps too")

	interrupt()
	summary, err := wait()
	assert.Equal(t, exit.Interrupted, exit.Of(err))
	assert.Equal(t, []analysis.Verdict{pass, inconclusive, inconclusive}, verdicts(summary))
	assert.Equal(t, inconclusive, summary.Verdict)
	assert.Equal(t, "a_downstream PASS\nb_downstream INCONCLUSIVE\n", l.read("notes.txt"))

	l.write("go", "")
	assert.Equal(t, pass, l.run(resuming()).Verdict)
}

func TestBenchesWorkAtOnce(t *testing.T) {
	// Neither case can end before the other has started.
	const meet = "#!/bin/sh\ntouch $PSDBENCH_BENCH.here\nuntil [ -e one.here -a -e two.here ]; do sleep 0.02; done\n"
	l := newLab(t, threeCases+"bench: [{file: sim, name: one}, {file: sim, name: two}]\nbefore: {exec: ./meet, timeout: 30s}", "meet", meet)
	assert.Equal(t, pass, l.run(Options{}).Verdict)
}

func TestEachCaseGoesToABenchThatCanDoIt(t *testing.T) {
	const analyzer = "analyzer: {address: sim, gate: external, coupling: dc}\n"
	for name, unfit := range map[string]string{
		"no line simulator": analyzer,
		"short correction":  strings.Replace(simBench, "loss_db: 10", "file: short.csv", 1),
		"AC coupling":       strings.Replace(simBench, "dc", "ac", 1),
	} {
		l := newLab(t, quick+"bench: [unfit.yaml, {file: sim, name: coax, include: {profile: 106c}}, sim]\nmatrix: {line: [106a, 106b, 106c], loop: bypass}\n",
			"unfit.yaml", unfit, "short.csv", "frequency_hz,loss_db\n100,1\n1000000,1\n")
		summary := l.run(Options{})
		assert.Equal(t, pass, summary.Verdict, name)
		for i, want := range []string{"sim", "sim", "coax"} {
			assert.Equal(t, want, summary.Cases[i].Bench, name)
		}
	}
}

func TestALostBenchDoesNotEatTheQueue(t *testing.T) {
	server, bench := serve(t, sim.Config{})
	// The good bench is kept at its first case until the other has broken.
	const turns = "#!/bin/sh\n[ $PSDBENCH_BENCH = sim ] && wanted=lost || wanted=go\n[ $wanted = go ] && touch held\nuntil [ -e $wanted ]; do sleep 0.02; done\n"
	l := newLab(t, namedCases+"bench: [b.yaml, sim]\nbefore: {exec: ./turns}\nafter: {exec: [touch, lost]}", "b.yaml", bench, "turns", turns)
	wait := l.background(t.Context())
	require.NoError(t, server.Close())
	l.write("go", "")
	summary, err := wait()
	require.NoError(t, err)
	assert.Equal(t, []analysis.Verdict{broke, pass, pass}, verdicts(summary))
	assert.Contains(t, strings.Join(summary.Warnings, ""), "The bench b was lost")
}

func TestNoBenchAnswers(t *testing.T) {
	server, bench := serve(t, sim.Config{})
	require.NoError(t, server.Close())
	l := newLab(t, threeCases+"bench: b.yaml", "b.yaml", bench)
	_, err := l.try(t.Context(), Options{})
	assert.Equal(t, exit.BenchError, exit.Of(err))
	summary, err := reports.ReadCampaign(l.path("out"))
	require.NoError(t, err)
	assert.Equal(t, broke, summary.Verdict)
}

func TestAFolderThatCannotBeWrittenStopsTheCampaign(t *testing.T) {
	l := newLab(t, threeCases+"bench: sim\nafter: {exec: ./spoil}", "spoil", "#!/bin/sh\nmv out/progress kept; touch out/progress\n")
	summary, err := l.try(t.Context(), Options{})
	assert.Equal(t, exit.BenchError, exit.Of(err))
	assert.False(t, summary.Complete)

	l.write("spoil", "#!/bin/sh\n")
	require.NoError(t, os.Remove(l.path("out/progress")))
	require.NoError(t, os.Rename(l.path("kept"), l.path("out/progress")))
	assert.Equal(t, pass, l.run(resuming()).Verdict)
}
