package sequences_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/sequences"
)

// stopping reads one bench until its sweeps are used up, and another from then on.
type stopping struct {
	instruments.Analyzer
	then   instruments.Analyzer
	sweeps int
}

func (s *stopping) Sweep(ctx context.Context, want instruments.Settings) (instruments.Trace, error) {
	if s.sweeps--; s.sweeps < 0 {
		return s.then.Sweep(ctx, want)
	}
	return s.Analyzer.Sweep(ctx, want)
}

func TestATransmitterThatStopsInMidRunDoesNotPass(t *testing.T) {
	whole := trial{line: small}.run(t)
	require.Equal(t, analysis.Pass, whole.Verdict)
	quiet := trial{line: small, sim: sim.Config{Faults: []string{"silent"}, FarEndSilent: true}}
	for sweeps := 1; sweeps < len(whole.captures); sweeps += 3 {
		require.NoError(t, quiet.with(t.Context(), func(_ sequences.Measurement, off instruments.Analyzer, _ *sim.Bench) error {
			return trial{line: small}.with(t.Context(), func(m sequences.Measurement, on instruments.Analyzer, _ *sim.Bench) error {
				captures, err := m.Run(t.Context(), &stopping{on, off, sweeps})
				require.NoError(t, err)
				result, err := analysis.Judge(m.Spec, captures, m.JudgeOptions(on.Capabilities()))
				require.NoError(t, err)
				assert.Equal(t, analysis.Inconclusive, result.Verdict, "stopped after %d sweeps", sweeps)
				return nil
			})
		}))
	}
}
