package waveform

import (
	"context"
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
)

// survey is what one pass over a recording tells: its mean and extremes, and two copies
// with one value for each block of samples.
type survey struct {
	// slow is the signal through a triangular low-pass filter two blocks long. What folds onto
	// a frequency f at the block rate r has fallen by (f/r)⁴: 92 dB at the top of the narrow checks.
	slow samples
	// spread is the variance within each block.
	spread samples
	// mean is the digitizer's offset, and deviation the RMS value about it.
	mean, deviation float64
	high, low       extreme
	spools          []*spool
}

// extreme counts the samples at the two highest values.
type extreme struct {
	first, second     float32
	atFirst, atSecond int64
}

func (e *extreme) add(x float32) {
	switch {
	case x > e.first:
		*e = extreme{first: x, atFirst: 1, second: e.first, atSecond: e.atFirst}
	case x == e.first:
		e.atFirst++
	case x > e.second:
		e.second, e.atSecond = x, 1
	case x == e.second:
		e.atSecond++
	}
}

// blockRate resolves a G.fast symbol into 80 blocks or more, and is 200 times the top of the narrow checks.
func blockRate(spec *masks.Spec) float64 {
	return max(80/spec.Frame.Symbol, 200*min(needOf(spec, true).top, 25e3))
}

func newSurvey(ctx context.Context, rec *recording, spec *masks.Spec) (*survey, error) {
	lowest := float32(math.Inf(-1))
	sv := &survey{high: extreme{first: lowest, second: lowest}, low: extreme{first: lowest, second: lowest}}
	for range 2 {
		s, err := newSpool()
		if err != nil {
			sv.close()
			return nil, err
		}
		sv.spools = append(sv.spools, s)
	}
	if err := sv.scan(ctx, rec.samples, max(1, int(rec.rate/blockRate(spec)))); err != nil {
		sv.close()
		return nil, err
	}
	return sv, nil
}

func (sv *survey) close() {
	for _, s := range sv.spools {
		_ = s.Close() // It is thrown away.
	}
}

func (sv *survey) scan(ctx context.Context, source samples, block int) (err error) {
	const largest = 1e12
	slow, spread := sv.spools[0], sv.spools[1]
	in, buffer := reader{samples: source}, make([]float32, max(1, (64<<10)/block)*block)
	var total, totalSquares, rising float64
	for first := int64(0); first < source.count; first += int64(len(buffer)) {
		buffer = buffer[:min(int64(len(buffer)), source.count-first)]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := in.readAt(buffer, first); err != nil {
			return err
		}
		for from := 0; from < len(buffer); from += block {
			values := buffer[from:min(from+block, len(buffer))]
			sum, falling, squares := sv.moments(values)
			if !(squares < largest*largest) {
				i := max(0, slices.IndexFunc(values, func(x float32) bool { return !(x*x < largest*largest/float32(block)) }))
				return fmt.Errorf("sample %d (counting from 0) is %g, which is not a voltage: the recording is damaged, or of another type",
					first+int64(from+i), values[i])
			}
			total, totalSquares = total+sum, totalSquares+squares
			if n := float64(block); len(values) == block {
				if slow.count == 0 {
					rising = sum * (n - 1) / 2
				}
				slow.add(float32((rising + falling) / (n * n)))
				spread.add(float32(max(0, squares/n-sum*sum/(n*n))))
				rising = n*sum - falling
			}
		}
	}
	sv.mean = total / float64(source.count)
	sv.deviation = math.Sqrt(max(0, totalSquares/float64(source.count)-sv.mean*sv.mean))
	if sv.slow, err = slow.finish(source.rate / float64(block)); err == nil {
		sv.spread, err = spread.finish(sv.slow.rate)
	}
	return err
}

// moments returns Σx, Σ(n − i)·x and Σx² over a block, and notes its extremes.
func (sv *survey) moments(values []float32) (sum, falling, squares float64) {
	high, low, notable := sv.high.second, -sv.low.second, false
	for _, v := range values {
		x := float64(v)
		sum += x
		falling += sum
		squares += x * x
		if v >= high || v <= low {
			notable = true
		}
	}
	if notable {
		for _, v := range values {
			sv.high.add(v)
			sv.low.add(-v)
		}
	}
	return sum, falling, squares
}

// clipped returns the number of samples that were cut off, or zero. A signal's own values thin
// out towards its peak, or recur evenly if it repeats; clipping piles them up on one value.
func (sv *survey) clipped(rec *recording) int64 {
	var count int64
	for side, e := range []extreme{sv.high, sv.low} {
		centre := sv.mean * float64(1-2*side)
		piled := e.atFirst > 3*e.atSecond+5 && sv.deviation > 0 && float64(e.first)-centre > sv.deviation
		atRail := !rec.encoding.float && e.first >= rec.encoding.fullScale()-float32(1-side) && e.atFirst > 2*e.atSecond+1
		if piled || atRail {
			count += e.atFirst
		}
	}
	return count
}
