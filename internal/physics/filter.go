package physics

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// blur returns the mean, over x from c to d, of the unit box from a to b after smoothing by
// a Gaussian of deviation sigma. It is the share of a band that a swept filter sees, and the
// share of a burst that a gate sees. The closed form is the plain overlap plus a term at each corner.
func blur(a, b, c, d, sigma float64) float64 {
	const far = 8
	corner := func(x float64) float64 {
		if x = math.Abs(x) / sigma; x > far {
			return 0
		}
		return sigma * (math.Exp(-x*x/2)/math.Sqrt(2*math.Pi) - x*math.Erfc(x/math.Sqrt2)/2)
	}
	if c > b+far*sigma || d < a-far*sigma {
		return 0
	}
	d = max(d, c+sigma*1e-3)
	overlap := max(0, min(b, d)-max(a, c))
	return max(0, (overlap+corner(d-a)-corner(c-a)-corner(d-b)+corner(c-b))/(d-c))
}

const filterPhases = 24

// sweptFilter is a Gaussian RBW filter, averaged as it moves across one point's bucket.
type sweptFilter struct {
	// bandwidth is the noise bandwidth; the power response is exp(−f²/2σ²) with σ = bandwidth/√(2π).
	bandwidth, sigma, bucket float64

	// It reads the grid of this depth, whose cells have this width and begin at origin.
	depth        int
	cell, origin float64
	// spread is sigma less the smoothing that the grid has had already.
	spread float64
	half   int
	// taps are worked out as needed for each position of the filter between two cells.
	taps [filterPhases][]float64
}

func newSweptFilter(bandwidth, bucket, finestCell float64, depths int) *sweptFilter {
	f := &sweptFilter{bandwidth: bandwidth, sigma: bandwidth / math.Sqrt(2*math.Pi), bucket: bucket, cell: finestCell}
	for f.depth < depths-1 && 2*f.cell <= max(f.sigma/3, bucket/32) {
		f.depth++
		f.cell *= 2
	}
	f.origin = (f.cell - finestCell) / 2
	// A Gaussian much narrower than a cell would fall between the cells, and the spectrum is smooth there.
	f.spread = math.Sqrt(max(square(f.sigma)-(square(f.cell)-square(finestCell))/12, square(0.6*f.cell)))
	const tail = 6 // deviations: 78 dB down
	f.half = int(math.Ceil((bucket/2 + tail*f.spread) / f.cell))
	return f
}

// tones returns the mean density of a signal's tones under the filter.
func (f *sweptFilter) tones(s *signal, centre float64) float64 {
	grid := s.grids[f.depth]
	position := (centre-f.origin)/f.cell + 1 // the extra cell keeps it positive
	if position > float64(len(grid)+f.half+1) {
		return 0
	}
	steps := int(position*filterPhases + 0.5)
	taps := f.tapsAt(steps % filterPhases)
	first := steps/filterPhases - 1 - f.half
	if first >= 0 && first+len(taps) <= len(grid) {
		return floats.Dot(taps, grid[first:first+len(taps)])
	}
	sum := 0.0
	for i, tap := range taps {
		// The spectrum of a real signal is even.
		if cell := max(first+i, -first-i); cell < len(grid) {
			sum += tap * grid[cell]
		}
	}
	return sum
}

func (f *sweptFilter) tapsAt(phase int) []float64 {
	if f.taps[phase] == nil {
		taps := make([]float64, 2*f.half+2)
		width := max(f.bucket, f.spread/100) / 2
		for i := range taps {
			x := math.Abs(float64(i-f.half)-float64(phase)/filterPhases) * f.cell
			taps[i] = math.Erfc((x-width)/f.spread/math.Sqrt2) - math.Erfc((x+width)/f.spread/math.Sqrt2)
		}
		floats.Scale(1/floats.Sum(taps), taps)
		f.taps[phase] = taps
	}
	return f.taps[phase]
}

// emitted returns the power of an emission at the filter's output. A peak detector
// holds a carrier's highest reading in the bucket; any other averages over the bucket.
func (f *sweptFilter) emitted(e emission, centre float64, peak bool) float64 {
	from, to := float64(e.span.From), float64(e.span.To)
	if e.carrier() {
		if peak {
			return e.power * math.Exp(-square(max(0, math.Abs(centre-from)-f.bucket/2)/f.sigma)/2)
		}
		to += f.sigma * 1e-3
	}
	return e.power / (to - from) * f.bandwidth * blur(from-centre, to-centre, -f.bucket/2, f.bucket/2, f.sigma)
}
