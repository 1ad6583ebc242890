package tracefile

import (
	"math"
	"slices"

	"psdbench/units"
)

// A step counts as a gap when it is this much longer than those around it. One row
// left out doubles a step, while rounded frequencies and a log sweep change it far less.
const gapRatio = 1.6

// markGaps puts missing readings into each stretch that a trace jumps over, one step in
// from each side. Otherwise the points at its edges would pass for a coarse sweep of it.
// A step no longer than the RBW leaves nothing unseen.
func markGaps(freq []units.Hz, level []units.DBm, rbw units.Hz) ([]units.Hz, []units.DBm) {
	var (
		newFreq  []units.Hz
		newLevel []units.DBm
		copied   int
		shortest = units.Hz(math.Inf(1))
	)
	for i := 1; i < len(freq); i++ {
		if step := freq[i] - freq[i-1]; step < shortest {
			shortest = step
		}
	}
	long := max(gapRatio*shortest, 1.05*rbw)
	for i := 1; i < len(freq); i++ {
		step := freq[i] - freq[i-1]
		if step <= long {
			continue
		}
		before, after := usualStep(freq[max(0, i-6):i]), usualStep(freq[i:min(len(freq), i+6)])
		if step <= gapRatio*max(before, after) {
			continue
		}
		newFreq, newLevel = append(newFreq, freq[copied:i]...), append(newLevel, level[copied:i]...)
		copied = i
		inside := []units.Hz{freq[i-1] + step/2}
		if inset := min(before, after); inset > 0 && step > 1.25*(before+after) {
			inside = []units.Hz{freq[i-1] + before, freq[i] - after}
		}
		for _, f := range inside {
			if newFreq[len(newFreq)-1] < f && f < freq[i] {
				newFreq, newLevel = append(newFreq, f), append(newLevel, units.DBm(math.NaN()))
			}
		}
	}
	if copied == 0 {
		return freq, level
	}
	return append(newFreq, freq[copied:]...), append(newLevel, level[copied:]...)
}

// usualStep returns the median step of up to six points, which another gap among them does not move.
func usualStep(freq []units.Hz) units.Hz {
	var room [5]units.Hz
	steps := room[:0]
	for i := 1; i < len(freq); i++ {
		steps = append(steps, freq[i]-freq[i-1])
	}
	if len(steps) == 0 {
		return 0
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}
