// Package fft sums power spectra, and does nothing else. That lets it work in single precision,
// transform two real segments at once, and leave the bins out of order until the very end.
package fft

import (
	"math"
	"math/bits"
)

const (
	// lanes is the number of values in a vector register, and the size of the last transform.
	lanes = 8
	// MinSize is the shortest transform.
	MinSize = 4 * lanes
	// cached is the longest transform that fits the first-level cache.
	cached = 2048
	// flushEvery bounds the rounding error of the single-precision sums.
	flushEvery = 64
)

// Plan holds the twiddle factors of one size. Any number of Sums can share it.
type Plan struct {
	size int
	// twiddles has a table for each pass, by the log2 of the pass's size.
	twiddles [][]float32
	kernels  kernels
}

// NewPlan returns the plan for a size that is a power of two, and at least MinSize.
func NewPlan(size int) *Plan {
	p := &Plan{size: size, twiddles: make([][]float32, bits.Len(uint(size))), kernels: fastest()}
	n := size
	if p.startsWithRadix2() {
		p.twiddles[log2(n)] = twiddleTable(n, n/2, 1)
		n /= 2
	}
	for ; n > lanes; n /= 4 {
		p.twiddles[log2(n)] = twiddleTable(n, n/4, 2, 1, 3)
	}
	return p
}

func log2(n int) int { return bits.TrailingZeros(uint(n)) }

func (p *Plan) startsWithRadix2() bool { return log2(p.size/lanes)%2 == 1 }

// twiddleTable lists exp(−2πi·j·m/n) for j < count in the order in which a pass reads them:
// for each eight values of j and each multiple m, eight real parts and then eight imaginary ones.
func twiddleTable(n, count int, multiples ...int) []float32 {
	table := make([]float32, 2*count*len(multiples))
	for j := range count {
		for i, m := range multiples {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j*m) / float64(n))
			at := (j/lanes*len(multiples)+i)*2*lanes + j%lanes
			table[at], table[at+lanes] = float32(cos), float32(sin)
		}
	}
	return table
}

// Sum adds up the power spectra of real segments. It serves one goroutine.
type Sum struct {
	plan           *Plan
	re, im, recent []float32
	pending        int
	total          []float64
}

// NewSum returns an empty sum.
func (p *Plan) NewSum() *Sum {
	// The gaps keep the three arrays out of each other's cache sets.
	const gap = 272
	n := p.size
	all := make([]float32, 3*(n+gap))
	return &Sum{plan: p, re: all[:n], im: all[n+gap:][:n], recent: all[2*(n+gap):][:n], total: make([]float64, n)}
}

// Add adds |FFT((x − offset)·window)|² for x = a and x = b, padded with zeros. Each of them
// is as long as the window, or empty.
func (s *Sum) Add(a, b, window []float32, offset float32) {
	k := s.plan.kernels
	load := func(dst, src []float32) {
		whole := len(src) / lanes * lanes
		k.taper(dst[:whole], src, window, offset)
		taperGo(dst[whole:len(src)], src[whole:], window[whole:], offset)
		clear(dst[len(src):])
	}
	load(s.re, a)
	load(s.im, b)
	n := s.plan.size
	if s.plan.startsWithRadix2() {
		k.radix2(s.re, s.im, s.plan.twiddles[log2(n)])
		n /= 2
	}
	for from := 0; from < s.plan.size; from += n {
		s.transform(from, n)
	}
	if s.pending++; s.pending == flushEvery {
		s.flush()
	}
}

// transform decimates in frequency, depth first, so that most passes run in the cache.
func (s *Sum) transform(from, n int) {
	k, re, im := s.plan.kernels, s.re[from:from+n], s.im[from:from+n]
	if n > cached {
		k.radix4(re, im, s.plan.twiddles[log2(n)], n/4)
		for quarter := range 4 {
			s.transform(from+quarter*n/4, n/4)
		}
		return
	}
	for size := n; size > lanes; size /= 4 {
		k.radix4(re, im, s.plan.twiddles[log2(size)], size/4)
	}
	k.finish(re, im, s.recent[from:from+n])
}

func (s *Sum) flush() {
	for i, power := range s.recent {
		s.total[i] += float64(power)
	}
	clear(s.recent)
	s.pending = 0
}

// AddTo adds the sum at bin k to power[k], for at most size/2 + 1 bins. With Z the transform of
// a + ib, the two real segments' powers add up to (|Z[k]|² + |Z[size − k]|²)/2.
func (s *Sum) AddTo(power []float64) {
	s.flush()
	n := s.plan.size
	at := func(k int) float64 { return s.total[bits.Reverse32(uint32(k%n))>>(32-log2(n))] }
	for k := range power {
		power[k] += (at(k) + at(n-k)) / 2
	}
}
