package tracefile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/units"
)

// In each file S21 is 0.5 at 1 MHz and 0.1 at 100 MHz, and S12 is something else.
func TestTouchstoneForms(t *testing.T) {
	const (
		rows     = "1 0 0 0.5 45 0.9 0 0 0\n100 0 0 0.1 -90 0.9 0 0 0\n"
		version2 = "[Version] 2.0\n# MHz S MA R 50\n[Number of Ports] 2\n"
	)
	for name, text := range map[string]string{
		"MA":                                  "# MHz S MA R 50\n" + rows,
		"DB":                                  "# kHz S DB R 50\n1e3 0 0 -6.0206 45 -1 0 0 0\n1E+005 0 0 -20 0 -1 0 0 0\n",
		"RI":                                  "#\thz  s ri r 50 ! comment\n1e6\t0 0 0.3 -0.4 0.9 0 0 0 ! one\n1e8 0 0 -0.06 0.08 0.9 0 0 0\n",
		"defaults":                            "#\n0.001 0 0 0.5 0 0.9 0 0 0\n0.1 0 0 0.1 0 0.9 0 0 0\n",
		"any order, and a second option line": "# R 50 MA MHZ S\n# GHz S DB\n" + rows,
		"decimal commas":                      "# MHz S MA R 50\n1 0 0 0,5 0 0,9 0 0 0\n100 0 0 0,1 0 0,9 0 0 0\n",
		"falling":                             "# MHz S MA R 50\n100 0 0 0.1 0 0.9 0 0 0\n1 0 0 0.5 0 0.9 0 0 0\n",
		"wrapped":                             "# MHz S MA R 50\n100 0 0 0.1 0\n 0.9 0 0 0\n1 0 0 0.5 0\n 0.9 0 0 0\n",
		"noise":                               "# MHz S MA R 50\n" + rows + "! noise\n1 0.7 0.6 69 0.4\n100 2.7 0.5 -33 0.4\n",
		"no DC":                               "# MHz S MA R 50\n0 1 0 0 0 0 0 1 0\n" + rows,
		"21_12":                               version2 + "[Two-Port Data Order] 21_12\n[Number of Frequencies] 2\n[Network Data]\n" + rows + "[Noise Data]\n200 1 0.5 0 20\n[End]\n",
		"12_21":                               version2 + "[Two-Port Data Order] 12_21\n[Begin Information]\n1 2\n[End Information]\n[Network Data]\n1 0 0 0.9 0 0.5 0 0 0\n100 0 0 0.9 0 0.1 0 0 0\n[End]\n",
		"lower":                               version2 + "[Two-Port Data Order] 12_21\n[Matrix Format] Lower\n[Reference] 100\n50\n[Network Data]\n1 0 0 0.5 0 0.2 0\n100 0 0 0.1 0 0.2 0\n[End]\n",
	} {
		t.Run(name, func(t *testing.T) {
			n, err := ReadNetwork("path.S2P", []byte(text))
			require.NoError(t, err)
			assert.Equal(t, []units.Hz{1e6, 100e6}, n.Freq)
			assert.InDelta(t, -6.0206, float64(n.S21[0]), 1e-4)
			assert.InDelta(t, -20, float64(n.S21[1]), 1e-4)
			if name == "lower" {
				assert.Equal(t, [2]units.Ohms{100, 50}, n.Reference)
			}
		})
	}
}

func TestTouchstoneRefusals(t *testing.T) {
	const option, point = "# MHz S MA R 50\n", "1 0 0 0.5 0 0.5 0 0 0\n"
	for _, c := range []struct{ name, text, want string }{
		{"a.s1p", option + "1 0.5 0\n", "1-port"},
		{"a.txt", option + "1 0.5 0\n2 0.5 0\n3 0.5 0\n", "a.txt:2: a two-port has 9 numbers"},
		{"a.txt", option + point + "0 0 0 0 0 0 0 0\n", "a.txt:3: a two-port has 9 numbers"},
		{"a.ts", "[Version] 2.0\n" + option + "[Number of Ports] 4\n", "4-port"},
		{"a.s2p", option + point + "2 0 0 0.5 0", "a.s2p:3: the last point has 5 of its 9"},
		{"a.s2p", option + "[Number of Frequencies] 2\n" + point, "cut short"},
		{"a.s2p", point, "no option line"},
		{"a.s2p", "# MHz Z MA R 50\n" + point, "Z-parameters"},
		{"a.s2p", "# THz S MA R 50\n" + point, "no place in an option line"},
		{"a.s2p", option + "1 0 0 0 0 0.5 0 0 0\n", "S21 at 1 MHz is zero"},
		{"a.s2p", option + "1 0 0 -3 0 -3 0 0 0\n", "is the format right"},
		{"a.s2p", option, "no S-parameters"},
		{"a.csv", sample(t, "siglent.csv"), "this is a spectrum"},
	} {
		_, err := ReadNetwork(c.name, []byte(c.text))
		assert.ErrorContains(t, err, c.want)
	}
}
