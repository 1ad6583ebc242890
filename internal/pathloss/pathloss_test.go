package pathloss

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/testkit"
	"psdbench/units"
)

func TestPartsAdd(t *testing.T) {
	balun := testkit.File(t, "balun.s2p", "# MHz S DB R 50\n1 -20 0 -0.5 0 -9 0 -20 0\n101 -20 0 -1.5 0 -9 0 -20 0\n")
	amplifier := testkit.File(t, "amplifier.csv", "frequency_mhz,gain_db\n1,20\n51,18\n")
	path, err := Load([]Part{{Loss: new(units.DB(10))}, {File: balun}, {File: amplifier, Extend: true}, {Match: "series-resistor"}}, 100)
	require.NoError(t, err)
	assert.InDelta(t, 10+0.75-19+3.0103, float64(path.Loss(26*units.MHz)), 1e-4)
	require.NoError(t, path.Covers(units.Span{From: units.MHz, To: 101 * units.MHz}))
	assert.ErrorContains(t, path.Covers(units.Span{From: units.MHz, To: 102 * units.MHz}), "balun.s2p")
}

// The expected losses come from solving each circuit, with a 2 V source behind the line's impedance.
func TestMatches(t *testing.T) {
	const input = 50.0
	for _, line := range []float64{75, 100} {
		series, shunt := math.Sqrt(line*(line-input)), input*math.Sqrt(line/(line-input))
		load := shunt * input / (shunt + input)
		for name, volts := range map[string]float64{
			"min-loss-pad":    2 * load / (line + series + load),
			"series-resistor": 2 * input / (line + (line - input) + input),
			"direct":          2 * input / (line + input),
			"probe":           1,
			"none":            math.Sqrt(input / line),
		} {
			path, err := Load([]Part{{Match: name}}, units.Ohms(line))
			require.NoError(t, err)
			assert.InDelta(t, 10*math.Log10((1/line)/(volts*volts/input)), float64(path.Loss(0)), 1e-9, name)
		}
	}
	path, err := Load([]Part{{Match: "min-loss-pad", Input: 75}}, 75)
	require.NoError(t, err)
	assert.Zero(t, path.Loss(0))
}

func TestBadParts(t *testing.T) {
	for want, part := range map[string]Part{
		"needs a loss": {}, "not credible": {Loss: new(units.DB(math.NaN()))}, "choose from": {Match: "balun"},
		"cannot join": {Match: "series-resistor", Input: 600}, "absent.csv": {File: "absent.csv"},
	} {
		_, err := Load([]Part{part}, 100)
		assert.ErrorContains(t, err, want)
	}
}

var tables = map[string]string{
	"loss":        "frequency_hz,loss_db\n1500000,10.5\n100000000,12\n",
	"gain":        "Freq (MHz),Gain (dB)\n1.5,-10.5\n100,-12\n",
	"continental": "\ufeffKabel 3\r\n\r\nFrequenz [kHz];Dämpfung [dB]\r\n100000;12,0\r\n1500;10,5\r\n",
	"VNA":         "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S11(DB),S21(DB),S21(DEG)\n1500000,-30,-10.5,3\n100000000,-25,-12,40\nEND\n",
	"more losses": "f/MHz\tReturn loss (dB)\tInsertion loss (dB)\n1.5\t30\t10.5\n1.5\t30\t10.5\n100\t25\t12\n",
	"FieldFox":    "! FILETYPE CSV\n! DATA Freq,S21\n! FREQ UNIT Hz\n! DATA UNIT dB\nBEGIN\n1500000,-10.5\n100000000,-12\nEND\n",
}

func TestTables(t *testing.T) {
	for name, text := range tables {
		c, err := parse("f", []byte(text))
		require.NoError(t, err, name)
		assert.Equal(t, []analysis.LossPoint{{Freq: 1.5e6, Loss: 10.5}, {Freq: 100e6, Loss: 12}}, c.Table, name)
	}
}

func TestAmbiguousTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"1000000,10\n2000000,11\n":                  "a loss or a gain",
		"f_hz,correction_db\n1e6,10\n2e6,11\n":      "a loss or a gain",
		"f_hz,loss (dB/100m)\n1e6,10\n2e6,11\n":     "a loss or a gain",
		"f_hz,loss_db\n1e6,-10\n2e6,-11\n":          "is negative",
		"f_hz,S21\n1e6,0.5\n2e6,0.4\n":              "plain ratio",
		"f_hz,loss_db,gain_db\n1e6,1,2\n2e6,1,2\n":  "keep one",
		"frequency,loss_db\n1,10\n200,11\n":         "Hz, kHz or MHz",
		"f_hz,loss_db\n1e6,10\n2e6,\n3e6,11\n":      "2 MHz has no figure",
		"f_hz,loss_db\n1e6,10\n2e6,11\n2e6,12\n":    "two different figures",
		"f_hz,loss_db\n1e6,10\n2e6,9.91e37\n":       "not credible",
		"f_hz,loss_db\n1e6,10\n":                    "two frequencies",
		"f_hz,loss_db\n1e6,10\n2e6,ten\n3e6,11.5\n": "f:3:",
	} {
		_, err := parse("f", []byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzTable(f *testing.F) {
	for _, text := range tables {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		c, err := parse("f", raw)
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "f:"), err)
			return
		}
		for i, p := range c.Table {
			require.Less(t, math.Abs(float64(p.Loss)), 1000.0)
			require.True(t, i == 0 || p.Freq > c.Table[i-1].Freq)
		}
	})
}
