package analysis_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

var inBandAndPower = analysis.Options{Only: []masks.Kind{masks.InBand, masks.Power}}

// rows is one trace for each row of Table 8-1, from its first centre frequency to its last.
func rows(psd shape, inBandStep units.Hz) []analysis.Capture {
	return []analysis.Capture{
		trace(5*kHz, 19*kHz, kHz, kHz, psd), trace(30*kHz, 1990*kHz, 10*kHz, 10*kHz, psd),
		trace(2.5*mHz, 29.5*mHz, inBandStep, mHz, psd), trace(30.5*mHz, 105.5*mHz, inBandStep, mHz, psd),
		trace(106.1*mHz, 300*mHz, 100*kHz, 100*kHz, psd),
	}
}

func wholeBand(f units.Hz) float64 { return with(quiet, 2*mHz, 106*mHz, -78)(f) }

func TestEachRowReadsAlikeHoweverItWasSaved(t *testing.T) {
	spec := build(t, plain)
	withoutRBW := func(all []analysis.Capture) []analysis.Capture {
		for i := range all {
			all[i].RBW = 0
		}
		return all
	}
	oneFile := func(all []analysis.Capture) []analysis.Capture {
		one := analysis.Capture{Density: true}
		for _, c := range all {
			one.Freq, one.Level = append(one.Freq, c.Freq...), append(one.Level, c.Level...)
		}
		return []analysis.Capture{one}
	}
	for name, save := range map[string]func([]analysis.Capture) []analysis.Capture{
		"a file a row": slices.Clone[[]analysis.Capture], "no RBW": withoutRBW, "one file": oneFile,
	} {
		r := judge(t, spec, analysis.Options{}, save(rows(wholeBand, mHz))...)
		assert.Equal(t, analysis.Pass, r.Verdict, name)
		assert.InDelta(t, -78+decibels(104e6), float64(*checkAt(t, r, masks.Power, 10*mHz).Power), 0.001, name)
		for at, limit := range map[units.Hz]float64{
			19 * kHz: -92.5 - 7.5*math.Log(18.5/4)/math.Log(5), 30 * kHz: -100, 2.5 * mHz: -65,
			105.5 * mHz: -73 - 3*75.0/76, 106.1 * mHz: -76 - 24*0.05/20, 300 * mHz: -100,
		} {
			for over, want := range map[float64]analysis.Verdict{-0.01: analysis.Pass, 0.05: analysis.Fail} {
				r := judge(t, spec, analysis.Options{Skip: []masks.Kind{masks.Power}}, save(rows(with(wholeBand, at, at, limit+over), mHz))...)
				assert.Equal(t, want, r.Verdict, "%s: %g dB over at %v", name, over, at)
			}
		}
	}
}

func TestPowerReachesHalfAnRBWBeyondATrace(t *testing.T) {
	r := judge(t, build(t, plain), inBandAndPower, rows(wholeBand, 100*kHz)...)
	assert.Equal(t, analysis.Pass, r.Verdict)
	assert.InDelta(t, -78+decibels(104e6), float64(*checkAt(t, r, masks.Power, 10*mHz).Power), 0.001)

	short := judge(t, build(t, plain), inBandAndPower, trace(2.6*mHz, 106*mHz, 100*kHz, mHz, wholeBand))
	assert.Contains(t, checkAt(t, short, masks.Power, 10*mHz).Reason, "Not measured from 2 MHz to 2.1 MHz")
}

func TestPowerAllowsForEachTracesDetector(t *testing.T) {
	// −76.4 dBm/Hz is 0.23 dB under the limit. A log average over 26 of the 104 MHz may hide 0.78 dB.
	flat := func(units.Hz) float64 { return -76.4 }
	for detector, want := range map[analysis.Detector]analysis.Verdict{
		analysis.RMS: analysis.Pass, analysis.LogAverage: analysis.Inconclusive, analysis.Minimum: analysis.Inconclusive,
	} {
		part := trace(2.5*mHz, 27.5*mHz, mHz, mHz, flat)
		part.Detector = detector
		r := judge(t, build(t, plain), analysis.Options{Only: []masks.Kind{masks.Power}}, part, trace(28.5*mHz, 105.5*mHz, mHz, mHz, flat))
		if assert.Equal(t, want, r.Verdict, detector); want != analysis.Pass {
			assert.Contains(t, r.Checks[0].Reason, string(detector))
		}
	}
}

