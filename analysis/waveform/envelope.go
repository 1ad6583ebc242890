package waveform

import (
	"context"

	"psdbench/units"
)

// envelope is the recording's power, block by block. It is the variance within each
// block, so that an offset or mains hum does not fill the gaps.
type envelope struct {
	reader
	symbol float64
	// width is the number of blocks in the moving average: an eighth of a symbol, which is
	// long enough to steady a noise-like signal and under half of the shortest TDD gap.
	width int
}

func newEnvelope(sv *survey, symbol float64) envelope {
	return envelope{reader: reader{samples: sv.spread}, symbol: symbol, width: max(1, int(symbol*sv.spread.rate/8))}
}

// each visits the mean power of every stretch of width blocks, by the index of its first block.
func (e envelope) each(ctx context.Context, visit func(block int64, power float64)) error {
	const piece = 16 << 10
	buffer := make([]float32, piece+e.width-1)
	for first := int64(0); first+int64(e.width) <= e.count; first += piece {
		buffer = buffer[:min(int64(len(buffer)), e.count-first)]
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
func (e envelope) thresholds(ctx context.Context, deviation float64) ([]float64, error) {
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

// crest returns by how much the loudest stretch of the given length is above the mean.
func (e envelope) crest(ctx context.Context, length float64) (units.DB, error) {
	e.width = max(1, int(length*e.rate))
	var loudest, sum, count float64
	err := e.each(ctx, func(_ int64, power float64) { loudest, sum, count = max(loudest, power), sum+power, count+1 })
	if sum == 0 {
		return 0, err
	}
	return units.Decibels(loudest * count / sum), err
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
		if sum(0, edge-half) <= 2*near(edge)+1 {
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
