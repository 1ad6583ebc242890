package waveform

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"psdbench/internal/physics"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

const rate = 250 * units.MHz

func TestWindow(t *testing.T) {
	const n = 1000
	sum, squares := 0.0, 0.0
	for i := range n {
		w := window(float64(i) / n)
		sum, squares = sum+w, squares+w*w
		assert.InDelta(t, 1, w*w+math.Pow(window(float64(i)/n+0.5), 2), 1e-12)
	}
	assert.InEpsilon(t, n*squares/(sum*sum), windowENBW, 1e-5)
}

func TestParseval(t *testing.T) {
	for profile, ohms := range map[string]float64{"106a": 100, "106c": 75} {
		line := masks.Line{Profile: profile}
		scene := simulate(t, line, -1)
		volts := record(t, scene, physics.Recording{Rate: rate, Continuous: true}, 3e-3)
		watts := floats.Dot(volts, volts) / float64(len(volts)) / ohms
		assert.InDelta(t, 30+decibels(watts), power(estimate(t, volts, rate, line).Captures[0]), 0.02, "continuous")

		// Four frames hold 112 symbols.
		volts = record(t, scene, physics.Recording{Rate: rate, Start: -symbolTime}, 3e-3)
		joules := floats.Dot(volts, volts) / float64(rate) / ohms
		assert.InDelta(t, 30+decibels(joules/(112*symbolTime)), power(estimate(t, volts, rate, line).Captures[0]), 0.02, "in bursts")
	}
}

func TestCarrierAndOffset(t *testing.T) {
	volts := noise(1<<19, 1e-4)
	for i := range volts {
		volts[i] += 3 + 0.1*math.Sin(2*math.Pi*20.0123e6*float64(i)/float64(rate)) + 1e-3*math.Sin(2*math.Pi*12e3*float64(i)/float64(rate))
	}
	got := estimate(t, volts, rate, gfast)
	require.Len(t, got.Captures, 2)
	// A peak of 0.1 V into 100 Ω is 0.05 mW.
	assert.InDelta(t, decibels(0.05), mean(got.Captures[0], around(20.0123e6, 1e6))+60, 0.02)
	assert.InDelta(t, decibels(0.05e-4/8e3), mean(got.Captures[1], around(12e3, 8e3)), 0.25)
	assert.InDelta(t, decibels(1e-8/100*1e3/125e6), mean(got.Captures[0], units.Span{From: 50e3, To: 10e6}), 0.1, "3 V of offset leaves no trace")
}

func TestQuietPeriodsChangeNothing(t *testing.T) {
	const symbols = 140
	scene := simulate(t, gfast, -1)
	settings := physics.Recording{Rate: rate, Continuous: true, Start: 1e-9}
	want := estimate(t, record(t, scene, settings, symbols*symbolTime), rate, gfast).Captures[0]
	for _, sent := range []int{28, 14, 5} {
		settings.Continuous, settings.Quiet = false, 28-sent
		got := estimate(t, record(t, scene, settings, float64(symbols/sent*36-1)*symbolTime), rate, gfast)
		assert.Empty(t, got.Warnings)
		for f := 10 * units.MHz; f < 100*units.MHz; f += 10 * units.MHz {
			assert.InDelta(t, mean(want, around(f, 10e6)), mean(got.Captures[0], around(f, 10e6)), 0.05, "%d symbols a frame, at %s", sent, f)
		}
	}
}

func TestSymbolsAmongQuietOnes(t *testing.T) {
	random, volts := rand.New(rand.NewPCG(7, 8)), noise(1<<20, 0.5)
	want := mean(estimate(t, volts, rate, gfast).Captures[0], around(60e6, 100e6))
	on := false
	for i, last := 0, -1; i < len(volts); i++ {
		if symbol := int(float64(i) / float64(rate) / symbolTime); symbol != last {
			last, on = symbol, symbol%36 < 28 && random.IntN(2) == 0
		}
		if !on {
			volts[i] = 0
		}
	}
	got := estimate(t, volts, rate, gfast)
	assert.InDelta(t, want, mean(got.Captures[0], around(60e6, 100e6)), 0.03)
	assert.Empty(t, got.Warnings)
}

