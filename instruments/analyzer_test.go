package instruments_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/wire"
	"psdbench/units"
)

func TestEachModelIsRecognisedAndKeepsItsPromises(t *testing.T) {
	t.Parallel()
	for _, model := range sim.Models() {
		t.Run(model, func(t *testing.T) {
			bench := startBench(t, sim.Config{Model: model})
			log := new(recorder)
			analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), Log: logTo(log)})
			assert.True(t, analyzer.Identity().Simulated)
			assert.Contains(t, log.String(), `"driver":"`+model+`"`)
			assert.NotContains(t, log.String(), "going on without", "the driver sends a command that the model lacks")
			assert.NotContains(t, log.String(), "does not answer")

			nominal, err := instruments.NominalCapabilities(model, false)
			require.NoError(t, err)
			caps := analyzer.Capabilities()
			if model == "keysight" {
				nominal.MaxPoints = 40001
			}
			assert.Equal(t, nominal, caps)

			for _, rbw := range caps.RBWs {
				want := inBand()
				want.RBW, want.Span.To, want.Time = rbw, want.Span.From+100*rbw, 200*time.Second
				want.Points, want.Attenuation, want.Preamp = caps.MinPoints, caps.MaxAttenuation-caps.AttenuationStep, true
				before := bench.Elapsed()
				trace := sweep(t, analyzer, want)
				assert.Equal(t, want, trace.Settings)
				assert.GreaterOrEqual(t, trace.VBW, 3*rbw)
				assert.Equal(t, want.Time+caps.SetupTime, bench.Elapsed()-before)
			}
			want := inBand()
			want.Points = caps.MaxPoints
			assert.Len(t, sweep(t, analyzer, want).Levels, caps.MaxPoints)
		})
	}
}

func TestWhatTheLastUserLeftDoesNotShiftLevels(t *testing.T) {
	t.Parallel()
	for _, model := range sim.Models() {
		t.Run(model, func(t *testing.T) {
			bench := startBench(t, sim.Config{Model: model, FarEndSilent: true, Faults: []string{"front-panel", "old-errors"}})
			log := new(recorder)
			analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), Log: logTo(log)})
			assertTrue(t, analyzer, sweep(t, analyzer, inBand()))
			assert.Equal(t, 3, strings.Count(log.String(), "cleared an old error"))
		})
	}
}

func TestFirmwareWithOnlyTheBasicCommandsWorks(t *testing.T) {
	t.Parallel()
	for _, model := range sim.Models() {
		t.Run(model, func(t *testing.T) {
			bench := startBench(t, sim.Config{Model: model, FarEndSilent: true, Faults: []string{"old-firmware", "no-preamp"}})
			log := new(recorder)
			analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), Log: logTo(log)})
			caps := analyzer.Capabilities()
			assert.False(t, caps.ZeroSpan || caps.BurstGate)
			assert.Zero(t, caps.PreampGain)
			want := inBand()
			if caps.Gate {
				want = gated()
			}
			want.Preamp = true
			trace := sweep(t, analyzer, want)
			assert.False(t, trace.Settings.Preamp)
			assertTrue(t, analyzer, trace)
			assert.NotContains(t, log.String(), "does not answer", "a rejected command must not be followed by its query")
			assert.NoError(t, analyzer.Close())
		})
	}
}

func TestAnAnalyzerThatIgnoresWhatItDoesNotKnowWorks(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{FarEndSilent: true})
	p.bendWith(func(message string, forward func(string) wire.Reply) wire.Reply {
		for _, unknown := range []string{"CORR:", "OFFS", "TRAC:TYPE", "SWE:TYPE", "TRIG:", "MAX", "INST"} {
			if strings.Contains(message, unknown) {
				return wire.Reply{}
			}
		}
		return forward(message)
	})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, SCPI: hasty})
	assertTrue(t, analyzer, sweep(t, analyzer, gated()))
	assert.False(t, analyzer.Capabilities().ZeroSpan)
}

