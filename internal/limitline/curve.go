package limitline

import (
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// point is a corner of a line that is straight in dB over linear frequency, as an analyzer draws it.
type point struct {
	freq  units.Hz
	level float64
}

// between returns the level at f on the line from a to b.
func between(a, b point, f units.Hz) float64 {
	if a.freq == b.freq {
		return min(a.level, b.level)
	}
	return a.level + (b.level-a.level)*float64((f-a.freq)/(b.freq-a.freq))
}

// corners returns a line that never lies above the mask, with at most two points at one frequency.
func corners(mask masks.Mask) []point {
	var line []point
	for _, s := range mask.Segments() {
		for _, p := range straighten(s) {
			p.freq = units.Hz(math.Round(float64(p.freq)*10) / 10)
			switch n := len(line); {
			case n > 0 && line[n-1].freq == p.freq && math.Abs(line[n-1].level-p.level) < 1e-9:
			case n > 1 && line[n-2].freq == p.freq:
				line[n-1].level = min(line[n-1].level, p.level)
			default:
				line = append(line, p)
			}
		}
	}
	return line
}

// straighten replaces a segment over log f with chords. A chord over the frequency ratio r
// strays by at most k·(ln m − (m − 1)/m), where k is the slope over ln f and m = (r − 1)/ln r.
// Where the segment falls, the chords lie above it, and so are lowered by that much.
func straighten(s masks.Segment) []point {
	from, to := point{s.From, float64(s.FromLevel)}, point{s.To, float64(s.ToLevel)}
	if !s.LogFreq {
		return []point{from, to}
	}
	const tolerance = 0.05 // dB
	width, rise := math.Log(float64(to.freq/from.freq)), to.level-from.level
	// The formula is close to k·(ln r)²/8.
	chords := max(1, math.Ceil(math.Sqrt(math.Abs(rise)*width/8/tolerance)))
	m := math.Expm1(width/chords) / (width / chords)
	drop := max(0, -rise/width*(math.Log(m)-(m-1)/m))
	var line []point
	for i := 0.0; i <= chords; i++ {
		line = append(line, point{from.freq * units.Hz(math.Exp(width*i/chords)), from.level + rise*i/chords - drop})
	}
	return line
}

// thin takes out points until at most limit are left, each time the one whose loss lowers
// the line least. Nothing is raised: if the chord passes above the point, both its ends come down.
func thin(line []point, limit int) []point {
	line = slices.Clone(line)
	costs := make([]float64, len(line))
	price := func(from, to int) {
		for i := max(from, 1); i <= min(to, len(line)-2); i++ {
			costs[i] = cost(line, i)
		}
	}
	price(1, len(line))
	for len(line) > limit {
		inner := costs[1 : len(line)-1]
		i := 1 + slices.Index(inner, slices.Min(inner))
		drop := max(0, chordAbove(line, i))
		line[i-1].level -= drop
		line[i+1].level -= drop
		line, costs = slices.Delete(line, i, i+1), slices.Delete(costs, i, i+1)
		price(i-3, i+2)
	}
	return line
}

// chordAbove returns how far the chord between the neighbours of point i lies above it.
func chordAbove(line []point, i int) float64 {
	return between(line[i-1], line[i+1], line[i].freq) - line[i].level
}

// cost estimates the area that is lost with point i, in dB over ln f, so that each octave counts alike.
func cost(line []point, i int) float64 {
	gap, reach := chordAbove(line, i), 1
	if gap > 0 {
		reach = 2
	}
	low, high := line[max(i-reach, 0)].freq, line[min(i+reach, len(line)-1)].freq
	return math.Abs(gap) * float64(reach) * math.Log(float64((high+units.KHz)/(low+units.KHz)))
}

// deepest returns the most by which the thinned line lies below the full one.
func deepest(full, thinned []point) (gap float64) {
	j := 0
	for i := 1; i < len(full); i++ {
		a, b := full[i-1], full[i]
		if a.freq == b.freq {
			continue
		}
		for thinned[j+1].freq < b.freq {
			j++
		}
		for _, p := range []point{a, b} {
			gap = max(gap, p.level-between(thinned[j], thinned[j+1], p.freq))
		}
	}
	return gap
}
