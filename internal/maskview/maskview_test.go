package maskview

import (
	"encoding/csv"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

var lines = []masks.Line{
	{
		Profile: "212a", IAR: []string{"all"}, LESM: 17.7 * units.MHz,
		Shaping: []masks.Breakpoint{{Tone: 39, PSD: -60}, {Tone: 700, PSD: -72}, {Tone: 720, PSD: -85}, {Tone: 750, PSD: -74}},
	},
	{Profile: "424q", Duplex: masks.DuplexFDX},
	{Profile: "adsl2plus-a", DPBO: &masks.DPBO{ESEL: 40, B: 1, MUS: -100}},
}

func TestCSVFollowsEachLimit(t *testing.T) {
	for _, line := range lines {
		spec, err := masks.Build(line)
		require.NoError(t, err)
		var out strings.Builder
		require.NoError(t, CSV(&out, spec))
		rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
		require.NoError(t, err)
		value := func(text string) float64 {
			x, err := strconv.ParseFloat(text, 64)
			require.NoError(t, err)
			return x
		}
		for _, c := range spec.Checks {
			pieces := 0
			for i := 2; i < len(rows); i++ {
				a, b := rows[i-1], rows[i]
				if a[6] != c.Name || b[6] != c.Name || a[7] != b[7] || value(b[1])-value(a[1]) < 2 {
					continue
				}
				pieces++
				for x := 0.0; x <= 1; x += 0.125 {
					f := units.Hz(value(a[1]) + x*(value(b[1])-value(a[1])))
					want, _ := c.Limit(f)
					require.True(t, c.Contains(f))
					require.InDelta(t, float64(want), value(a[3])+x*(value(b[3])-value(a[3])), 0.01, "%s at %v", c.Name, f)
				}
			}
			assert.Equal(t, c.Kind.HasMask(), pieces > 0, c.Name)
		}
	}
}

func TestTableListsEveryCheck(t *testing.T) {
	for _, line := range lines {
		spec, err := masks.Build(line)
		require.NoError(t, err)
		var out strings.Builder
		require.NoError(t, Table(&out, spec))
		for _, c := range spec.Checks {
			assert.Contains(t, out.String(), "\n"+c.Name+" ")
		}
		assert.Contains(t, out.String(), assumedNote)
		assert.Less(t, strings.Count(out.String(), "\n"), 80, "a curve is one row")
	}
}
