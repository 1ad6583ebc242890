package analysis

import (
	"math"

	"psdbench/units"
)

const octaveSteps = 256

// octave holds 2^(i/256).
var octave = func() (table [octaveSteps]float64) {
	for i := range table {
		table[i] = math.Exp2(float64(i) / octaveSteps)
	}
	return table
}()

// quickRatio is d.Ratio() to 13 digits, several times as fast, for the million points of a
// dense trace. It splits 10^(d/10) into whole octaves, a step from the table, and e^x for
// a remainder so small that five terms of its series are exact.
func quickRatio(d units.DB) float64 {
	if !(d > -1000 && d < 1000) {
		return d.Ratio()
	}
	const lift = 512 * octaveSteps // It keeps the count of steps positive, so that truncation rounds it.
	steps := float64(d) * (octaveSteps * math.Ln10 / math.Ln2 / 10)
	whole := int(steps + (lift + 0.5))
	x := (steps - float64(whole-lift)) * (math.Ln2 / octaveSteps)
	octaves := math.Float64frombits(uint64(whole>>8-512+1023) << 52)
	return octaves * octave[whole&(octaveSteps-1)] * (1 + x*(1+x*(1./2+x*(1./6+x*(1./24)))))
}
