package sequences_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/masks"
	"psdbench/sequences"
	"psdbench/units"
)

func TestTheGoodTransmitterPassesEveryProfile(t *testing.T) {
	for _, profile := range masks.Profiles() {
		lines := []masks.Line{{Profile: profile.Name}, {Profile: profile.Name, Overlapped: true}}
		if profile.Standard != "G.992.5" {
			lines = []masks.Line{busy(profile.Name), busy(profile.Name)}
			lines[1].Direction = masks.Upstream
		}
		for i, line := range lines {
			t.Run(fmt.Sprint(profile.Name, "/", i), func(t *testing.T) {
				t.Parallel()
				got := trial{line: line}.run(t)
				assert.Empty(t, got.not(analysis.Pass))
				assert.Equal(t, analysis.Pass, got.Verdict)
				assert.InEpsilon(t, got.clock.Seconds(), got.InstrumentSeconds, 0.02, "the simulator keeps its own clock")
			})
		}
	}
}

func TestEachFaultFailsItsCheckAtItsFrequency(t *testing.T) {
	for _, c := range []struct {
		fault      string
		kind       masks.Kind
		at, within units.Hz
	}{
		{"shallow-notch:7.1MHz:+3dB", masks.NotchN, 7.14 * mHz, 0.21 * mHz},
		{"spur:150MHz:+3dB", masks.HighBand, 150 * mHz, 0.03 * mHz},
		{"spur:28.4025MHz:+3dB", masks.NotchN, 28.4025 * mHz, 0.003 * mHz},
		{"spur:1MHz:+3dB", masks.LESMN, mHz, 0.003 * mHz},
		{"hump:60MHz:+3dB", masks.InBand, 60 * mHz, mHz},
		{"leak:5MHz:+3dB", masks.LESMW, 5 * mHz, mHz},
		{"excess-power:+3dB", masks.Power, 0, 0},
	} {
		for _, dwell := range []sequences.Dwell{sequences.Adaptive, sequences.Fixed} {
			t.Run(c.fault+"/"+string(dwell), func(t *testing.T) {
				t.Parallel()
				tr := trial{line: small, sim: faults(c.fault), m: sequences.Measurement{Method: sequences.Method{Dwell: dwell}}}
				tr.line.LESM = 6.5 * mHz
				got := tr.run(t)
				require.Equal(t, analysis.Fail, got.Verdict)
				// Under 2 MHz the low-band row has the same limit as the stop band.
				failed := slices.DeleteFunc(got.not(analysis.Pass), func(r analysis.CheckResult) bool { return r.Kind == masks.LowBand && c.at == mHz })
				require.Len(t, failed, 1)
				assert.Equal(t, c.kind, failed[0].Kind)
				assert.InDelta(t, -3, float64(*failed[0].WorstMargin), 0.6)
				if c.kind != masks.Power {
					assert.InDelta(t, float64(c.at), float64(*failed[0].WorstAt), float64(c.within))
				}
			})
		}
	}
}

func TestASilentTransmitterIsInconclusive(t *testing.T) {
	for name, tr := range map[string]trial{
		"gated":                  {},
		"ungated, far end on":    {ungated: true},
		"burst gate":             {m: sequences.Measurement{Gate: instruments.Burst}},
		"only the stop band":     {m: sequences.Measurement{Options: analysis.Options{Only: []masks.Kind{masks.HighBand}}}},
		"under a noisy floor":    {ungated: true, sim: sim.Config{FarEndSilent: true, Faults: []string{"noisy-analyzer:45dB"}}},
		"continuous (ADSL2plus)": {line: masks.Line{Profile: "adsl2plus-a"}},
	} {
		if tr.line.Profile == "" {
			tr.line = small
		}
		tr.sim.Faults = append(tr.sim.Faults, "silent")
		got := tr.run(t)
		assert.Equal(t, analysis.Inconclusive, got.Verdict, name)
		assert.Empty(t, got.not(analysis.Inconclusive), name)
	}
}

