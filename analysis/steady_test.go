package analysis_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

func TestAFinerTraceDoesNotUndoAPlainExceedance(t *testing.T) {
	for level, want := range map[float64]analysis.Verdict{-98: analysis.Pass, -90: analysis.Inconclusive} {
		coarse := trace(106*mHz, 300*mHz, 100*kHz, 100*kHz, with(quiet, 200*mHz, 200*mHz, level))
		r := judge(t, build(t, plain), analysis.Options{}, append(everything(quiet), coarse)...)
		if assert.Equal(t, want, r.Verdict, level); want != analysis.Pass {
			assert.Contains(t, checkAt(t, r, masks.HighBand, 200*mHz).Reason, "10.00 dB over the limit, and a finer trace does not show it")
		}
	}
}

func TestEverySavedSubframeTraceIsCompared(t *testing.T) {
	spec, opts := build(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}), analysis.Options{Only: []masks.Kind{masks.FDXEqual}}
	flat := func(units.Hz) float64 { return -86 }
	of := func(subframe masks.Subframe, detector analysis.Detector, psd shape) analysis.Capture {
		c := trace(mHz, 425*mHz, 100*kHz, mHz, psd)
		c.Subframe, c.Detector = subframe, detector
		return c
	}
	fds, fus := of(masks.FDS, analysis.RMS, flat), of(masks.FUS, analysis.UnknownDetector, flat)
	// It lies between the multiples of half an MBW.
	unequal := with(flat, 100.2*mHz, 100.3*mHz, -84.5)
	assert.Equal(t, analysis.Pass, judge(t, spec, opts, fds, fus).Verdict)
	assert.Equal(t, analysis.Fail, judge(t, spec, opts, fds, fus, of(masks.FUS, analysis.RMS, unequal)).Verdict)
	assert.Equal(t, analysis.Inconclusive, judge(t, spec, opts, fds, of(masks.FUS, analysis.LogAverage, flat)).Verdict)
}

func TestTheEdgeOfAGuardBandIsNamed(t *testing.T) {
	// The guard band is 0.6 dB, and the reading's own bound about 0.02 dB.
	c := trace(2.5*mHz, 105.5*mHz, mHz, mHz, func(units.Hz) float64 { return 4 - 0.595 - decibels(104e6) })
	c.Dwell = 0.01
	opts := analysis.Options{Only: []masks.Kind{masks.Power}, Budget: analysis.Budget{{Standard: 0.3}}, GuardBand: true}
	power := judge(t, build(t, plain), opts, c).Checks[0]
	assert.Equal(t, analysis.Inconclusive, power.Verdict)
	assert.Contains(t, power.Reason, "clear of the guard band of 0.60 dB")
	assert.Contains(t, power.Remedy, "Reduce the lab's uncertainty")
}

func TestAFullDuplexFarEndIsNotTheTransmitter(t *testing.T) {
	// 424q may send −84.3 dBm/Hz evenly. The far end comes through a cable that loses 40 dB at the top of the band.
	spec, opts := build(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}), analysis.Options{Only: []masks.Kind{masks.InBand}}
	farEnd := func(f units.Hz) float64 { return -85 - 40*math.Sqrt(float64(f/(424*mHz))) }
	both := func(psd shape, sweep *analysis.SweepRecord, mixed bool) *analysis.Result {
		fds := trace(mHz, 425*mHz, 100*kHz, 100*kHz, psd)
		fds.Sweep, fds.Mixed = sweep, mixed
		fus := fds
		fds.Subframe, fus.Subframe = masks.FDS, masks.FUS
		return judge(t, spec, opts, fds, fus)
	}
	for _, r := range []*analysis.Result{both(farEnd, nil, false), both(farEnd, &analysis.SweepRecord{}, true)} {
		assert.Equal(t, analysis.Inconclusive, r.Verdict)
		assert.Contains(t, r.Checks[0].Reason, "may be the far end's")
	}
	assert.Equal(t, analysis.Pass, both(farEnd, &analysis.SweepRecord{}, false).Verdict, "the bench says that the far end is silent")
	assert.Equal(t, analysis.Pass, both(func(units.Hz) float64 { return -90 }, nil, false).Verdict)
}