func TestAgreesWithTheSweptPath(t *testing.T) {
	scene := simulate(t, masks.Line{Profile: "106b"}, 100)
	got := estimate(t, record(t, scene, physics.Recording{Rate: 233.3e6, Start: 100e-6}, 12e-3), 233.3e6, masks.Line{Profile: "106b"})
	swept, err := scene.Sweep(physics.Receiver{NoiseFloor: -160, TOI: 60, P1dB: 60, OverloadAt: 60, ENBW: 1}, physics.Sweep{
		Span: units.Span{From: 5e6, To: 104e6}, Points: 100, RBW: 30e3, Time: 100, DCCoupled: true,
		Trigger: physics.External, Gated: true, GateDelay: 100e-6, GateLength: 400e-6,
	}, rand.New(rand.NewPCG(1, 1)))
	require.NoError(t, err)
	for i, level := range swept.Levels {
		f := units.Hz(5+i) * units.MHz
		assert.InDelta(t, level+10-decibels(30e3), mean(got.Captures[0], around(f, 1e6)), 0.2, "at %s", f)
	}
}

func TestNotchAndStopBandsKeepTheirDepth(t *testing.T) {
	for _, direction := range []masks.Direction{masks.Downstream, masks.Upstream} {
		line := masks.Line{Profile: "106a", Direction: direction, RFI: []masks.Band{{Tones: masks.Tones{Start: 300, Stop: 420}}}, LESM: 10e6}
		scene := simulate(t, line, 0)
		got := estimate(t, record(t, scene, physics.Recording{Rate: rate, Start: 200e-6}, 9e-3), rate, line).Captures
		band := mean(got[0], around(25e6, 2e6))
		thirty := 300 * units.Hz(51750)
		for float64(scene.PSD("", around(thirty, 300e3))) > band-30 {
			thirty += 10e3
		}
		assert.InDelta(t, 30, band-mean(got[0], around(thirty, 300e3)), 0.7, "%s: 30 dB down, at %s", direction, thirty)
		for _, span := range []units.Span{around(18.6e6, 1e6), around(9.3e6, 1e6), around(5e6, 1e6), around(115e6, 1e6)} {
			// The digitizer's noise adds 0.3 dB to the DAC's.
			assert.InDelta(t, float64(scene.PSD("", span))+0.15, mean(got[0], span), 0.6, "%s: %s", direction, span)
		}
		assert.Less(t, mean(got[1], around(12e3, 16e3)), -130.0)
		assert.LessOrEqual(t, got[1].RBW, units.KHz)
	}
}

func TestTheOtherDirectionIsLeftOut(t *testing.T) {
	for _, direction := range []masks.Direction{masks.Downstream, masks.Upstream} {
		for i, loop := range []units.Metres{0, 10, 25, 40, 100, 400} {
			for _, fault := range []string{"offset:0dB", "offset:-12dB"} {
				line := masks.Line{Profile: "106a", Direction: direction}
				scene := simulate(t, line, loop, fault)
				got := estimate(t, record(t, scene, physics.Recording{Rate: rate, Start: float64(i) * 130e-6}, 1.6e-3), rate, line)
				name := fmt.Sprint(direction, " ", loop, " ", fault, " ", got.Warnings)
				band := around(55e6, 100e6)
				assert.InDelta(t, float64(scene.PSD("", band)), mean(got.Captures[0], band), 0.1, name)
				if fault == "offset:0dB" {
					assert.Empty(t, got.Warnings, name)
				}
			}
		}
	}
}