func TestGatedAndDutyCorrectedReadingsAgree(t *testing.T) {
	for _, direction := range []masks.Direction{masks.Downstream, masks.Upstream} {
		tr := trial{line: masks.Line{Profile: "106a", Direction: direction}, sim: sim.Config{FarEndSilent: true}}
		tr.m.Options.Only = []masks.Kind{masks.Power}
		gated := tr.run(t).Checks[0]
		tr.ungated = true
		corrected := tr.run(t).Checks[0]
		assert.True(t, gated.Gated)
		assert.False(t, corrected.Gated)
		assert.InDelta(t, float64(*gated.Power), float64(*corrected.Power), 0.05, direction)
		scene, spec := tr.truth(t)
		margin, _ := scene.Margin(&spec.Checks[len(spec.Checks)-1])
		assert.InDelta(t, float64(margin), float64(*gated.WorstMargin), 0.05, direction)
	}
}

func TestAnUngatedExceedanceFailsOnlyWithASilentFarEnd(t *testing.T) {
	tr := trial{line: small, sim: faults("hump:60MHz"), ungated: true}
	got := tr.run(t)
	assert.Equal(t, analysis.Inconclusive, got.Verdict)
	assert.Contains(t, got.not(analysis.Pass)[0].Reason, "far end")
	tr.sim.FarEndSilent = true
	assert.Equal(t, analysis.Fail, tr.run(t).Verdict)
}

func TestShortBurstsAreNotGated(t *testing.T) {
	for direction, narrowest := range map[masks.Direction]units.Hz{masks.Downstream: 10e3, masks.Upstream: 100e3} {
		tr := trial{line: small}
		tr.line.Direction = direction
		start, length := 0.0, 28*20.8333e-6
		if direction == masks.Upstream {
			start, length = 28.5*20.8333e-6, 7*20.8333e-6
		}
		for _, c := range tr.run(t).captures {
			if c.Role == analysis.Level || c.Role == analysis.Timing {
				continue
			}
			if c.RBW < narrowest {
				assert.InDelta(t, length/750e-6, c.Duty, 1e-4)
				assert.InDelta(t, 0, math.Remainder(c.Dwell/c.Duty, 750e-6), 1e-7, "each point sees whole frames")
				continue
			}
			assert.GreaterOrEqual(t, c.Sweep.GateDelay+1e-8, start+2/float64(c.RBW))
			assert.Less(t, c.Sweep.GateDelay+c.Sweep.GateLength, start+length)
		}
	}
}

func TestJustUnderBothSidesOfTheStepPasses(t *testing.T) {
	for _, dwell := range []sequences.Dwell{sequences.Adaptive, sequences.Fixed} {
		tr := trial{line: masks.Line{Profile: "106a"}, sim: faults("ride-mask:1.5dB")}
		tr.m.Method.Dwell, tr.m.Options.Only = dwell, []masks.Kind{masks.InBand}
		got := tr.run(t)
		assert.Equal(t, analysis.Pass, got.Verdict, dwell)
		i := slices.IndexFunc(got.captures, func(c analysis.Capture) bool { return c.Role == analysis.Measure })
		coarse := got.captures[i]
		level := coarse.Level[slices.Index(coarse.Freq, 30.5*mHz)] + 10 - units.DBm(units.Decibels(float64(coarse.ENBW)))
		assert.Greater(t, float64(level), -73.0, "the 1 MHz reading alone would fail")
	}
}

