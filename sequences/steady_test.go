package sequences_test

import (
	"context"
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

// flicker adds 40 dB to one point of the first sweep that reads it at one RBW.
type flicker struct {
	instruments.Analyzer
	at, rbw units.Hz
	shown   bool
}

func (f *flicker) Sweep(ctx context.Context, s instruments.Settings) (instruments.Trace, error) {
	trace, err := f.Analyzer.Sweep(ctx, s)
	if err == nil && !f.shown && s.RBW == f.rbw && s.Span.Contains(f.at) && s.Trigger != instruments.FreeRun && s.Span.Width() > 0 {
		trace.Levels[int((f.at-s.Span.From)/s.Span.Width()*units.Hz(len(trace.Levels)-1))] += 40
		f.shown = true
	}
	return trace, err
}

func TestAnExceedanceThatComesAndGoesDoesNotPass(t *testing.T) {
	for at, rbw := range map[units.Hz]units.Hz{250 * mHz: 100 * units.KHz, 7.15 * mHz: 10 * units.KHz, 60 * mHz: mHz} {
		require.NoError(t, trial{line: small}.with(t.Context(), func(m sequences.Measurement, analyzer instruments.Analyzer, _ *sim.Bench) error {
			captures, err := m.Run(t.Context(), &flicker{Analyzer: analyzer, at: at, rbw: rbw})
			require.NoError(t, err)
			result, err := analysis.Judge(m.Spec, captures, m.JudgeOptions(analyzer.Capabilities()))
			require.NoError(t, err)
			open := outcome{Result: result}.not(analysis.Pass)
			require.Len(t, open, 1, at)
			assert.Equal(t, analysis.Inconclusive, open[0].Verdict, at)
			assert.Contains(t, open[0].Reason, "a later sweep with the same settings did not show it", at)
			return nil
		}))
	}
}

func TestAnAnalyzerNarrowerThanItsGridIsNotAskedForNoSpan(t *testing.T) {
	spec, err := masks.Build(small)
	require.NoError(t, err)
	caps, err := instruments.NominalCapabilities("", true)
	require.NoError(t, err)
	caps.Range = units.Span{From: 50 * mHz, To: 50.4 * mHz}
	plan, err := sequences.Measurement{Spec: spec}.Plan(caps)
	require.NoError(t, err)
	require.NotEmpty(t, plan.Sweeps)
	for _, s := range plan.Sweeps {
		assert.Equal(t, s.Stage == "timing", s.Settings.Span.Width() == 0, s)
	}
}
