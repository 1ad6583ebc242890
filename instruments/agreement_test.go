package instruments_test

import (
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/physics"
	"psdbench/units"
)

var trueScene = sync.OnceValue(func() *physics.Scene {
	scene, err := physics.NewScene(physics.Config{Spec: line106a(), FarEndSilent: true})
	if err != nil {
		panic(err)
	}
	return scene
})

func truePSD(span units.Span) float64 { return float64(trueScene().PSD("", span)) }

// assertTrue checks that a trace of inBand or gated gives the transmitter's PSD.
func assertTrue(t *testing.T, analyzer instruments.Analyzer, trace instruments.Trace) {
	t.Helper()
	assert.InDelta(t, truePSD(trace.Settings.Span), linePSD(analyzer, trace, trace.Levels), 0.1, "dBm/Hz")
}

// megahertzPSDs measures the PSD in each megahertz from 4 to 104 MHz, with a gate if there is one.
func megahertzPSDs(t *testing.T, analyzer instruments.Analyzer) (psds []float64) {
	want := inBand()
	if analyzer.Capabilities().Gate {
		want = gated()
	}
	want.RBW = 30 * units.KHz
	for from := 4 * units.MHz; from < 104*units.MHz; from += 10 * units.MHz {
		want.Span = units.Span{From: from, To: from + 10*units.MHz}
		trace := sweep(t, analyzer, want)
		require.Equal(t, want.Span, trace.Settings.Span)
		step := (len(trace.Levels) - 1) / 10
		for i := range 10 {
			// Each end point is shared with a neighbour, so leaving both out keeps the window centred.
			psds = append(psds, linePSD(analyzer, trace, trace.Levels[i*step+1:(i+1)*step]))
		}
	}
	return psds
}

func TestEveryDriverAndTransportReadsTheSamePSD(t *testing.T) {
	t.Parallel()
	require.Equal(t, instruments.AnalyzerDrivers(), sim.Models())
	var truth []float64
	for from := 4 * units.MHz; from < 104*units.MHz; from += units.MHz {
		truth = append(truth, truePSD(units.Span{From: from, To: from + units.MHz}))
	}
	var readings [][]float64
	for _, model := range sim.Models() {
		for _, transport := range sim.Transports() {
			t.Run(model+"/"+transport, func(t *testing.T) {
				if strings.Contains(transport, "serial") && runtime.GOOS != "linux" {
					t.Skip("needs a pseudo-terminal")
				}
				bench := startBench(t, sim.Config{Model: model, Transport: transport, FarEndSilent: true, Seed: uint64(len(readings))})
				analyzer := open(t, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true})
				psds := megahertzPSDs(t, analyzer)
				assert.InDeltaSlice(t, truth, psds, 0.15, "dBm/Hz")
				assert.NoError(t, analyzer.Close())
				readings = append(readings, psds)
			})
		}
	}
	spread, off := 0.0, 0.0
	for i := range truth {
		least, most := math.Inf(1), math.Inf(-1)
		for _, psds := range readings {
			least, most = min(least, psds[i]), max(most, psds[i])
		}
		spread, off = max(spread, most-least), max(off, most-truth[i], truth[i]-least)
	}
	t.Logf("%d benches differ by at most %.3f dB, and from the true PSD by at most %.3f dB", len(readings), spread, off)
	assert.Less(t, spread, 0.3)
}