func TestTheAnalyzersOwnLimitsAreNotTheTransmitters(t *testing.T) {
	stopBand := analysis.Options{Only: []masks.Kind{masks.LESMW}}
	line := masks.Line{Profile: "106a", LESM: 8 * mHz}
	for _, dwell := range []sequences.Dwell{sequences.Adaptive, sequences.Fixed} {
		m := sequences.Measurement{Options: stopBand, Method: sequences.Method{Dwell: dwell}}
		got := trial{line: line, sim: faults("noisy-analyzer:32dB"), m: m}.run(t)
		require.Equal(t, analysis.Inconclusive, got.Verdict, dwell)
		assert.Regexp(t, `analyzer's own noise or distortion: \d+\.\d dB of dynamic range are missing`, got.Checks[0].Reason)
		assert.NotEmpty(t, got.Checks[0].Remedy)

		got = trial{line: line, sim: faults("low-toi:25dB"), m: m}.run(t)
		assert.Equal(t, analysis.Pass, got.Verdict, "%s: more attenuation cures distortion: %s", dwell, got.Checks[0].Reason)

		got = trial{line: line, sim: faults("noisy-analyzer:20dB", "leak:6MHz:+3dB"), m: m}.run(t)
		assert.Equal(t, analysis.Fail, got.Verdict, "%s: a real leak shows through the noise: %s", dwell, got.Checks[0].Reason)
	}
}

func TestTheInputFollowsTheSignal(t *testing.T) {
	weak := trial{line: small, loss: 40}.run(t)
	assert.Equal(t, analysis.Pass, weak.Verdict, weak.not(analysis.Pass))
	assert.True(t, slices.ContainsFunc(weak.captures, func(c analysis.Capture) bool { return c.Role == analysis.Measure && c.Sweep.Preamp }))

	// 20 dB of gain puts +25 dBm on the input. Compression would read the excess power low, and pass it.
	strong := trial{line: small, loss: -20, sim: faults("excess-power:+0.3dB")}.run(t)
	power := strong.Checks[len(strong.Checks)-1]
	assert.Equal(t, analysis.Fail, power.Verdict)
	assert.InDelta(t, 4.3, float64(*power.Power), 0.1)
}

func TestTheFrameIsCheckedAgainstTheLine(t *testing.T) {
	for _, gate := range []instruments.Trigger{instruments.External, instruments.Burst, instruments.FreeRun} {
		for _, direction := range []masks.Direction{masks.Downstream, masks.Upstream} {
			tr := trial{line: masks.Line{Profile: "106a", Direction: direction}, ungated: gate == instruments.FreeRun}
			tr.m.Gate, tr.m.Options.Only = gate, []masks.Kind{masks.Power}
			got := tr.run(t)
			assert.True(t, got.Timing.Matches, "%s %s", gate, direction)
			assert.InDelta(t, 750e-6, got.Timing.FoundPeriod, 6e-6)
			assert.Equal(t, gate != instruments.FreeRun, got.Checks[0].Gated, "%s %s", gate, direction)

			tr.sim = faults("wrong-tdd:27")
			got = tr.run(t)
			assert.Equal(t, analysis.Inconclusive, got.Verdict, "%s %s", gate, direction)
			assert.Contains(t, got.Checks[0].Reason, "do not match the line file")
		}
	}
}

func TestABurstTriggerIsNotTrustedOnAShortLoop(t *testing.T) {
	tr := trial{line: small, sim: sim.Config{Loop: &instruments.Loop{Cable: "CAT5", Length: 5}}}
	tr.m.Gate, tr.m.Options.Only = instruments.Burst, []masks.Kind{masks.HighBand}
	got := tr.run(t)
	assert.True(t, got.Timing.Matches)
	assert.False(t, got.Checks[0].Gated)
}

func TestAMissingTriggerIsNamed(t *testing.T) {
	_, err := trial{line: small, sim: faults("no-trigger"), timeout: 200 * time.Millisecond}.try(t.Context())
	assert.ErrorIs(t, err, instruments.ErrNoTrigger)
}

func TestFullDuplexSubframesAreJudgedApart(t *testing.T) {
	tr := trial{line: masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}, sim: sim.Config{FarEndSilent: true}}
	assert.Empty(t, tr.run(t).not(analysis.Pass))

	tr.sim.Faults = []string{"fdx-unequal"}
	failed := tr.run(t).not(analysis.Pass)
	require.Len(t, failed, 1)
	assert.Equal(t, masks.FDXEqual, failed[0].Kind)
	assert.Equal(t, analysis.Fail, failed[0].Verdict)
}