func TestTracesOfDifferentResolutionsAreJoined(t *testing.T) {
	spec := build(t, plain)
	for _, c := range []struct{ below, above, start units.Hz }{
		{10 * kHz, 100 * kHz, 50 * mHz}, {10 * kHz, 100 * kHz, 50.1 * mHz}, {100 * kHz, 10 * kHz, 50.1 * mHz}, {10 * kHz, 30 * kHz, 49.9 * mHz},
	} {
		pair := func(psd shape) []analysis.Capture {
			return []analysis.Capture{trace(2*mHz, 50*mHz, c.below, c.below, psd), trace(c.start, 107*mHz, c.above, c.above, psd)}
		}
		r := judge(t, spec, inBandAndPower, pair(wholeBand)...)
		assert.Equal(t, analysis.Pass, r.Verdict, c)
		assert.InDelta(t, -78+decibels(104e6), float64(*checkAt(t, r, masks.Power, 10*mHz).Power), 0.001, c)
		assert.Equal(t, analysis.Fail, judge(t, spec, inBandAndPower, pair(with(wholeBand, 49.4*mHz, 50.6*mHz, -73.6))...).Verdict, c)
	}
	apart := judge(t, spec, inBandAndPower, trace(2*mHz, 50*mHz, 10*kHz, 10*kHz, wholeBand), trace(50.2*mHz, 107*mHz, 100*kHz, 100*kHz, wholeBand))
	assert.Equal(t, analysis.Inconclusive, apart.Verdict)
}

func TestASeamDoesNotThinAPoint(t *testing.T) {
	// The first point of the second trace is a tenth of the window.
	r := judge(t, build(t, plain), inBandAndPower,
		trace(2*mHz, 50*mHz, 10*kHz, 10*kHz, wholeBand), trace(50*mHz, 107*mHz, 100*kHz, 10*kHz, with(wholeBand, 50*mHz, 50*mHz, -63)))
	c := checkAt(t, r, masks.InBand, 50*mHz)
	assert.Equal(t, analysis.Fail, c.Verdict)
	assert.InDelta(t, -73.78-decibels(0.1*linear(-63)+0.9*linear(-78)), float64(*c.WorstMargin), 0.02)
}

func TestACoarseFailureStandsUnlessAFineTraceHoldsItsWindow(t *testing.T) {
	coarse := trace(2*mHz, 106*mHz, 500*kHz, mHz, with(wholeBand, 62*mHz, 62*mHz, -72))
	for end, want := range map[units.Hz]analysis.Verdict{62.4 * mHz: analysis.Fail, 63 * mHz: analysis.Pass} {
		assert.Equal(t, want, judge(t, build(t, plain), inBandAndPower, coarse, trace(58*mHz, end, 10*kHz, 10*kHz, wholeBand)).Verdict, end)
	}
}

func TestACellAcrossTheStepIsNoFailure(t *testing.T) {
	spec, opts := build(t, plain), analysis.Options{Only: []masks.Kind{masks.InBand}}
	// 0.3 dB under both sides, so that the point at 30 MHz is the mean of the two.
	under := with(with(with(wholeBand, 2*mHz, 30*mHz, -65.3), 30*mHz, 32*mHz, -73.4), 30*mHz, 30*mHz, -67.7)
	for step, want := range map[units.Hz]analysis.Verdict{mHz: analysis.Pass, 500 * kHz: analysis.Inconclusive, 100 * kHz: analysis.Inconclusive, 10 * kHz: analysis.Pass} {
		for _, rbw := range []units.Hz{0, step / 10} {
			assert.Equal(t, want, judge(t, spec, opts, trace(mHz, 107*mHz, step, rbw, under)).Verdict, "step %v, RBW %v", step, rbw)
			spur := trace(mHz, 107*mHz, step, rbw, with(under, 30*mHz, 30*mHz, -30))
			assert.Equal(t, analysis.Fail, judge(t, spec, opts, spur).Verdict, "step %v, RBW %v", step, rbw)
		}
	}
}

