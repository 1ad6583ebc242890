package physics

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/dsp/fourier"

	"psdbench/masks"
)

func voltage(t *testing.T, scene *Scene, settings Recording) (volts []float64) {
	t.Helper()
	require.NoError(t, scene.Record(t.Context(), settings, func(piece []float64) error {
		volts = append(volts, piece...)
		return nil
	}))
	require.Len(t, volts, int(settings.Samples))
	return volts
}

// A receiver that drops the prefix and takes an FFT must find 256-QAM points on the tones.
func TestTheRecordingDemodulates(t *testing.T) {
	const size, prefix, window = 4096, 320, 128
	scene := alone(t, masks.Line{Profile: "106c"})
	// The fifteenth symbol lies across two of the pieces that Record makes.
	volts := voltage(t, scene, Recording{Rate: size * 51750, Samples: 16 * (size + prefix)})[14*(size+prefix):]
	for i := window / 2; i < prefix-window/2; i++ {
		require.InDelta(t, volts[i], volts[i+size], 0.01, "the prefix repeats the symbol's end")
	}
	// The FFT starts half a window early, which turns each tone's phase.
	points := fourier.NewFFT(size).Coefficients(nil, volts[prefix-window/2:][:size])
	unit := size * math.Sqrt(scene.near("").level(500)*1e-3*51750*(size+prefix)/(size+prefix-window/4)*75/2/170)
	for k := 100; k < 1000; k++ {
		point := points[k] * cmplx.Rect(1/unit, 2*math.Pi*float64(k)*(window/2)/size)
		for _, x := range []float64{real(point), imag(point)} {
			require.InDelta(t, 1, math.Mod(math.Abs(x), 2), 0.06, "tone %d is %v", k, point)
		}
	}
}

func TestTheRecordingIsTheSameSignalAtAnyRate(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	slow := voltage(t, scene, Recording{Rate: 222e6, Samples: 70000, Seed: 1})
	fast := voltage(t, scene, Recording{Rate: 333e6, Samples: 105000, Seed: 1})
	for i := 0; i < len(slow); i += 2 {
		require.InDelta(t, slow[i], fast[i/2*3], 0.005, "they differ by the DAC's noise of 0.5 mV")
	}
}