func TestEveryModelMeasuresWhatItCanReach(t *testing.T) {
	for _, model := range sim.Models() {
		t.Run(model, func(t *testing.T) {
			t.Parallel()
			tr := trial{line: small, sim: sim.Config{Model: model}}
			for _, c := range tr.run(t).not(analysis.Pass) {
				assert.Contains(t, c.Reason, "the analyzer starts at", c.Name)
			}
			tr.m.Options.Waive = []string{"below-range"}
			assert.Equal(t, analysis.Pass, tr.run(t).Verdict)
			tr.sim.Faults, tr.sim.FarEndSilent = []string{"spur:28.4025MHz:+1dB"}, true
			assert.Equal(t, analysis.Fail, tr.run(t).Verdict)
		})
	}
}

func TestSettingsNotTakenAreMadeUpFor(t *testing.T) {
	assert.Equal(t, analysis.Pass, trial{line: small, sim: faults("coerced-points")}.run(t).Verdict)
	open := trial{line: small, sim: faults("coerced-rbw")}.run(t).not(analysis.Pass)
	require.Len(t, open, 1)
	assert.Contains(t, open[0].Reason, "resolves 3 kHz, and the check needs 1 kHz")
}

func TestTheTimeCapEndsInInconclusive(t *testing.T) {
	tr := trial{line: small, sim: faults("hump:28.8MHz:-0.1dB")}
	tr.m.Method.MaxTime = time.Minute
	got := tr.run(t)
	assert.Equal(t, analysis.Inconclusive, got.Verdict)
	assert.LessOrEqual(t, got.InstrumentSeconds, 60.5)
}

func TestPlanPredictsAFixedRun(t *testing.T) {
	for _, model := range []string{"keysight", "siglent"} {
		tr := trial{line: busy("106a"), sim: sim.Config{Model: model}, m: sequences.Measurement{Method: sequences.Method{Dwell: sequences.Fixed}}}
		var plan sequences.Plan
		require.NoError(t, tr.with(t.Context(), func(m sequences.Measurement, analyzer instruments.Analyzer, _ *sim.Bench) (err error) {
			plan, err = m.Plan(analyzer.Capabilities())
			return err
		}))
		assert.InEpsilon(t, tr.run(t).clock.Seconds(), plan.Time.Seconds(), 0.02, model)
	}
}

// journal is kept in memory, and fills up after a number of captures.
type journal struct {
	captures []analysis.Capture
	room     int
}

var errFull = errors.New("full")

func (j *journal) Stored() []analysis.Capture { return slices.Clone(j.captures) }

func (j *journal) Append(c *analysis.Capture) error {
	if j.room--; j.room < 0 {
		return errFull
	}
	j.captures = append(j.captures, *c)
	return nil
}

func TestResumingRepeatsNoSweep(t *testing.T) {
	tr := trial{line: small, sim: faults("spur:150MHz:+1dB")}
	unbroken := tr.run(t)
	kept := &journal{}
	tr.m.Journal = kept
	for range len(unbroken.captures) / 7 {
		kept.room = 7
		if _, err := tr.try(t.Context()); err != nil {
			require.ErrorIs(t, err, errFull)
		}
	}
	kept.room = 7
	assert.Equal(t, unbroken.Checks, tr.run(t).Checks)
	assert.Len(t, kept.captures, len(unbroken.captures))

	tr.line.LESM = 10 * mHz
	_, err := tr.try(t.Context())
	assert.ErrorIs(t, err, sequences.ErrJournalDiffers)
}

func TestCancellingKeepsWhatWasMeasured(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	tr := trial{line: small}
	tr.m.Progress = func(p sequences.Progress) {
		assert.Positive(t, p.Left)
		if p.Sweep == 9 {
			cancel()
		}
	}
	got, err := tr.try(ctx)
	require.ErrorIs(t, err, context.Canceled)
	assert.Len(t, got.captures, 8)
}
