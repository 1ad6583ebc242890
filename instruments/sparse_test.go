package instruments_test

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/wire"
	"psdbench/scpi"
	"psdbench/units"
)

// These tests are of instruments that know less, or say less, than the simulated ones.

type forwarder = func(string) wire.Reply

func text(reply string) wire.Reply { return wire.Reply{Data: []byte(reply)} }

func TestAnOffsetThatCannotBeClearedEndsTheMeasurement(t *testing.T) {
	t.Parallel()
	for refusal, refused := range map[string]bool{`-221,"Settings conflict"`: true, `-113,"Undefined header"`: false} {
		p := newTap(t, sim.Config{})
		var pending atomic.Bool
		p.bendWith(func(message string, forward forwarder) wire.Reply {
			switch {
			case message == "CORR:SA:GAIN 0":
				pending.Store(true)
				return wire.Reply{}
			case message == "SYST:ERR?" && pending.Swap(false):
				return text(refusal)
			case message == "CORR:SA:GAIN?":
				return text("10")
			}
			return forward(message)
		})
		err := measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: patient}, inBand())
		if refused {
			assert.ErrorContains(t, err, `CORR:SA:GAIN? reads "10"`)
		} else {
			assert.NoError(t, err, "a setting that does not exist is not asked for")
		}
	}
}

func TestIgnoredQueriesDoNotEndTheReadBacks(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	p.bendWith(func(message string, forward forwarder) wire.Reply {
		switch {
		case strings.HasPrefix(message, "CORR:"):
			return wire.Reply{}
		case strings.HasSuffix(message, "OFFS?"), message == "TRAC:TYPE?", message == "BAND:TYPE?", message == "SWE:TYPE?":
			return text("-10") // several, in case a busy machine delays one
		}
		return forward(message)
	})
	assert.ErrorContains(t, measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: hasty}, inBand()), `reads "-10"`)
}

func TestFillersForUnknownQueriesAreNotAnswers(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ model, query, filler, queues string }{
		{"keysight", "SWE:TYPE?", "0", "NO:SUCH"},
		{"keysight", "SWE:TYPE?", "", "NO:SUCH"},
		{"keysight", "STAT:QUES:INT:COND?", "0", "NO:SUCH"},
		{"rs-fsv", "INP:IMP?", "0", "*WAI"},
		{"siglent", "SYST:ERR?", "", "*WAI"},
	} {
		p := newTap(t, sim.Config{Model: c.model})
		p.bendWith(func(message string, forward forwarder) wire.Reply {
			if message != c.query {
				return forward(message)
			}
			forward(c.queues)
			return text(c.filler + " ")
		})
		assert.NoError(t, measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: patient}, inBand()), c)
	}
}

func TestZeroSpanIsOfferedOnlyIfItIsTaken(t *testing.T) {
	t.Parallel()
	for _, ignored := range []string{`^FREQ:SPAN 0$`, `^FREQ:(SPAN|CENT)`} {
		p, pattern := newTap(t, sim.Config{Model: "rigol-dsa", FarEndSilent: true}), regexp.MustCompile(ignored)
		p.bendWith(func(message string, forward forwarder) wire.Reply {
			if pattern.MatchString(message) {
				assert.False(t, scpi.IsQuery(message), "an unanswered %s would kill a DSA815's socket", message)
				return wire.Reply{}
			}
			return forward(message)
		})
		analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
		assert.False(t, analyzer.Capabilities().ZeroSpan, ignored)
		assertTrue(t, analyzer, sweep(t, analyzer, inBand()))
	}
}

func TestAnIdentityInAnotherFormNeedsOnlyADriver(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	p.answer("*IDN?", "Bench analyzer 2")
	config := instruments.AnalyzerConfig{Address: p.address, SCPI: patient}
	require.ErrorContains(t, measure(t, config, inBand()), "no driver knows")
	config.Driver = "keysight"
	assert.Equal(t, "Bench analyzer 2", open(t, config).Identity().Model)
}

func TestAMissingQueryIsWaitedForTwice(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	p.answer("UNIT:POW?", "")
	err := measure(t, instruments.AnalyzerConfig{Address: p.address, SCPI: hasty}, inBand())
	require.ErrorContains(t, err, "the driver fits the model")
	assert.Len(t, slices.DeleteFunc(p.take(), func(m string) bool { return m != "UNIT:POW?" }), 2)
}

// fallSilent makes the analyzer say nothing from its next sweep on, though it still obeys.
func fallSilent(p *tap, then func()) {
	var silent atomic.Bool
	p.bendWith(func(message string, forward forwarder) wire.Reply {
		if strings.HasPrefix(message, "INIT;") {
			silent.Store(true)
			then()
		}
		if silent.Load() && scpi.IsQuery(message) {
			return wire.Reply{}
		}
		return forward(message)
	})
}

