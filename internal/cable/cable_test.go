package cable

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/units"
)

func TestLossOf100Metres(t *testing.T) {
	frequencies := []units.Hz{10e6, 30e6, 106e6, 212e6}
	for name, losses := range map[string][]float64{
		"B05a": {6.330, 12.098, 27.597, 45.848},
		"CAT5": {5.730, 9.834, 18.788, 27.200},
		"T05u": {5.245, 9.284, 18.405, 27.332},
		"T05b": {4.817, 8.271, 15.422, 21.739},
		"T05h": {7.107, 12.962, 26.505, 40.017},
	} {
		c, err := Find(name)
		require.NoError(t, err)
		for i, f := range frequencies {
			assert.InDelta(t, losses[i], float64(c.Loss(f, 100)), 0.002, "%s at %s, in dB", name, f)
		}
	}
}

func TestLossAtTheExtremes(t *testing.T) {
	c, err := Find(" b05A")
	require.NoError(t, err)
	assert.InDelta(t, 0, float64(c.Loss(50e6, 0)), 1e-9)
	// At DC the pair is a resistor of 18.71 Ω between 100 Ω ends: 20·log10(218.71/200).
	assert.InDelta(t, 0.7768, float64(c.Loss(0, 100)), 0.001)
	assert.InEpsilon(t, 45848, float64(c.Loss(212e6, 100e3)), 0.001, "a long cable does not overflow")
}

func TestUnknownCableListsTheKnownOnes(t *testing.T) {
	_, err := Find("RG-6")
	assert.ErrorContains(t, err, "B05a, CAT5")
}
