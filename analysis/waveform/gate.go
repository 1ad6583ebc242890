package waveform

import (
	"math"
	"sort"
)

// gate keeps some bursts whole, and silences the rest of the recording. It opens and closes
// in the gaps, so that it never cuts a symbol: the sides of a symbol's own window are what
// keep a notch deep, and they count towards its energy.
type gate struct {
	bursts []burst
	// It is fully open for margin beyond each burst, and then closes over fade.
	margin, fade float64
}

// newGate makes a gate that is shut 0.2 symbols from a burst. The shortest TDD gap is 0.3.
func newGate(bursts []burst, symbol float64) gate {
	return gate{bursts: bursts, margin: 0.05 * symbol, fade: 0.15 * symbol}
}

// after returns the index of the first burst for which the gate has not closed by t.
func (g gate) after(t float64) int {
	return sort.Search(len(g.bursts), func(i int) bool { return g.bursts[i].end+g.margin+g.fade > t })
}

// opens reports whether the gate lets anything through between two times.
func (g gate) opens(from, to float64) bool {
	i := g.after(from)
	return i < len(g.bursts) && g.bursts[i].start-g.margin-g.fade < to
}

// apply gates samples that begin at index first. Silence is the value rest.
func (g gate) apply(x []float32, first int64, rate float64, rest float32) {
	index := func(t float64) int { return int(min(max(math.Ceil(t*rate)-float64(first), 0), float64(len(x)))) }
	// The gap before burst i runs from the end of the one before it.
	for i := g.after(float64(first) / rate); i <= len(g.bursts); i++ {
		from, to := math.Inf(-1), math.Inf(1)
		if i > 0 {
			from = g.bursts[i-1].end + g.margin
		}
		if i < len(g.bursts) {
			to = g.bursts[i].start - g.margin
		}
		if index(from) == len(x) {
			return
		}
		shut, opening := index(from+g.fade), index(to-g.fade)
		for j, end := index(from), index(to); j < end; j++ {
			if shut <= j && j < opening {
				x[j] = rest
				continue
			}
			t := float64(first+int64(j)) / rate
			x[j] = rest + (x[j]-rest)*float32(min(1, g.ramp(t-from)+g.ramp(to-t)))
		}
	}
}

// ramp is a raised cosine from one, at no distance, to zero at fade.
func (g gate) ramp(distance float64) float64 {
	if distance >= g.fade {
		return 0
	}
	return (1 + math.Cos(math.Pi*distance/g.fade)) / 2
}