func TestAnAnalyzerThatIsSilentWhileSweepingIsStillMadeSafe(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, DCCoupling: true})
	ctx, cancel := context.WithCancel(t.Context())
	fallSilent(p, cancel)
	_, err := analyzer.Sweep(ctx, inBand())
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorContains(t, analyzer.Close(), "has been sent the commands")
	assert.Eventually(t, func() bool {
		state, _ := p.session.Query(t.Context(), "INP:COUP?;:POW:ATT?") // an error is not the state
		return state == "AC;7.00000000000E+01"
	}, patient.Timeout, 10*time.Millisecond)
}

func TestADeadAnalyzerIsGivenUpAfterTwoReconnections(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{})
	analyzer, err := instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: p.address, SCPI: hasty})
	require.NoError(t, err)
	fallSilent(p, func() { p.take() })
	_, err = analyzer.Sweep(t.Context(), quickly(gated()))
	require.ErrorIs(t, err, scpi.ErrTimeout)
	assert.Regexp(t, "did not end.*has not recovered.*power and cable", err.Error())
	assert.Equal(t, []string{"*IDN?", "*IDN?"}, p.take())
	p.bendWith(nil)
	assert.NoError(t, analyzer.Close())
}

func TestALineSimulatorNeedsOneWayToConfirmTheLoop(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		model, cable, ignores string
		feet                  units.Metres // zero for an error
	}{
		{"400", "26AWG", `^:SET.*\?`, 4010},
		{"6100", "fitted", `^\*ESR`, 4000},
		{"6100", "fitted", `^\*`, 4000},
		{"400", "26AWG", `^(\*ESR|:SET.*\?)`, 0},
		{"400", "26AWG", `^:SET:CHAN:LINE`, 0},
		{"6100", "fitted", `^:SET.*\?`, 0},
	} {
		t.Run(c.model+c.ignores, func(t *testing.T) {
			t.Parallel()
			address := serve(t, wire.Config{}, &fakeLine{model: c.model, ignores: regexp.MustCompile(c.ignores)})
			simulator, err := instruments.OpenLineSimulator(t.Context(), instruments.LineSimulatorConfig{Address: address, Driver: "dls" + c.model, SCPI: hasty})
			require.NoError(t, err)
			got, err := simulator.Set(t.Context(), instruments.Loop{Cable: c.cable, Length: 4010 * units.Foot})
			assert.Equal(t, c.feet == 0, err != nil, err)
			assert.InDelta(t, float64(c.feet*units.Foot), float64(got.Length), 1e-9)
			assert.NoError(t, simulator.Close())
		})
	}
}

func TestAnUnnamedTelebyteIsNotAskedOverAndOver(t *testing.T) {
	t.Parallel()
	fake := &fakeLine{model: "458"}
	_, err := instruments.OpenLineSimulator(t.Context(), instruments.LineSimulatorConfig{Address: serve(t, wire.Config{}, fake), SCPI: patient})
	require.ErrorContains(t, err, "telebyte458")
	assert.Len(t, fake.sent(), 2)
}

func TestALineSimulatorThatIsSwitchedOffDoesNotOpen(t *testing.T) {
	t.Parallel()
	for _, driver := range []string{"dls400", "telebyte458"} {
		t.Run(driver, func(t *testing.T) {
			t.Parallel()
			address := serve(t, wire.Config{}, &fakeLine{ignores: regexp.MustCompile("")})
			_, err := instruments.OpenLineSimulator(t.Context(), instruments.LineSimulatorConfig{Address: address, Driver: driver, SCPI: hasty})
			require.ErrorIs(t, err, scpi.ErrTimeout)
			assert.ErrorContains(t, err, "power and cable")
		})
	}
}

func TestATraceThatWasNotSweptIsNotAReading(t *testing.T) {
	t.Parallel()
	p := newTap(t, sim.Config{Model: "siglent"})
	analyzer := open(t, instruments.AnalyzerConfig{Address: p.address})
	p.answer("TRAC? 1", strings.Repeat("-80,", 700)+strings.Repeat("-200.00,", 51))
	levels := sweep(t, analyzer, inBand()).Levels
	assert.Equal(t, 700, slices.IndexFunc(levels, func(level units.DBm) bool { return math.IsNaN(float64(level)) }))

	other := inBand()
	other.Span.To += units.MHz
	_, err := analyzer.Sweep(t.Context(), other)
	require.ErrorContains(t, err, "still that of 40 MHz to 70 MHz")

	p.answer("TRAC? 1", strings.Repeat("0,", 751))
	_, err = analyzer.Sweep(t.Context(), other)
	require.ErrorContains(t, err, "all zeros")

	p.answer("TRAC? 1", strings.Repeat("-80,", 751))
	sweep(t, analyzer, inBand())
	sweep(t, analyzer, other) // a level floor may look the same anywhere
}