// However a spectrum is cut into files and grids, a flat level reads true, a spur fails, and a hole does not pass.
func TestRandomPatchworks(t *testing.T) {
	spec := build(t, plain)
	random := rand.New(rand.NewPCG(5, 6))
	steps := []units.Hz{7300, 10 * kHz, 25 * kHz, 100 * kHz, 330 * kHz, mHz}
	flat := func(units.Hz) float64 { return -78 }
	for range 150 {
		var all []analysis.Capture
		about := ""
		for at := mHz; at < 107*mHz; {
			step := steps[random.IntN(len(steps))]
			if len(all) > 0 {
				at += step * units.Hz(random.Float64())
			}
			c := trace(at, at+500*kHz+step*units.Hz(4+random.IntN(300)), step, step*units.Hz(random.IntN(2)), flat)
			about += fmt.Sprintf("%v by %v at %v; ", at, step, c.RBW)
			if last := len(all) - 1; last >= 0 && all[last].RBW == 0 && c.RBW == 0 && random.IntN(2) == 0 {
				all[last].Freq, all[last].Level = append(all[last].Freq, c.Freq...), append(all[last].Level, c.Level...)
				about += "(joined) "
			} else {
				all = append(all, c)
			}
			at = c.Freq[len(c.Freq)-1]
		}
		r := judge(t, spec, inBandAndPower, all...)
		require.Equal(t, analysis.Pass, r.Verdict, "%s\n%s|%s|%s", about, r.Checks[0].Reason, r.Checks[1].Reason, r.Checks[2].Reason)
		require.InDelta(t, 13, float64(*r.Checks[0].WorstMargin), 1e-6, about)
		require.InDelta(t, -78+decibels(104e6), float64(*r.Checks[2].Power), 0.001, about)

		c := all[random.IntN(len(all))]
		i := []int{0, len(c.Freq) - 1, random.IntN(len(c.Freq))}[random.IntN(3)]
		if f := c.Freq[i]; f > 2.5*mHz && f < 29.5*mHz || f > 30.5*mHz && f < 105.5*mHz {
			c.Level[i] = -30
			require.Equal(t, analysis.Fail, checkAt(t, judge(t, spec, inBandAndPower, all...), masks.InBand, f).Verdict, "at %v: %s", f, about)
			if c.Level[i] = units.DBm(math.NaN()); i > 0 && i < len(c.Freq)-1 && c.Freq[len(c.Freq)-1]-f > mHz && f-c.Freq[0] > mHz {
				require.Equal(t, analysis.Inconclusive, judge(t, spec, inBandAndPower, all...).Verdict, "at %v: %s", f, about)
			}
		}
	}
}

func TestRoomBetweenTwoTracesServesOnlyWhatTheCoarserCould(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300"}})
	notched := with(wholeBand, 6.9*mHz, 7.4*mHz, -120)
	r := judge(t, spec, analysis.Options{}, trace(2.3*mHz, 6.3*mHz, mHz, 0, notched), trace(7.2*mHz, 107*mHz, 10*kHz, 0, notched))
	assert.Equal(t, analysis.Inconclusive, checkAt(t, r, masks.NotchN, 7*mHz).Verdict)
}

func TestPartOfAWindowCanFailButNotPass(t *testing.T) {
	// A close-up of a spur is narrower than the window, and the coarse trace has missed it.
	coarse := trace(2*mHz, 106*mHz, 500*kHz, mHz, wholeBand)
	closeUp := func(level float64) analysis.Capture {
		return trace(9.9*mHz, 10.09*mHz, 10*kHz, 10*kHz, with(wholeBand, 10*mHz, 10*mHz, level))
	}
	c := checkAt(t, judge(t, build(t, plain), inBandAndPower, coarse, closeUp(-44)), masks.InBand, 10*mHz)
	assert.Equal(t, analysis.Fail, c.Verdict)
	assert.InDelta(t, -65-decibels((linear(-44)+19*linear(-78))/100), float64(*c.WorstMargin), 1e-6)
	assert.Equal(t, analysis.Inconclusive, judge(t, build(t, plain), inBandAndPower, closeUp(-46)).Verdict)
}

func TestAGapNamesTheResolutionThere(t *testing.T) {
	c, coarse := trace(10*kHz, 150*mHz, 10*kHz, 0, quiet), trace(151*mHz, 301*mHz, mHz, 0, quiet)
	c.Freq, c.Level = append(c.Freq, coarse.Freq...), append(c.Level, coarse.Level...)
	assert.Contains(t, checkAt(t, judge(t, build(t, plain), analysis.Options{}, c), masks.HighBand, 200*mHz).Reason, "resolves 1 MHz")
}

func TestNoiseIsNotAWeakTransmitter(t *testing.T) {
	for name, c := range map[string]struct {
		line        masks.Line
		noise, weak float64
	}{
		"212a":      {masks.Line{Profile: "212a"}, -103, -90},
		"low power": {masks.Line{Profile: "106a", MaxPower: new(units.DBm(-20))}, -120, -102},
	} {
		spec, silent := build(t, c.line), func(units.Hz) float64 { return c.noise }
		assert.Contains(t, judge(t, spec, analysis.Options{}, everything(silent)...).Reason, "No signal", name)
		assert.Equal(t, analysis.Pass, judge(t, spec, analysis.Options{}, everything(with(silent, 3*mHz, 100*mHz, c.weak))...).Verdict, name)
	}
}
