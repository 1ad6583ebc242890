package sequences_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/masks"
	"psdbench/sequences"
	"psdbench/units"
)

// previewBench is a line on a simulated bench, behind the simulator's usual 10 dB.
type previewBench struct {
	line masks.Line
	sim  sim.Config
	gate instruments.Trigger
	ac   bool
}

func (b previewBench) look(t *testing.T, v sequences.View) ([]analysis.Capture, map[masks.Kind][]analysis.Point) {
	t.Helper()
	spec, err := masks.Build(b.line)
	require.NoError(t, err)
	b.sim.Spec = spec
	bench, err := sim.Start(b.sim)
	require.NoError(t, err)
	defer func() { assert.NoError(t, bench.Close()) }()
	analyzer, err := instruments.OpenAnalyzer(t.Context(), instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: !b.ac})
	require.NoError(t, err)
	defer func() { assert.NoError(t, analyzer.Close()) }()

	m := sequences.Measurement{Spec: spec, Gate: b.gate, FarEndSilent: b.sim.FarEndSilent, Options: analysis.Options{Path: analysis.Path{{Loss: 10}}}}
	previewer, err := m.Preview(t.Context(), analyzer)
	require.NoError(t, err)
	captures, err := previewer.Sweep(t.Context(), v)
	require.NoError(t, err)
	seen, err := analysis.NewPreview(spec, v.Subframe, captures, m.JudgeOptions(analyzer.Capabilities()))
	require.NoError(t, err)
	points := map[masks.Kind][]analysis.Point{}
	for _, c := range seen.Checks {
		if len(c.Points) > 0 {
			points[c.Check.Kind] = append(points[c.Check.Kind], c.Points...)
		}
	}
	return captures, points
}

func previewOf(from, to units.Hz) sequences.View {
	return sequences.View{Span: units.Span{From: from * units.MHz, To: to * units.MHz}}
}

// A transmitter 1.5 dB under the flat −65 dBm/Hz of G.9700 Table 7-2 must read −66.5 dBm/Hz however it is swept.
// Leaving out the ENBW would add 0.25 dB, and the duty 1.09 dB or 7.11 dB.
func TestAPreviewIsCorrected(t *testing.T) {
	down, up := masks.Line{Profile: "106a"}, masks.Line{Profile: "106a", Direction: masks.Upstream}
	for name, b := range map[string]previewBench{
		"gated":            {line: down, gate: instruments.External},
		"burst trigger":    {line: down, gate: instruments.Burst},
		"ungated":          {line: down, sim: sim.Config{FarEndSilent: true}},
		"gated upstream":   {line: up, gate: instruments.External},
		"ungated upstream": {line: up, sim: sim.Config{FarEndSilent: true}},
		"fixed points":     {line: down, sim: sim.Config{Model: "siglent", FarEndSilent: true}},
	} {
		t.Run(name, func(t *testing.T) {
			b.sim.Faults = []string{"ride-mask:1.5dB"}
			_, points := b.look(t, previewOf(12, 28))
			readings := points[masks.InBand]
			require.NotEmpty(t, readings)
			var sum float64
			for _, p := range readings {
				sum += p.PSD.MilliwattsPerHz()
			}
			assert.InDelta(t, -66.5, 10*math.Log10(sum/float64(len(readings))), 0.12)
			assert.Less(t, readings[0].Freq, 12.1*units.MHz, "the readings reach the view's edges")
			assert.Greater(t, readings[len(readings)-1].Freq, 27.9*units.MHz)
		})
	}
}

func TestAPreviewHasMarginsOnlyWhereItsRBWServes(t *testing.T) {
	notched := masks.Line{Profile: "106a", IAR: []string{"7000-7300"}, RFI: []masks.Band{{Name: "fm"}}}
	upstream := notched
	upstream.Direction = masks.Upstream
	for name, c := range map[string]struct {
		line  masks.Line
		view  sequences.View
		rbw   units.Hz
		kinds []masks.Kind
	}{
		"all":          {notched, previewOf(0, 300), 100e3, []masks.Kind{masks.InBand, masks.HighBand}},
		"the passband": {notched, previewOf(0, 110), 100e3, []masks.Kind{masks.InBand, masks.HighBand}},
		"a notch":      {notched, previewOf(6.4, 7.9), 10e3, []masks.Kind{masks.InBand, masks.NotchN}},
		"a wide notch": {notched, previewOf(84, 104), 10e3, []masks.Kind{masks.InBand, masks.NotchN, masks.NotchW}},
		"upstream":     {upstream, previewOf(6.4, 7.9), 10e3, []masks.Kind{masks.InBand, masks.NotchN}},
		"the low edge": {notched, previewOf(0.004, 0.05), 1e3, []masks.Kind{masks.LowBand}},
		"ADSL2plus":    {masks.Line{Profile: "adsl2plus-a"}, previewOf(0.2, 12), 10e3, []masks.Kind{masks.InBand, masks.HighBand, masks.HighBandW}},
	} {
		t.Run(name, func(t *testing.T) {
			captures, points := previewBench{line: c.line, gate: instruments.External}.look(t, c.view)
			assert.Equal(t, c.rbw, captures[0].RBW)
			var kinds []masks.Kind
			for kind := range points {
				kinds = append(kinds, kind)
			}
			assert.ElementsMatch(t, c.kinds, kinds)
		})
	}
}

func TestAnACCoupledPreviewShowsNoMarginWhereItReadsLow(t *testing.T) {
	captures, points := previewBench{line: masks.Line{Profile: "106a"}, gate: instruments.External, ac: true}.look(t, previewOf(3, 28))
	require.Equal(t, 10*units.MHz, captures[0].ReadsLowBelow)
	assert.InDelta(t, 10.5e6, float64(points[masks.InBand][0].Freq), 100e3, "the first window wholly above the corner")
}

func TestAPreviewTakesThePointsAskedFor(t *testing.T) {
	for _, v := range []sequences.View{previewOf(0.004, 300), previewOf(6.4, 7.9)} {
		v.Points = 40001
		captures, _ := previewBench{line: masks.Line{Profile: "106a"}, gate: instruments.External}.look(t, v)
		require.Len(t, captures, 1)
		assert.Len(t, captures[0].Freq, 40001)
		assert.GreaterOrEqual(t, captures[0].Freq[40000], v.Span.To)
	}
}