func TestCouplingIsDCOnlyIfAllowed(t *testing.T) {
	t.Parallel()
	low := inBand()
	low.Span = units.Span{From: 3 * units.MHz, To: 4 * units.MHz}

	p := newTap(t, sim.Config{FarEndSilent: true})
	ac := open(t, instruments.AnalyzerConfig{Address: p.address})
	trace := sweep(t, ac, low)
	assert.False(t, trace.DCCoupled)
	assert.Equal(t, 10*units.MHz, ac.Capabilities().ReadsLowBelow)
	assert.Less(t, linePSD(ac, trace, trace.Levels), truePSD(low.Span)-0.5)
	require.NoError(t, ac.Close())
	assert.NotContains(t, p.take(), "INP:COUP DC")

	dc := open(t, instruments.AnalyzerConfig{Address: p.address, DCCoupling: true})
	trace = sweep(t, dc, low)
	assert.True(t, trace.DCCoupled)
	assert.Zero(t, dc.Capabilities().ReadsLowBelow)
	assertTrue(t, dc, trace)
}

func TestOnlyChangesAreSent(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
	want := gated()
	sweep(t, analyzer, want)
	commands := func() []string {
		p.take()
		assert.Equal(t, want, sweep(t, analyzer, want).Settings)
		return slices.DeleteFunc(p.take(), func(message string) bool { return strings.Contains(message, "?") })
	}
	assert.Empty(t, commands())
	want.Span = units.Span{From: 80 * units.MHz, To: 90 * units.MHz}
	assert.Equal(t, []string{"FREQ:STOP 90000000", "FREQ:STAR 80000000"}, commands())
	want.Span = units.Span{From: 20 * units.MHz, To: 30 * units.MHz}
	assert.Equal(t, []string{"FREQ:STAR 20000000", "FREQ:STOP 30000000"}, commands())
	want.RBW = 3 * units.KHz
	assert.Equal(t, []string{"BAND:RES 3000", "BAND:VID 10000"}, commands())
}

func TestASweepIsNeverFasterThanItsFilter(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
	want := quickly(inBand())
	want.RBW = 10 * units.KHz
	assert.Equal(t, 375*time.Millisecond, sweep(t, analyzer, want).Settings.Time, "1.25 · 30 MHz / (10 kHz)²")
	want.RBW = units.MHz
	assert.Equal(t, want.Time, sweep(t, analyzer, want).Settings.Time)
}

func TestZeroSpanShowsTheFrame(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		model   string
		trigger instruments.Trigger
	}{{"keysight", instruments.External}, {"keysight", instruments.Burst}, {"rs-fsv", instruments.External}} {
		t.Run(c.model+"/"+string(c.trigger), func(t *testing.T) {
			bench := startBench(t, sim.Config{Model: c.model, FarEndSilent: true})
			analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
			want := instruments.Settings{
				Span: units.Span{From: 50 * units.MHz, To: 50 * units.MHz}, Points: 751, RBW: units.MHz,
				Time: 750 * time.Microsecond, Attenuation: 20, Trigger: c.trigger,
			}
			if c.trigger == instruments.Burst {
				want.TriggerLevel = -20
			}
			spectrum := gated()
			spectrum.Trigger, spectrum.TriggerLevel = want.Trigger, want.TriggerLevel
			for range 2 {
				trace := sweep(t, analyzer, want)
				assert.Equal(t, want, trace.Settings)
				assert.Greater(t, meanLevel(trace.Levels[10:570]), meanLevel(trace.Levels[600:740])+30)
				trace = sweep(t, analyzer, spectrum)
				assert.Equal(t, spectrum, trace.Settings)
				assertTrue(t, analyzer, trace)
			}
		})
	}
}

func TestZeroSpanMayBeShorterThanTheShortestSweep(t *testing.T) {
	t.Parallel()
	for _, model := range sim.Models() {
		analyzer := open(t, instruments.AnalyzerConfig{Address: startBench(t, sim.Config{Model: model}).AnalyzerAddress()})
		want := inBand()
		want.Span.To, want.Time = want.Span.From, 950*time.Microsecond
		assert.Equal(t, want.Time, sweep(t, analyzer, want).Settings.Time, model)
	}
}

func TestOverloadIsFlagged(t *testing.T) {
	t.Parallel()
	for _, model := range []string{"keysight", "rs-fsw"} {
		bench := startBench(t, sim.Config{Model: model})
		analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
		want := inBand()
		want.Attenuation, want.Preamp = 0, true
		assert.True(t, sweep(t, analyzer, want).Overloaded, model)
		assert.False(t, sweep(t, analyzer, inBand()).Overloaded, model)
	}
}

