package analysis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/stat/distuv"

	"psdbench/units"
)

func TestBoundsAreNoNarrowerThanTheGammaDistributions(t *testing.T) {
	for _, shape := range []float64{4, 16, 64, 1024, 50_000} {
		for _, z := range []float64{4, 5.5, 6.5} {
			above, below := bounds(shape, z)
			reading := distuv.Gamma{Alpha: shape, Beta: shape}
			tail := distuv.UnitNormal.Survival(z)
			assert.LessOrEqual(t, reading.CDF((-above).Ratio()), tail*1.001, "shape %g, z %g", shape, z)
			assert.LessOrEqual(t, reading.Survival(below.Ratio()), tail*1.001, "shape %g, z %g", shape, z)
			if shape >= 64 {
				assert.Greater(t, reading.CDF((-above).Ratio()), tail/2, "shape %g, z %g", shape, z)
			}
		}
	}
}

func TestScallopMatchesASweptGaussianFilter(t *testing.T) {
	for _, step := range []float64{0.2, 0.5, 1} {
		var mean float64
		for i := range 1000 {
			offset := step * (float64(i) + 0.5) / 1000
			mean += math.Pow(0.5, 4*offset*offset) / 1000
		}
		assert.InDelta(t, -10*math.Log10(mean), float64(scallop(units.Hz(step), 1)), 1e-4)
	}
}

func TestSteppingSeparatesTheSignalFromTheAnalyzer(t *testing.T) {
	read := func(model func(a float64) float64, attenuations ...units.DB) float64 {
		var st stepped
		for i, attenuation := range attenuations {
			st[i] = reading{s: &series{Capture: &Capture{Sweep: &SweepRecord{Attenuation: attenuation}}}}
			st[i].psd = model(math.Pow(10, float64(attenuation-10)/10))
		}
		signal, _ := st.signal()
		return signal
	}
	secondOrder := func(a float64) float64 { return 1 + 3*a + 9/a }
	thirdOrder := func(a float64) float64 { return 1 + 3*a + 9/(a*a) }
	for _, steps := range [][]units.DB{{10, 4, 16}, {10, 16, 22}, {10, 6, 15}} {
		assert.InDelta(t, 1, read(secondOrder, steps...), 1e-9)
		assert.Less(t, read(thirdOrder, steps...), 1.0)
	}
}
