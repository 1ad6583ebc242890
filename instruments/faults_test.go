package instruments_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/testkit"
	"psdbench/internal/wire"
	"psdbench/scpi"
	"psdbench/units"
)

func openFaulty(t *testing.T, model string, options scpi.Options, faults ...string) instruments.Analyzer {
	t.Helper()
	bench := startBench(t, sim.Config{Model: model, FarEndSilent: true, Faults: faults})
	return open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), SCPI: options})
}

// measure opens an analyzer and sweeps once, and returns the first error.
func measure(t *testing.T, config instruments.AnalyzerConfig, want instruments.Settings) error {
	t.Helper()
	analyzer, err := instruments.OpenAnalyzer(t.Context(), config)
	if err != nil {
		return err
	}
	defer func() { _ = analyzer.Close() }() // it is broken on purpose
	_, err = analyzer.Sweep(t.Context(), want)
	return err
}

func TestCoercedSettingsAreReturnedAsRead(t *testing.T) {
	t.Parallel()
	analyzer := openFaulty(t, "", patient, "coerced-rbw", "coerced-points")
	caps := analyzer.Capabilities()
	assert.Equal(t, [2]int{751, 751}, [2]int{caps.MinPoints, caps.MaxPoints}, "the planner must know")
	want := inBand()
	want.RBW, want.Points, want.Attenuation = units.KHz, 10001, 15
	for range 2 {
		trace := sweep(t, analyzer, want)
		assert.Equal(t, 3*units.KHz, trace.Settings.RBW)
		assert.Equal(t, 10*units.KHz, trace.VBW)
		assert.Equal(t, 751, trace.Settings.Points)
		assert.Equal(t, units.DB(16), trace.Settings.Attenuation)
		assertTrue(t, analyzer, trace)
	}
}

func TestSentinelsAreMissingPoints(t *testing.T) {
	t.Parallel()
	for _, model := range []string{"keysight", "siglent"} { // float32 and ASCII
		analyzer := openFaulty(t, model, patient, "sentinels")
		trace := sweep(t, analyzer, inBand())
		missing := slices.DeleteFunc(slices.Clone(trace.Levels), func(l units.DBm) bool { return !math.IsNaN(float64(l)) })
		assert.Len(t, missing, 4, model)
		assertTrue(t, analyzer, trace)
	}
}

func TestASCIITraceWithAHeaderAndAComma(t *testing.T) {
	t.Parallel()
	analyzer := openFaulty(t, "siglent", patient, "ascii-header", "ascii-comma")
	assertTrue(t, analyzer, sweep(t, analyzer, inBand()))
}

func TestDecimalCommaIsReported(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{Faults: []string{"decimal-comma"}})
	err := measure(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), SCPI: patient}, inBand())
	assert.ErrorContains(t, err, "decimal comma")
}

func TestAnUnansweredQueryIsAskedOnce(t *testing.T) {
	t.Parallel()
	for model, ignored := range map[string]string{"keysight": "STAT:QUES:INT:COND?", "siglent": "SYST:ERR?"} {
		options, transcript := hasty, new(recorder)
		options.Transcript = transcript
		analyzer := openFaulty(t, model, options, "unanswered-query")
		for range 2 {
			assertTrue(t, analyzer, sweep(t, analyzer, inBand()))
		}
		require.NoError(t, analyzer.Close())
		assert.Equal(t, 1, strings.Count(transcript.String(), ignored+"\n"), model)
	}
}

func TestARefusedSettingEndsTheMeasurement(t *testing.T) {
	t.Parallel()
	for setting, message := range map[string]string{
		"detector": `"DET:TRAC AVER" was refused`, "rbw": `"BAND:RES 100000" was refused`,
		"attenuation": `"POW:ATT 20" was refused`, "gate": `SWE:EGAT? reads "0"`, "coupling": "refuses DC coupling",
	} {
		bench := startBench(t, sim.Config{Faults: []string{"refuse:" + setting}})
		err := measure(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true, SCPI: patient}, gated())
		require.ErrorIs(t, err, instruments.ErrUnsupported, setting)
		assert.ErrorContains(t, err, message)
	}
}