func TestBurstsAreFoundOnRandomBenches(t *testing.T) {
	runs := testkit.Size(8, 400)
	random := rand.New(rand.NewPCG(9, 9))
	for run := range runs {
		line := masks.Line{
			Profile: "106a", Direction: []masks.Direction{masks.Downstream, masks.Upstream}[run%2],
			TDD: masks.TDD{MDS: 10 + random.IntN(23), M: []int{4, 10, 33}[random.IntN(3)]},
		}
		loop, sampling := units.Metres(150*math.Pow(random.Float64(), 2)), units.Hz(40e6+80e6*random.Float64())
		scene := simulate(t, line, loop)
		volts := record(t, scene, physics.Recording{Rate: sampling, Start: 1e-3 * random.Float64(), Seed: uint64(run)}, 8e-3)
		hiss := scene.Volts() * math.Pow(10, -1.5-2*random.Float64())
		for i := range volts {
			volts[i] += hiss*random.NormFloat64() + math.Sin(2*math.Pi*50*float64(i)/float64(sampling))
		}
		// The digitizer's clock is 100 ppm off.
		got := estimate(t, volts, sampling*1.0001, line)
		band := units.Span{From: 5e6, To: 19e6}
		name := fmt.Sprint(run, line.TDD, line.Direction, loop, sampling, got.Warnings)
		assert.InDelta(t, float64(scene.PSD("", band)), mean(got.Captures[0], band), 0.15, name)
		assert.Len(t, got.Warnings, 1, "only of the Nyquist frequency: %s", name)
	}
}

func TestDrownedBurstsGiveAnUpperBound(t *testing.T) {
	line := masks.Line{Profile: "106a", Direction: masks.Upstream}
	scene := simulate(t, line, -1)
	volts := record(t, scene, physics.Recording{Rate: rate}, 2e-3)
	floats.Add(volts, noise(len(volts), scene.Volts()))
	assert.True(t, estimate(t, volts, rate, line).Captures[0].Mixed)
}

func TestTheFarEndAloneIsRefused(t *testing.T) {
	path := testkit.File(t, "far.f32", float32Bytes(record(t, simulate(t, gfast, 10, "silent"), physics.Recording{Rate: rate}, 2e-3)))
	_, err := Read(t.Context(), path, build(t, gfast), Options{SampleRate: rate})
	assert.ErrorContains(t, err, "holds no downstream burst")
}

func TestAnotherFrameIsReported(t *testing.T) {
	scene := simulate(t, gfast, 50, "wrong-tdd:18")
	got := estimate(t, record(t, scene, physics.Recording{Rate: rate}, 2e-3), rate, masks.Line{Profile: "106a", TDD: masks.TDD{MF: 23, MDS: 14}})
	require.Len(t, got.Warnings, 1)
	assert.Contains(t, got.Warnings[0], "up to 18.0 symbols do not follow")
	assert.InDelta(t, float64(scene.PSD("", around(55e6, 100e6))), mean(got.Captures[0], around(55e6, 100e6)), 0.1)
}

func TestFullDuplexSubframesAreApart(t *testing.T) {
	line := masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}
	scene := simulate(t, line, 100, "fdx-unequal:3dB")
	got := estimate(t, record(t, scene, physics.Recording{Rate: 1e9, Start: 300e-6}, 1.2e-3), 1e9, line)
	require.Len(t, got.Captures, 2)
	for i, subframe := range []masks.Subframe{masks.FDS, masks.FUS} {
		assert.Equal(t, subframe, got.Captures[i].Subframe)
		assert.False(t, got.Captures[i].Mixed)
		assert.InDelta(t, float64(scene.PSD(subframe, around(250e6, 300e6))), mean(got.Captures[i], around(250e6, 300e6)), 0.1)
	}
}

func TestADSLWithItsTransmitFilter(t *testing.T) {
	line := masks.Line{Profile: "adsl2plus-a", Overlapped: true}
	scene := simulate(t, line, -1)
	got := estimate(t, record(t, scene, physics.Recording{Rate: 25e6}, 60e-3), 25e6, line).Captures
	for _, span := range []units.Span{around(60e3, 60e3), around(600e3, 100e3), around(2.15e6, 100e3), around(6e6, 100e3)} {
		assert.InDelta(t, float64(scene.PSD("", span)), mean(got[0], span), 0.45, "%s", span)
	}
	assert.LessOrEqual(t, got[1].RBW, units.Hz(100))
	assert.Less(t, mean(got[1], around(2e3, 3e3)), -115.0)
}

