package physics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"psdbench/masks"
	"psdbench/units"
)

var receiver = Receiver{NoiseFloor: -152, PreampGain: 12, TOI: 15, P1dB: 3, OverloadAt: -5, ENBW: 1.057, ACCorner: 10 * units.MHz}

const (
	symbolTime = (1 + 10.0/128) / 51750
	frameTime  = 36 * symbolTime
)

// gated is a sweep of the downstream burst, so slow that it has no noise to speak of.
func gated(span units.Span, points int, rbw units.Hz) Sweep {
	return Sweep{
		Span: span, Points: points, RBW: rbw, Time: 1e7, Attenuation: 14, DCCoupled: true,
		Trigger: External, Gated: true, GateDelay: 250e-6, GateLength: 300e-6,
	}
}

func take(t testing.TB, scene *Scene, sweep Sweep) Reading {
	t.Helper()
	reading, err := scene.Sweep(receiver, sweep, rand.New(rand.NewPCG(3, 4)))
	require.NoError(t, err)
	return reading
}

// densities returns a trace in dBm/Hz at the line.
func densities(t testing.TB, scene *Scene, sweep Sweep) []float64 {
	t.Helper()
	levels := take(t, scene, sweep).Levels
	for i := range levels {
		levels[i] += 10 - decibels(1.057*float64(sweep.RBW))
	}
	return levels
}

func decibels(x float64) float64 { return 10 * math.Log10(x) }

func linear(levels []float64) []float64 {
	powers := make([]float64, len(levels))
	for i, level := range levels {
		powers[i] = math.Pow(10, level/10)
	}
	return powers
}

func meanDensity(t testing.TB, scene *Scene, sweep Sweep) float64 {
	t.Helper()
	return decibels(stat.Mean(linear(densities(t, scene, sweep)), nil))
}

var flat = around(15*units.MHz, 4*units.MHz)

func TestEveryRBWReadsTheTruePSD(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	for _, rbw := range []units.Hz{10e3, 30e3, 100e3, 1e6, 3e6} {
		for _, points := range []int{3, 401} {
			assert.InDelta(t, float64(scene.PSD("", flat)), meanDensity(t, scene, gated(flat, points, rbw)), 0.03, "%s, %d points", rbw, points)
		}
	}
}

func TestGaussianFilterReadsHighAboveAStep(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"}, "ride-mask:0dB")
	// The step's higher side lies beyond 0.5 MHz, which is 1.186 deviations of the filter.
	beyond := math.Erfc(0.5/(1.057/math.Sqrt(2*math.Pi))/math.Sqrt2) / 2
	want := -73 + decibels(1+beyond*(math.Pow(10, 0.8)-1))
	assert.InDelta(t, -73+2.1, want, 0.02)
	assert.InDelta(t, want, densities(t, scene, gated(around(30.5e6, 20e3), 3, 1e6))[1], 0.15)
}

func TestASpurScallopsBetweenPoints(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"}, "spur:150MHz:+20dB")
	assert.InDelta(t, -80, slices.Max(densities(t, scene, gated(around(150e6, 10e3), 11, 100e3))), 0.04, "centred")
	// A filter that crosses a bucket of one RBW holds this much of the carrier on average.
	sigma := 1.057 / math.Sqrt(2*math.Pi)
	onPoint, between := 1.057*math.Erf(0.5/sigma/math.Sqrt2), 1.057*math.Erf(1/sigma/math.Sqrt2)/2
	assert.InDelta(t, -80+decibels(onPoint), slices.Max(densities(t, scene, gated(around(150e6, 1e6), 11, 100e3))), 0.04)
	sweep := gated(around(150.05e6, 1e6), 11, 100e3)
	assert.InDelta(t, -80+decibels(between), slices.Max(densities(t, scene, sweep)), 0.04)
	sweep.Detector, sweep.Time = Peak, 1e-4
	assert.InDelta(t, -80, slices.Max(densities(t, scene, sweep)), 0.1, "a peak detector does not scallop, and a carrier does not fluctuate")
}

