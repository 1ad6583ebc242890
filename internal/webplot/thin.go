package webplot

import (
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/units"
)

// fairShare returns the greatest cap on each of the sizes that keeps their sum within total.
func fairShare(sizes []int, total int) int {
	slices.Sort(sizes)
	for i, size := range sizes {
		if share := total / (len(sizes) - i); size > share {
			return max(share, 2)
		}
		total -= size
	}
	return math.MaxInt32
}

// stride returns how many of n points go into each of at most share.
func stride(n, share int) int { return max((n+share-1)/max(share, 1), 1) }

// addThinned adds both ends of a run, and of each stride of points the worst and the worst that failed.
func (j *Judged) addThinned(run []analysis.Point, stride int) {
	last := -1
	keep := func(i int) {
		if i > last {
			j.add(run[i])
			last = i
		}
	}
	keep(0)
	for from := 0; from < len(run); from += stride {
		worst, failed := from, -1
		for i := from; i < min(from+stride, len(run)); i++ {
			if run[i].Margin() < run[worst].Margin() || !display.Finite(run[worst].Margin()) {
				worst = i
			}
			if run[i].Failed && (failed < 0 || run[i].Margin() < run[failed].Margin()) {
				failed = i
			}
		}
		keep(min(worst, failed))
		keep(worst)
		keep(failed)
	}
	keep(len(run) - 1)
}

// Peaks thins a trace to at most maxPoints, keeping the highest reading of each stretch.
func Peaks(freq []units.Hz, psd []units.DBmPerHz, maxPoints int) Curve {
	each := stride(len(freq), maxPoints)
	if each > 1 && slices.ContainsFunc(psd, func(level units.DBmPerHz) bool { return !display.Finite(level) }) {
		each = stride(len(freq), maxPoints*3/4)
	}
	c := Curve{Freq: make(Freqs, 0, len(freq)/each+1), Level: make(Levels, 0, len(freq)/each+1)}
	breaks := 0
	for from := 0; from < len(freq); {
		peak, end := from, from+1
		// A break ends a stretch, until breaks have used up the quarter of the room that was set aside for them.
		for ; end < min(from+each, len(freq)); end++ {
			if display.Finite(psd[end]) != display.Finite(psd[from]) && breaks < maxPoints/4 {
				breaks++
				break
			}
			if psd[end] > psd[peak] || !display.Finite(psd[peak]) {
				peak = end
			}
		}
		c.Freq, c.Level = append(c.Freq, float64(freq[peak])), append(c.Level, float64(psd[peak]))
		from = end
	}
	return c
}
