package waveform

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/physics"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

var (
	gfast = masks.Line{Profile: "106a"}
	// notchy has a notch at 7.15 MHz.
	notchy = masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}
)

const symbolTime = (1 + 10.0/128) / 51750

func build(t testing.TB, line masks.Line) *masks.Spec {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	return spec
}

// simulate returns a line whose far end is at the end of so much B05a cable, or silent if that is negative.
func simulate(t testing.TB, line masks.Line, loop units.Metres, faults ...string) *physics.Scene {
	t.Helper()
	config := physics.Config{Spec: build(t, line), FarEndSilent: loop < 0, Cable: "B05a", Length: max(loop, 0)}
	for _, text := range faults {
		fault, err := physics.ParseFault(text)
		require.NoError(t, err)
		config.Faults = append(config.Faults, fault)
	}
	scene, err := physics.NewScene(config)
	require.NoError(t, err)
	return scene
}

func record(t testing.TB, scene *physics.Scene, settings physics.Recording, seconds float64) []float64 {
	t.Helper()
	settings.Samples = int64(seconds * float64(settings.Rate))
	volts := make([]float64, 0, settings.Samples)
	require.NoError(t, scene.Record(t.Context(), settings, func(piece []float64) error {
		volts = append(volts, piece...)
		return nil
	}))
	return volts
}

func noise(n int, rms float64) []float64 {
	random, volts := rand.New(rand.NewPCG(5, 6)), make([]float64, n)
	for i := range volts {
		volts[i] = rms * random.NormFloat64()
	}
	return volts
}

func float32Bytes(volts []float64) []byte {
	data := make([]byte, 0, 4*len(volts))
	for _, v := range volts {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(v)))
	}
	return data
}

func estimate(t testing.TB, volts []float64, rate units.Hz, line masks.Line) *Estimate {
	t.Helper()
	got, err := Read(t.Context(), testkit.File(t, "line.f32", float32Bytes(volts)), build(t, line), Options{SampleRate: rate})
	require.NoError(t, err)
	return got
}

func around(f, width units.Hz) units.Span { return units.Span{From: f - width/2, To: f + width/2} }

// mean returns a capture's mean density over a span, in dBm/Hz.
func mean(c analysis.Capture, span units.Span) float64 {
	sum, bins := 0.0, 0.0
	for i, f := range c.Freq {
		if span.Contains(f) {
			sum, bins = sum+c.Level[i].Milliwatts(), bins+1
		}
	}
	return decibels(sum / bins)
}

// power returns the integral of a capture, in dBm.
func power(c analysis.Capture) float64 {
	return mean(c, units.Span{To: units.Hz(math.Inf(1))}) + decibels(float64(c.Freq[1])*float64(len(c.Freq)))
}

func decibels(x float64) float64 { return 10 * math.Log10(x) }
