package physics

import (
	"sync"

	"psdbench/units"
)

// line is the signal at the U interface with one loop in place.
type line struct {
	// cableGain is the power ratio of the loop at each tone.
	cableGain []float64
	// signals has one entry for each period of the scene.
	signals []signal

	mu sync.Mutex
	// drives holds what reaches the analyzer's input, for each coupling corner asked for so far.
	drives map[units.Hz][]drive
}

// signal is both ends' spectrum during one period.
type signal struct {
	// grids[0] is the density of the tones, and each grid after it has cells twice as wide.
	// A wide RBW filter reads a coarse one, so that a point costs the same at any RBW.
	grids     [][]float64
	floor     float64
	emissions []emission
}

func newLine(s *Scene, loss func(units.Hz) units.DB) *line {
	l := &line{cableGain: make([]float64, s.shape.tones+reach+1), drives: map[units.Hz][]drive{}}
	for k := range l.cableGain {
		l.cableGain[k] = 1 / loss(units.Hz(float64(k)*s.shape.spacing)).Ratio()
	}
	for _, p := range s.periods {
		var sum signal
		grid := make([]float64, s.shape.cells())
		if p.near != nil {
			copy(grid, p.near.grid)
			sum.floor, sum.emissions = p.near.floor, p.near.emissions
		}
		if p.far != nil {
			for i, density := range p.far.grid {
				grid[i] += density * l.cableGain[(i+cellsPerTone/2)/cellsPerTone]
			}
		}
		for sum.grids = [][]float64{grid}; len(grid) > 1; sum.grids = append(sum.grids, grid) {
			grid = halve(grid)
		}
		l.signals = append(l.signals, sum)
	}
	return l
}

func halve(fine []float64) []float64 {
	coarse := make([]float64, (len(fine)+1)/2)
	for i, density := range fine {
		coarse[i/2] += density / 2
	}
	return coarse
}
