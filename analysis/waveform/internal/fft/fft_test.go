package fft

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/dsp/fourier"
)

func noise(random *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(random.NormFloat64())
	}
	return x
}

func TestSumMatchesGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := MinSize; size <= 1<<15; size *= 2 {
		length := size - 3
		a, b, window := noise(random, length), noise(random, length), noise(random, length)
		want := make([]float64, size/2+1)
		for _, segment := range [][]float32{a, b, a} {
			padded := make([]float64, size)
			for i, x := range segment {
				padded[i] = float64(x-0.5) * float64(window[i])
			}
			for k, z := range fourier.NewFFT(size).Coefficients(nil, padded) {
				want[k] += real(z)*real(z) + imag(z)*imag(z)
			}
		}
		for name, k := range map[string]kernels{"portable": portable, "fastest": fastest()} {
			plan := NewPlan(size)
			plan.kernels = k
			sum, got := plan.NewSum(), make([]float64, len(want))
			sum.Add(a, b, window, 0.5)
			sum.Add(a, nil, window, 0.5)
			sum.AddTo(got)
			require.InEpsilonSlice(t, want, got, 1e-4, "%s, size %d", name, size)
		}
	}
}

func BenchmarkSum(b *testing.B) {
	const size = 1 << 18
	x := noise(rand.New(rand.NewPCG(1, 1)), size)
	for name, k := range map[string]kernels{"portable": portable, "fastest": fastest()} {
		b.Run(name, func(b *testing.B) {
			plan := NewPlan(size)
			plan.kernels = k
			for sum := plan.NewSum(); b.Loop(); {
				sum.Add(x, x, x, 0)
			}
		})
	}
	b.Run("gonum", func(b *testing.B) {
		plan, in, out := fourier.NewFFT(size), make([]float64, size), make([]complex128, size/2+1)
		for b.Loop() {
			plan.Coefficients(out, in)
			plan.Coefficients(out, in)
		}
	})
}
