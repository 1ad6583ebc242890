package tracefile

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fuzz checks that whatever is accepted keeps the promises that analysis relies on,
// and that whatever is refused is named.
func fuzz(f *testing.F, seeds ...string) {
	for _, name := range seeds {
		f.Add([]byte(sample(f, name)))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		file, err := Read("file", raw, Options{})
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "file:"), err)
			return
		}
		if n := file.Network; n != nil {
			require.True(t, risesStrictly(n.Freq))
			require.Len(t, n.S21, len(n.Freq))
			return
		}
		for _, trace := range file.Traces {
			level, _ := trace.Peak()
			require.False(t, math.IsInf(level, 0))
		}
		c, _, err := file.Capture(Options{RBW: 1000, Unit: "dBuV"})
		if err == nil {
			require.True(t, risesStrictly(c.Freq))
			require.Len(t, c.Level, len(c.Freq))
			for i, f := range c.Freq {
				require.False(t, math.IsNaN(float64(f)) || math.IsInf(float64(f)+float64(c.Level[i]), 0))
			}
		}
	})
}

func FuzzKeysight(f *testing.F)     { fuzz(f, "keysight.csv") }
func FuzzFieldFox(f *testing.F)     { fuzz(f, "fieldfox.csv") }
func FuzzRohdeSchwarz(f *testing.F) { fuzz(f, "rohdeschwarz.dat") }
func FuzzSiglent(f *testing.F)      { fuzz(f, "siglent.csv") }
func FuzzAnritsu(f *testing.F)      { fuzz(f, "anritsu.csv") }
func FuzzTektronix(f *testing.F)    { fuzz(f, "tektronix.csv", "tektronix-emc.csv") }
func FuzzRigol(f *testing.F)        { fuzz(f, "rigol.csv") }
func FuzzTinySA(f *testing.F)       { fuzz(f, "tinysa.csv") }
func FuzzSignalHound(f *testing.F)  { fuzz(f, "signalhound.csv") }
func FuzzPlainTable(f *testing.F)   { fuzz(f, "plain.csv") }
func FuzzTouchstone(f *testing.F)   { fuzz(f, "balun.s2p") }