func TestASettingThatReadsBackWrongEndsTheMeasurement(t *testing.T) {
	t.Parallel()
	for query, reply := range map[string]string{
		"DET:TRAC?": "POS", "AVER:TYPE?": "LOG", "UNIT:POW?": "DBMV", "INIT:CONT?": "1", "INP:COUP?": "DC",
		"DISP:WIND:TRAC:Y:RLEV:OFFS?": "-1.0E+01", "CORR:SA:GAIN?": "3", "CORR:CSET:ALL?": "1", "TRAC:TYPE?": "MINH",
		"FORM:BORD?": "NORM", "SWE:EGAT:POL?": "NEG", "SWE:EGAT:SOUR?": "RFB",
		"SWE:EGAT:LENG?": "7.0E-04", "SWE:EGAT:DEL?": "0", "BAND:VID?": "1000",
	} {
		p := newTap(t, sim.Config{})
		p.answer(query, reply)
		err := measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: patient}, gated())
		assert.ErrorIs(t, err, instruments.ErrUnsupported, query)
	}
}

func TestLongFormsAndOtherNotationsAreUnderstood(t *testing.T) {
	t.Parallel()
	for query, reply := range map[string]string{
		"DET:TRAC?": "AVERage", "INIT:CONT?": "OFF", "FORM?": "REAL,+32", "SWE:EGAT:SOUR?": `"EXTernal1"`, "UNIT:POW?": "dBm",
		"TRAC:TYPE?": "0",
	} {
		p := newTap(t, sim.Config{})
		p.answer(query, reply)
		assert.NoError(t, measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: patient}, gated()), query)
	}
}

func TestAStaleOrSwappedTraceIsNeverReturned(t *testing.T) {
	t.Parallel()
	for name, bend := range map[string]func(string, func(string) wire.Reply) wire.Reply{
		"the sweep ended with": func(message string, forward func(string) wire.Reply) wire.Reply {
			if message == "INIT;*OPC?" {
				message = "INIT;:INIT:BAD;*OPC?"
			}
			return forward(message)
		},
		"byte order": func(message string, forward func(string) wire.Reply) wire.Reply {
			reply := forward(message)
			if reply.Block {
				slices.Reverse(reply.Data)
			}
			return reply
		},
	} {
		p := newTap(t, sim.Config{})
		p.bendWith(bend)
		assert.ErrorContains(t, measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: patient}, inBand()), name)
	}
}

func TestAMissingTriggerIsNamed(t *testing.T) {
	t.Parallel()
	analyzer := openFaulty(t, "", hasty, "no-trigger")
	_, err := analyzer.Sweep(t.Context(), quickly(gated()))
	require.ErrorIs(t, err, instruments.ErrNoTrigger)
	require.ErrorContains(t, err, "TRIGGER 1 IN")
	assertTrue(t, analyzer, sweep(t, analyzer, inBand()))

	want := quickly(gated())
	want.Trigger, want.TriggerLevel = instruments.Burst, 20
	_, err = analyzer.Sweep(t.Context(), want)
	require.ErrorIs(t, err, instruments.ErrNoTrigger)
	assert.ErrorContains(t, err, "20.0 dBm")
}

func TestAHungAnalyzerIsNotAMissingTrigger(t *testing.T) {
	t.Parallel()
	analyzer := openFaulty(t, "", hasty, "hung-analyzer")
	_, err := analyzer.Sweep(t.Context(), quickly(gated()))
	require.ErrorIs(t, err, scpi.ErrTimeout)
	require.NotErrorIs(t, err, instruments.ErrNoTrigger)
	assert.ErrorContains(t, err, "did not end")
}

func TestTheDeadlineCountsClosedGates(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{RealTime: true})
	log := new(recorder)
	analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), SCPI: hasty, Log: logTo(log)})
	want := gated()
	want.Time, want.Gate.Length = 100*time.Millisecond, 50*time.Microsecond
	began := time.Now()
	sweep(t, analyzer, want)
	assert.GreaterOrEqual(t, time.Since(began), 1500*time.Millisecond)
	assert.NotContains(t, log.String(), "connecting again")
}

func TestASpoiltSweepIsRepeated(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"cut-block", "short-block", "empty-block", "huge-block", "late-opc", "drop", "hang"} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			bench := startBench(t, sim.Config{FarEndSilent: true, Faults: []string{fault + "@once"}})
			log := new(recorder)
			analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), SCPI: hasty, Log: logTo(log)})
			want := gated()
			want.Time = 300 * time.Millisecond
			assertTrue(t, analyzer, sweep(t, analyzer, want))
			assert.Contains(t, log.String(), "connecting again")
		})
	}
}

