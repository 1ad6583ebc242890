package waveform

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// maxBursts is over three minutes of a G.fast line, and keeps their list within the memory limit.
const maxBursts = 1 << 19

// burst is a stretch of unbroken transmission. Times are in seconds from the first sample.
type burst struct {
	start, end float64
	// power is the mean square of its samples.
	power float64
	// cutStart and cutEnd say that it runs past that end of the recording.
	cutStart, cutEnd bool
}

func (b burst) length() float64 { return b.end - b.start }

// bursts returns the stretches over a threshold that last at least half a symbol.
func (e envelope) bursts(ctx context.Context, threshold float64) ([]burst, error) {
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
func (e envelope) trim(first, end int64, power float64) (burst, error) {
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
		start: float64(first) / e.rate, end: float64(end) / e.rate, power: power,
		cutStart: first < int64(e.width), cutEnd: end > e.count-int64(e.width),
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
