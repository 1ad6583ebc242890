//go:build !purego

package fft

import (
	"math"

	"golang.org/x/sys/cpu"
)

func fastest() kernels {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return kernels{taperAVX, radix2AVX, radix4AVX, func(re, im, sum []float32) { finishAVX(re, im, sum, &finishTable) }}
	}
	return portable
}

// finishTable holds the signs of the three stages of an eight-point transform, and the
// real and imaginary parts of the twiddle factors between them.
var finishTable = [7]vector{
	{1, 1, 1, 1, -1, -1, -1, -1},
	{1, 1, 1, 1, 1, math.Sqrt2 / 2, 0, -math.Sqrt2 / 2},
	{0, 0, 0, 0, 0, -math.Sqrt2 / 2, -1, -math.Sqrt2 / 2},
	{1, 1, -1, -1, 1, 1, -1, -1},
	{1, 1, 1, 0, 1, 1, 1, 0},
	{0, 0, 0, -1, 0, 0, 0, -1},
	{1, -1, 1, -1, 1, -1, 1, -1},
}

//go:noescape
func taperAVX(dst, src, window []float32, offset float32)

//go:noescape
func radix2AVX(re, im, twiddles []float32)

//go:noescape
func radix4AVX(re, im, twiddles []float32, quarter int)

//go:noescape
func finishAVX(re, im, sum []float32, table *[7]vector)
