package limitline

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

func export(t *testing.T, line masks.Line, format Format, setup Setup) (*masks.Spec, *Line, []string) {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	l, err := New(spec, format, setup)
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, l.Write(&out))
	return spec, l, strings.Split(strings.TrimSuffix(out.String(), "\r\n"), "\r\n")
}

func TestFormats(t *testing.T) {
	// −65 dBm/Hz + 10·log10(105.7 kHz) − 10 dB is −24.759 dBm, and with 106.5 kHz it is −24.727.
	line, setup := masks.Line{Profile: "106a"}, Setup{RBW: 100 * units.KHz, Loss: 10}
	_, _, csv := export(t, line, KeysightCSV, setup)
	assert.Equal(t, "Limit", csv[0])
	assert.Subset(t, csv, []string{"Type,Upper", "DATA", "2.0000000,-24.76", "30.0000000,-24.76", "30.0000000,-32.76"})

	_, _, lim := export(t, line, KeysightLIM, setup)
	assert.Subset(t, lim, []string{"[HEADER]", "[DATA]", "2.0000000\t-24.76\t30.0000000\t-24.76", "30.0000000\t-32.76\t106.0000000\t-35.76"})

	_, l, rs := export(t, line, RohdeSchwarz, setup)
	assert.Subset(t, rs, []string{"Type;RS_LimitLineDefinition;", "Name;106A", "30000000;-24.73", "30000000;-32.73"})
	assert.Equal(t, "NoOfPoints;"+strconv.Itoa(len(l.points)), rs[len(rs)-len(l.points)-1])
	assert.Equal(t, []string{
		"a limit line does not show these checks: power",
		"an RBW of 100 kHz is too wide for some or all of: low-band",
	}, l.Warnings)
}

func TestNeverAboveTheMaskAndWithinThePointLimit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	crowded := func(notches int) masks.Line {
		line := masks.Line{Profile: "212a", IAR: []string{"all"}, LESM: 5 * units.MHz}
		for i := range notches {
			start := 100 + i*(3900/notches)
			line.RFI = append(line.RFI, masks.Band{Tones: masks.Tones{Start: start, Stop: start + 1 + r.IntN(9)}})
			line.Shaping = append(line.Shaping, masks.Breakpoint{Tone: start + 11, PSD: units.DBmPerHz(-85 + 20*r.Float64())})
		}
		return line
	}
	for _, c := range []struct {
		line    masks.Line
		tooMany bool
	}{
		{masks.Line{Profile: "212a", IAR: []string{"all"}}, false},
		{masks.Line{Profile: "adsl2plus-a", DPBO: &masks.DPBO{ESEL: 40, A: 0.1, B: 0.9, MUS: -100}}, false},
		{crowded(32), true},
		{crowded(300), true},
	} {
		spec, l, _ := export(t, c.line, RohdeSchwarz, Setup{RBW: 10 * units.KHz})
		require.LessOrEqual(t, len(l.points), 200)
		offset, worst := 10*math.Log10(10650), 0.0
		for i := 2; i < len(l.points); i++ {
			require.Less(t, l.points[i-2].freq, l.points[i].freq, "at most two points at one frequency")
		}
		for _, s := range spec.Transmissions[0].Mask.Segments() {
			for _, x := range []units.Hz{0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99} {
				f := s.From + x*(s.To-s.From)
				i := slices.IndexFunc(l.points, func(p point) bool { return p.freq > f })
				gap := float64(spec.Transmissions[0].Mask.At(f)) + offset - between(l.points[i-1], l.points[i], f)
				require.GreaterOrEqual(t, gap, -1e-4, f)
				worst = max(worst, gap)
			}
		}
		assert.Equal(t, c.tooMany, worst > 0.15, worst)
		assert.Equal(t, c.tooMany, strings.Contains(strings.Join(l.Warnings, "\n"), "to fit 200 points"))
	}
}

func TestSetupErrors(t *testing.T) {
	spec, l, _ := export(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}, KeysightCSV, Setup{RBW: units.MHz, Subframe: "fus"})
	assert.Equal(t, "424QFUS", l.name)
	for want, setup := range map[string]Setup{
		"--rbw":      {Subframe: masks.FDS},
		"--loss":     {RBW: units.MHz, Loss: units.DB(math.NaN())},
		"--subframe": {RBW: units.MHz},
	} {
		_, err := New(spec, KeysightCSV, setup)
		assert.ErrorContains(t, err, want)
	}
}
