package tracefile

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func BenchmarkRead(b *testing.B) {
	for _, form := range []struct{ name, row string }{
		{"short", "%.0f,%.3f\n"}, {"shortest-exact", "%v,%v\n"}, {"numpy", "%.18e,%.18e\n"}, {"quoted", "\"%.0f\",\"%.3f\"\n"},
	} {
		b.Run(form.name, func(b *testing.B) {
			const points = 1_000_000
			raw, random := []byte("frequency_hz,level_dbm\n"), rand.New(rand.NewPCG(1, 2))
			for i := range points {
				raw = fmt.Appendf(raw, form.row, 2e6+104.0001*float64(i), random.NormFloat64()-50)
			}
			b.SetBytes(int64(len(raw)))
			b.ReportAllocs()
			for b.Loop() {
				f, err := Read("file", raw, Options{})
				require.NoError(b, err)
				require.Equal(b, points, len(f.Traces[0].Freq))
			}
		})
	}
}