func TestRepeatsAreBounded(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{Faults: []string{"cut-block"}})
	analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
	want := inBand()
	_, err := analyzer.Sweep(t.Context(), want)
	require.ErrorIs(t, err, scpi.ErrLinkLost)
	assert.Equal(t, 5*(want.Time+analyzer.Capabilities().SetupTime), bench.Elapsed())
}

// afterPowerCut spoils the next trace and presets the analyzer, which then has the given serial number.
func afterPowerCut(p *tap, serial string) {
	var cut atomic.Bool
	p.bendWith(func(message string, forward func(string) wire.Reply) wire.Reply {
		if strings.HasPrefix(message, "TRAC?") && cut.CompareAndSwap(false, true) {
			forward("*RST")
			return wire.Reply{Data: []byte{}, Block: true}
		}
		reply := forward(message)
		if message == "*IDN?" {
			reply.Data = fmt.Appendf(nil, "Keysight Technologies,N9020A,%s,A.18.21", serial)
		}
		return reply
	})
}

func TestTheAnalyzerIsSetUpAgainAfterALostLink(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{FarEndSilent: true})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, DCCoupling: true})
	sweep(t, analyzer, gated())
	afterPowerCut(p, "SIMULATED")
	trace := sweep(t, analyzer, gated())
	assert.Equal(t, gated(), trace.Settings)
	assertTrue(t, analyzer, trace)
	assert.Equal(t, "DC", query(t, p.session, "INP:COUP?"))
}

func TestAnotherInstrumentAfterALostLinkIsLeftAlone(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, DCCoupling: true, SCPI: hasty})
	afterPowerCut(p, "MY999")
	_, err := analyzer.Sweep(t.Context(), gated())
	require.ErrorContains(t, err, "MY999")
	require.Error(t, analyzer.Close())
	messages := p.take()
	after := messages[slices.Index(messages, "TRAC? TRACE1")+1:]
	assert.Equal(t, []string{"*IDN?"}, slices.Compact(after))
}

func TestNoisyAnalyzerRaisesTheFloor(t *testing.T) {
	t.Parallel()
	want := inBand()
	want.Span = units.Span{From: 900 * units.MHz, To: 930 * units.MHz}
	for fault, floor := range map[string]float64{"noisy-analyzer:0": -130, "noisy-analyzer:15dB": -115, "noisy-analyzer": -90} {
		trace := sweep(t, openFaulty(t, "", patient, fault, "silent"), want)
		assert.InDelta(t, floor, meanLevel(trace.Levels)-10*math.Log10(1.057e5), 0.1, "dBm/Hz at 20 dB of attenuation")
	}
}

func TestLowTOIFillsTheStopBand(t *testing.T) {
	t.Parallel()
	want := gated()
	want.Span, want.Attenuation = units.Span{From: 125 * units.MHz, To: 150 * units.MHz}, 10
	good := sweep(t, openFaulty(t, "", patient), want)
	poor := sweep(t, openFaulty(t, "", patient, "low-toi"), want)
	assert.Greater(t, meanLevel(poor.Levels), meanLevel(good.Levels)+10)
}

// A trace that comes through a flaky link is the right one, or there is none.
func TestAFlakyLinkNeverGivesAWrongTrace(t *testing.T) {
	t.Parallel()
	seeds := testkit.Size(7, 280)
	models, transports := sim.Models(), []string{"socket", "vxi11", "hislip", "prologix"}
	good, tried := 0, 0
	for seed := range seeds {
		config := sim.Config{Model: models[seed%7], Transport: transports[seed%4], Seed: uint64(seed), FarEndSilent: true, Faults: []string{"flaky"}}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			tried += 10
			analyzer, err := instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{
				Address: startBench(t, config).AnalyzerAddress(), SCPI: scpi.Options{Timeout: hasty.Timeout},
			})
			if err != nil {
				t.Log(err)
				return
			}
			defer func() { _ = analyzer.Close() }() // it may be struck too
			for i := range 10 {
				// Neighbouring sweeps differ by 5 dB, so that a stale trace would show.
				want := inBand()
				want.RBW, want.Time = []units.Hz{100 * units.KHz, 300 * units.KHz}[i%2], 300*time.Millisecond
				trace, err := analyzer.Sweep(t.Context(), want)
				if err != nil {
					t.Log(err)
					continue
				}
				assert.Equal(t, want.RBW, trace.Settings.RBW)
				assertTrue(t, analyzer, trace)
				good++
			}
		})
	}
	t.Logf("%d of %d sweeps gave a trace", good, tried)
	assert.Greater(t, good, tried*8/10)
}