func TestNoiseFollowsRBWAndDwell(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	sweep := gated(flat, 20001, 1e6)
	for looks, want := range map[float64]float64{0.01: 1, 4: 0.5, 400: 0.05} {
		sweep.Time = looks / 1e6 * 20001
		mean, deviation := stat.MeanStdDev(linear(densities(t, scene, sweep)), nil)
		assert.InEpsilon(t, want, deviation/mean, 0.03)
		assert.InDelta(t, float64(scene.PSD("", flat)), decibels(mean), 0.1)
	}
}

func TestDetectors(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	sweep := gated(flat, 20001, 1e6)
	sweep.Time = 100 / 1e6 * 20001
	// The greatest of 100 exponential variables averages the 100th harmonic number, and the least 1/100.
	for detector, bias := range map[Detector]float64{LogAverage: -2.51, VoltageAverage: -1.05, Sample: 0, Peak: decibels(5.187), NegativePeak: -20} {
		sweep.Detector = detector
		assert.InDelta(t, bias, meanDensity(t, scene, sweep)-float64(scene.PSD("", flat)), 0.1, "detector %d", detector)
	}
}

func TestGate(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	truth := float64(scene.PSD("", flat))
	sweep := gated(flat, 401, 1e6)
	assert.InEpsilon(t, sweep.Time*frameTime/sweep.GateLength, take(t, scene, sweep).Seconds, 1e-9)

	sweep.GateDelay, sweep.GateLength = 28*symbolTime-50e-6, 100e-6
	assert.InDelta(t, truth-3.01, meanDensity(t, scene, sweep), 0.1, "half of the gate is after the burst")
	sweep.RBW, sweep.GateDelay, sweep.GateLength = 10e3, 0, 50e-6
	assert.Less(t, meanDensity(t, alone(t, masks.Line{Profile: "106a", TDD: masks.TDD{MDS: 14}}), sweep), truth-20, "the filter has not settled")
	sweep.GateDelay = 200e-6
	assert.InDelta(t, truth, meanDensity(t, scene, sweep), 0.03, "it has settled by 2/RBW")

	sweep.Trigger, sweep.Gated = FreeRun, false
	assert.InDelta(t, truth-1.09, meanDensity(t, scene, sweep), 0.03)
	assert.InDelta(t, truth-7.11, meanDensity(t, alone(t, masks.Line{Profile: "106a", Direction: masks.Upstream}), sweep), 0.03)
	assert.InDelta(t, truth+decibels(20.0/36), meanDensity(t, alone(t, masks.Line{Profile: "106a"}, "wrong-tdd:20"), sweep), 0.03)
}

func TestFarEndComesThroughTheCable(t *testing.T) {
	scene, err := NewScene(Config{Spec: build(t, masks.Line{Profile: "106a"}), Cable: "B05a", Length: 100})
	require.NoError(t, err)
	sweep := gated(around(10e6, 10e3), 3, 300e3)
	sweep.GateDelay, sweep.GateLength = 30*symbolTime, 4*symbolTime
	truth := float64(scene.PSD("", flat))
	assert.InDelta(t, truth-6.330, meanDensity(t, scene, sweep), 0.03)
	require.NoError(t, scene.SetLoop("", 0))
	assert.InDelta(t, truth, meanDensity(t, scene, sweep), 0.03)
	assert.Error(t, scene.SetLoop("string", 10))

	duplex, err := NewScene(Config{Spec: build(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX})})
	require.NoError(t, err)
	assert.InDelta(t, float64(duplex.PSD(masks.FUS, flat))+3.01, meanDensity(t, duplex, sweep), 0.03, "both ends send at once")
}

func TestTriggers(t *testing.T) {
	scene, err := NewScene(Config{Spec: build(t, masks.Line{Profile: "106a"}), Cable: "B05a", Length: 100})
	require.NoError(t, err)
	// The near end's burst reaches the analyzer at −6.55 dBm, and the far end's at about −19 dBm.
	sweep := gated(around(30e6, 10e3), 3, 1e6)
	sweep.Trigger, sweep.TriggerLevel, sweep.GateDelay, sweep.GateLength = Burst, -10, 10e-6, 100e-6
	near := meanDensity(t, scene, sweep)
	assert.InDelta(t, float64(scene.PSD("", around(30e6, 2e6))), near, 0.1)
	sweep.TriggerLevel = -40
	assert.InDelta(t, near+decibels((1+math.Pow(10, -1.2098))/2), meanDensity(t, scene, sweep), 0.05, "both bursts open the gate")

	sweep.TriggerLevel = -6
	_, err = scene.Sweep(receiver, sweep, nil)
	assert.ErrorIs(t, err, ErrNoTrigger)
	for _, scene := range []*Scene{alone(t, masks.Line{Profile: "106a"}, "no-trigger"), alone(t, masks.Line{Profile: "adsl2plus-a"})} {
		_, err = scene.Sweep(receiver, gated(flat, 3, 1e6), nil)
		assert.ErrorIs(t, err, ErrNoTrigger)
	}
}