func TestEmissionsReachTheRecording(t *testing.T) {
	scene := simulate(t, notchy, -1, "hump:60MHz", "spur:120MHz", "notch")
	got := estimate(t, record(t, scene, physics.Recording{Rate: rate}, 6e-3), rate, notchy).Captures[0]
	for _, span := range []units.Span{around(60e6, 2e6), around(120e6, 100e3), around(7.15e6, 300e3)} {
		assert.InDelta(t, float64(scene.PSD("", span)), mean(got, span), 0.3, "%s", span)
	}
}

func TestResolutionIsNeverOverstated(t *testing.T) {
	for _, n := range []int{64, 1000, 33000, 36000, 100000, 400000, 1 << 20} {
		got := estimate(t, noise(n, 0.1), rate, gfast).Captures
		for _, c := range got {
			assert.GreaterOrEqual(t, float64(c.RBW), 1.378*float64(rate)/float64(n))
			assert.Less(t, c.Freq[len(c.Freq)-1], rate/2)
		}
		assert.Equal(t, n > 35000, got[0].RBW <= 10e3, "%d samples give %s", n, got[0].RBW)
		assert.Equal(t, n > 350000, len(got) == 2)
	}
}

// The judge trusts Dwell to say how noisy a reading is.
func TestDwellMatchesTheScatter(t *testing.T) {
	const rate = 10 * units.MHz
	volts := noise(1<<20, 0.1)
	for i := range volts {
		if math.Mod(float64(i)/float64(rate)/symbolTime, 36) >= 7 {
			volts[i] = 0
		}
	}
	got := estimate(t, volts, rate, masks.Line{Profile: "106a", Direction: masks.Upstream}).Captures
	for i, mbw := range []units.Hz{10e3, 1e3} {
		var readings []float64
		for f := 2 * mbw; f+mbw < got[i].Freq[len(got[i].Freq)-1]; f += mbw {
			readings = append(readings, math.Pow(10, mean(got[i], around(f, mbw))/10))
		}
		average, deviation := stat.MeanStdDev(readings, nil)
		promised := 1 / math.Sqrt(float64(mbw)*got[i].Dwell)
		assert.InDelta(t, 0.9, deviation/average/promised, 0.3, "over %s", mbw)
	}
}

func TestTooSlowToGateIsAnUpperBound(t *testing.T) {
	got := estimate(t, noise(20000, 1e-3), 2e6, masks.Line{Profile: "106a", Direction: masks.Upstream})
	assert.True(t, got.Captures[0].Mixed)
	assert.InDelta(t, 7.0/36, got.Captures[0].Duty, 1e-9)
}

func TestClipping(t *testing.T) {
	clean := noise(200000, 0.5)
	changed := func(change func(i int, v float64) float64) []float64 {
		volts := slices.Clone(clean)
		for i, v := range volts {
			volts[i] = change(i, v)
		}
		return volts
	}
	eightBits := func(v, step float64) float64 { return min(max(math.Round(v/step), -128), 127) * step }
	for name, c := range map[string]struct {
		volts   []float64
		clipped bool
	}{
		"clean":            {clean, false},
		"eight bits":       {changed(func(_ int, v float64) float64 { return eightBits(v, 0.025) }), false},
		"repeating":        {changed(func(i int, _ float64) float64 { return clean[i%1000] }), false},
		"sine":             {changed(func(i int, _ float64) float64 { return eightBits(math.Sin(float64(i)), 0.01) }), false},
		"silence":          {make([]float64, 1000), false},
		"one side":         {changed(func(_ int, v float64) float64 { return max(v, -1.7) }), true},
		"eight bits, 3.5σ": {changed(func(_ int, v float64) float64 { return eightBits(v, 1.75/128) }), true},
	} {
		got := estimate(t, c.volts, rate, gfast)
		assert.Equal(t, c.clipped, got.Captures[0].Overloaded, name)
		assert.Equal(t, c.clipped, slices.ContainsFunc(got.Warnings, func(w string) bool { return strings.Contains(w, "is clipped") }), name)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Read(ctx, testkit.File(t, "line.f32", float32Bytes(noise(1000, 1))), build(t, gfast), Options{SampleRate: rate})
	assert.ErrorIs(t, err, context.Canceled)
}