func TestSweepsThatCannotBeMadeAreRefusedUnsent(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{Model: "rigol-dsa"})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
	p.take()
	_, err := analyzer.Sweep(t.Context(), gated())
	require.ErrorIs(t, err, instruments.ErrUnsupported)
	for _, spoil := range []func(*instruments.Settings){
		func(s *instruments.Settings) { s.Span.To = 0 },
		func(s *instruments.Settings) { s.RBW = 0 },
		func(s *instruments.Settings) { s.Points = 0 },
		func(s *instruments.Settings) { s.Attenuation = units.DB(math.NaN()) },
		func(s *instruments.Settings) { s.Trigger = "video" },
	} {
		want := inBand()
		spoil(&want)
		_, err := analyzer.Sweep(t.Context(), want)
		require.Error(t, err)
	}
	assert.Empty(t, p.take())
}

func TestUnknownAnalyzerNeedsADriverByName(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{FarEndSilent: true})
	p.answer("*IDN?", "Acme,SA-1,42,1.0")
	_, err := instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: p.address, SCPI: patient})
	require.ErrorContains(t, err, `no driver knows the analyzer "Acme SA-1"`)
	assert.Equal(t, []string{"*IDN?"}, p.take(), "an unknown instrument is left alone")

	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, Driver: "Keysight"})
	assert.Equal(t, instruments.Identity{Maker: "Acme", Model: "SA-1", Serial: "42", Firmware: "1.0"}, analyzer.Identity())
	assertTrue(t, analyzer, sweep(t, analyzer, inBand()))

	_, err = instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: p.address, Driver: "acme"})
	assert.ErrorContains(t, err, "choose from keysight, rs-fsv")
	_, err = instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: p.address, Map: &instruments.AnalyzerMap{}})
	assert.ErrorContains(t, err, "the command map needs")
}

func TestSiglentIsGivenItsSweepTime(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{Model: "siglent"})
	p.answer("*IDN?", "Siglent Technologies,SSA3021X,SSA3XABC,1.2.9")
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
	want := inBand()
	want.Time = 300 * time.Millisecond
	began := time.Now()
	sweep(t, analyzer, want)
	assert.GreaterOrEqual(t, time.Since(began), want.Time, "*OPC? answered at once")
}

func TestCloseLeavesASafeStateEvenAfterCancellation(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{RealTime: true})
	analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true})
	want := gated()
	want.Attenuation, want.Preamp, want.Time = 0, true, time.Hour
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for bench.Elapsed() == 0 && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	_, err := analyzer.Sweep(ctx, want)
	require.ErrorIs(t, err, context.Canceled)
	require.NoError(t, analyzer.Close())
	require.NoError(t, analyzer.Close())

	state := query(t, connect(t, bench.AnalyzerAddress()), "STAT:OPER:COND?;:SWE:EGAT?;:TRIG:SOUR?;:INP:COUP?;:POW:GAIN?;ATT?;:SYST:ERR?")
	assert.Equal(t, `0;0;IMM;AC;0;7.00000000000E+01;+0,"No error"`, state)
	_, err = analyzer.Sweep(t.Context(), want)
	assert.ErrorContains(t, err, "closed")
}

type sender interface {
	Send(ctx context.Context, message string) (string, error)
}

func TestAUsersMessageCannotSpoilTheNextSweep(t *testing.T) {
	t.Parallel()
	bench := startBench(t, sim.Config{FarEndSilent: true})
	analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
	sweep(t, analyzer, gated())
	send := analyzer.(sender).Send
	reply, err := send(t.Context(), "DISP:WIND:TRAC:Y:RLEV:OFFS -20;:AVER:TYPE LOG;:SWE:EGAT:LENG 700us;:SWE:POIN?")
	require.NoError(t, err)
	assert.Equal(t, "601", reply)
	_, err = send(t.Context(), "NO:SUCH 1")
	require.ErrorContains(t, err, "-113")
	assertTrue(t, analyzer, sweep(t, analyzer, gated()))
}

func BenchmarkSweep(b *testing.B) {
	bench := startBench(b, sim.Config{})
	analyzer := open(b, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
	want := gated()
	want.Points = 101
	for i := 0; b.Loop(); i++ {
		want.Span.From = units.Hz(20+i%50) * units.MHz
		want.Span.To = want.Span.From + 5*units.MHz
		sweep(b, analyzer, want)
	}
}
