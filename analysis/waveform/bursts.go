package waveform

import (
	"context"
	"fmt"
	"math"
	"slices"

	"psdbench/units"
)

// maxBursts is over six minutes of a G.fast line.
const maxBursts = 1 << 20

// burst is a stretch of unbroken transmission. Times are in seconds from the first sample.
type burst struct {
	start, end float64
	// power is the mean square of its samples.
	power float64
	// cutStart and cutEnd say that it runs past that end of the recording.
	cutStart, cutEnd bool
}

func (b burst) length() float64 { return b.end - b.start }

// envelope is the recording's power, block by block.
type envelope struct {
	slow, spread reader
	mean         float32
	symbol       float64
	// width is the number of blocks in the moving average: an eighth of a symbol, which is
	// long enough to steady a noise-like signal and under half of the shortest TDD gap.
	width   int
	scratch []float32
}

func newEnvelope(sv *survey, symbol float64) *envelope {
	return &envelope{
		slow: reader{samples: sv.slow}, spread: reader{samples: sv.spread}, mean: float32(sv.mean),
		symbol: symbol, width: max(1, int(symbol*sv.slow.rate/8)),
	}
}

func (e *envelope) readAt(power []float32, first int64) error {
	e.scratch = slices.Grow(e.scratch[:0], len(power))[:len(power)]
	if err := e.spread.readAt(power, first); err != nil {
		return err
	}
	if err := e.slow.readAt(e.scratch, first); err != nil {
		return err
	}
	for i, x := range e.scratch {
		power[i] += (x - e.mean) * (x - e.mean)
	}
	return nil
}

// each visits the mean power of every stretch of width blocks, by the index of its first block.
func (e *envelope) each(ctx context.Context, visit func(block int64, power float64)) error {
	const piece = 16 << 10
	buffer := make([]float32, piece+e.width-1)
	for first := int64(0); first+int64(e.width) <= e.slow.count; first += piece {
		buffer = buffer[:min(int64(len(buffer)), e.slow.count-first)]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := e.readAt(buffer, first); err != nil {
			return err
		}
		sum := 0.0
		for i, power := range buffer {
			sum += float64(power)
			if from := i + 1 - e.width; from >= 0 {
				visit(first+int64(from), sum/float64(e.width))
				sum -= float64(buffer[from])
			}
		}
	}
	return nil
}

// thresholds returns the levels that could part bursts from what lies between them, highest
// first: the valleys in the histogram of the envelope. A continuous signal has none.
func (e *envelope) thresholds(ctx context.Context, deviation float64) ([]float64, error) {
	// The bins are 1 dB wide, and bin zero is 70 dB under the mean power.
	const bins, under = 140, 70
	var counts, energy [bins]float64
	if deviation == 0 {
		return nil, nil
	}
	level := func(bin int) float64 { return deviation * deviation * units.DB(bin-under).Ratio() }
	floor, total := level(0), 0.0
	err := e.each(ctx, func(block int64, power float64) {
		if block%4 == 0 { // Neighbours overlap, and add little.
			bin := min(int(units.Decibels(max(power/floor, 1))), bins-1)
			counts[bin]++
			energy[bin] += power
			total += power
		}
	})
	// Half of the energy comes from above the top, however rare the bursts are.
	top := 0
	for sum := energy[0]; sum < total/2; sum += energy[top] {
		top++
	}
	var levels []float64
	for _, bin := range valleys(counts[:top+1]) {
		levels = append(levels, level(bin))
	}
	return levels, err
}

// valleys returns, from the top down, a bin edge in each thin stretch of the histogram that has a crowd below it.
func valleys(counts []float64) []int {
	const half = 2 // dB that must be thin on each side
	sum := func(from, to int) (total float64) {
		for _, count := range counts[max(from, 0):min(max(to, 0), len(counts))] {
			total += count
		}
		return total
	}
	near := func(edge int) float64 { return sum(edge-half, edge+half) }
	var found []int
	crowd := near(len(counts) - 1)
	for edge := len(counts) - 2*half; edge > 0; edge-- {
		if crowd = max(crowd, near(edge)); near(edge) > crowd/8 {
			continue
		}
		// Go down while that thins out, but no further than it takes to be clear of the crowd.
		for steps := 0; steps < 6 && edge > 1 && near(edge-1) < near(edge); steps++ {
			edge--
		}
		if sum(0, edge-half) <= 2*near(edge) {
			if sum(0, edge-half) == 0 {
				break
			}
			continue
		}
		found, crowd = append(found, edge), 0
		// The next valley lies beyond the next crowd.
		for thin := near(edge); edge > 0 && near(edge) <= 8*thin+8; {
			edge--
		}
	}
	return found
}

// bursts returns the stretches over a threshold that last at least half a symbol.
func (e *envelope) bursts(ctx context.Context, threshold float64) ([]burst, error) {
	var found []burst
	var failure error
	first, last, sum, count := int64(-1), int64(0), 0.0, 0.0
	closeBurst := func() {
		if first < 0 || failure != nil {
			return
		}
		var b burst
		b, failure = e.trim(first, last+int64(e.width), sum/count)
		if b.length() >= e.symbol/2 || b.length() > 0 && (b.cutStart || b.cutEnd) {
			found = append(found, b)
		}
		if len(found) > maxBursts {
			failure = fmt.Errorf("it holds more than %d bursts: cut it shorter", maxBursts)
		}
	}
	err := e.each(ctx, func(block int64, power float64) {
		if power < threshold {
			return
		}
		// A dip of a few blocks is the signal's own.
		if first < 0 || block-last > int64(e.width/2)+1 {
			closeBurst()
			first, sum, count = block, 0, 0
		}
		last, sum, count = block, sum+power, count+1
	})
	if err != nil {
		return nil, err
	}
	closeBurst()
	return found, failure
}

// trim finds a burst's edges within the blocks that the moving average smeared it over.
func (e *envelope) trim(first, end int64, power float64) (burst, error) {
	edge := make([]float32, min(int64(2*e.width), end-first))
	// The edge is where the running sum of the power, less 0.4 of the burst's, is least.
	quiet := func() (blocks int64) {
		sum, least := 0.0, 0.0
		for i, p := range edge {
			if sum += float64(p) - 0.4*power; sum < least {
				least, blocks = sum, int64(i+1)
			}
		}
		return blocks
	}
	if err := e.readAt(edge, first); err != nil {
		return burst{}, err
	}
	first += quiet()
	if err := e.readAt(edge, end-int64(len(edge))); err != nil {
		return burst{}, err
	}
	slices.Reverse(edge)
	end -= quiet()
	return burst{
		start: float64(first) / e.slow.rate, end: float64(end) / e.slow.rate, power: power,
		cutStart: first == 0, cutEnd: end == e.slow.count,
	}, nil
}

// toWholeSymbols corrects the small error in the length of a burst that is clearly a whole
// number of symbols. For a burst of one symbol, one block is already 0.05 dB.
func (b burst) toWholeSymbols(symbol float64) burst {
	excess := b.length() - math.Round(b.length()/symbol)*symbol
	if !b.cutStart && !b.cutEnd && math.Abs(excess) < 0.06*symbol {
		b.start, b.end = b.start+excess/2, b.end-excess/2
	}
	return b
}