func TestZeroSpanShowsTheBursts(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a", Direction: masks.Upstream})
	sweep := Sweep{Span: around(15e6, 0), Points: 751, RBW: 3e6, Time: frameTime, Attenuation: 14, Trigger: External}
	on := func(level float64) bool { return level > -90 }
	first := slices.IndexFunc(densities(t, scene, sweep), on)
	assert.InDelta(t, scene.spec.Frame.Upstream.Start*1e6, first, 1.5, "in µs")
	for _, sweep.Trigger = range []Trigger{External, FreeRun} {
		burst := slices.DeleteFunc(densities(t, scene, sweep), func(level float64) bool { return !on(level) })
		assert.InDelta(t, 7*symbolTime*1e6, len(burst), 2.5)
	}
}

func TestTheAnalyzersOwnLimits(t *testing.T) {
	silence := alone(t, masks.Line{Profile: "106a"}, "silent")
	sweep := gated(around(50e6, 1e6), 3, 10e3)
	assert.InDelta(t, -152+14+10, meanDensity(t, silence, sweep), 0.02)
	sweep.Preamp = true
	assert.InDelta(t, -152+14-12+10, meanDensity(t, silence, sweep), 0.02)

	scene := alone(t, masks.Line{Profile: "106a", LESM: 17.7e6})
	sweep = gated(around(8e6, 1e6), 3, 10e3)
	assert.Less(t, meanDensity(t, scene, sweep), -125.0, "−20 dBm at the mixer is clear of −112 dBm/Hz")
	assert.False(t, take(t, scene, sweep).Overloaded)
	sweep.Attenuation = 0
	distorted := meanDensity(t, scene, sweep)
	sweep.Attenuation = -5
	assert.InDelta(t, 10-0.6, meanDensity(t, scene, sweep)-distorted, 0.4, "third-order products rise 2 dB a dB, less compression")
	assert.True(t, take(t, scene, sweep).Overloaded)

	// 3.45 dBm less 10 dB of path comes to P1dB with 9.55 dB of gain.
	sweep = gated(around(50e6, 1e6), 3, 1e6)
	sweep.Attenuation = -9.55
	assert.InDelta(t, float64(scene.PSD("", sweep.Span))-1, meanDensity(t, scene, sweep), 0.05)
}

func TestACCouplingReadsLow(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	for f, loss := range map[units.Hz]float64{10e6 / 3: 3.01, 10e6: 0.05} {
		sweep := gated(around(f, 10e3), 3, 100e3)
		truth := meanDensity(t, scene, sweep)
		sweep.DCCoupled = false
		assert.InDelta(t, truth-loss, meanDensity(t, scene, sweep), 0.02)
	}
}

func TestASweepThatMakesNoSenseIsRefused(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	for _, spoil := range []func(*Sweep){
		func(s *Sweep) { s.Points = 0 }, func(s *Sweep) { s.RBW = 0 }, func(s *Sweep) { s.Time = math.NaN() },
		func(s *Sweep) { s.Span.To = 0 }, func(s *Sweep) { s.GateLength = 0 },
	} {
		sweep := gated(flat, 3, 1e6)
		spoil(&sweep)
		_, err := scene.Sweep(receiver, sweep, nil)
		assert.Error(t, err)
	}
}

func BenchmarkSweep(b *testing.B) {
	scene, err := NewScene(Config{Spec: build(b, notched("212a")), Cable: "B05a", Length: 100})
	require.NoError(b, err)
	for _, sweep := range []Sweep{gated(around(20e6, 10e6), 1001, 10e3), gated(around(100e6, 150e6), 151, 1e6)} {
		b.Run(sweep.RBW.String(), func(b *testing.B) {
			for b.Loop() {
				take(b, scene, sweep)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*sweep.Points), "ns/point")
		})
	}
}
