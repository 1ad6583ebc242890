package sequences_test

import (
	"cmp"
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/physics"
	"psdbench/masks"
	"psdbench/scpi"
	"psdbench/sequences"
	"psdbench/units"
)

const mHz = units.MHz

// trial is one measurement on the simulated bench, over a loopback socket.
type trial struct {
	line    masks.Line
	sim     sim.Config
	m       sequences.Measurement
	ungated bool
	// loss is the path's, or 10 dB.
	loss units.DB
	// timeout, if set, is the link's, and says that its faults need a wait for a greeting.
	timeout time.Duration
}

type outcome struct {
	*analysis.Result
	captures []analysis.Capture
	// clock is the simulator's own count of instrument time.
	clock time.Duration
}

// busy is a line with all IAR notches, the FM notch and a low-edge stop band.
func busy(profile string) masks.Line {
	return masks.Line{Profile: profile, IAR: []string{"all"}, RFI: []masks.Band{{Name: "fm"}}, LESM: 17.7 * mHz}
}

// small is a line with one check of each kind.
var small = masks.Line{Profile: "106a", IAR: []string{"7000-7300", "28000-29700"}, LESM: 6 * mHz}

func faults(names ...string) sim.Config { return sim.Config{Faults: names} }

// with starts the bench, and calls do with the measurement and its analyzer.
func (tr trial) with(ctx context.Context, do func(sequences.Measurement, instruments.Analyzer, *sim.Bench) error) (err error) {
	m := tr.m
	if m.Spec, err = masks.Build(tr.line); err != nil {
		return err
	}
	m.Options.Path = analysis.Path{{Loss: cmp.Or(tr.loss, 10)}}
	m.FarEndSilent = tr.sim.FarEndSilent
	if !tr.ungated {
		m.Gate = cmp.Or(m.Gate, instruments.External)
	}
	tr.sim.Spec, tr.sim.PathLoss = m.Spec, m.Options.Path.Loss
	bench, err := sim.Start(tr.sim)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, bench.Close()) }()
	link := scpi.Options{GreetingWait: time.Nanosecond}
	if tr.timeout > 0 {
		link = scpi.Options{Timeout: tr.timeout}
	}
	analyzer, err := instruments.OpenAnalyzer(ctx, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true, SCPI: link})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, analyzer.Close()) }()
	return do(m, analyzer, bench)
}

func (tr trial) try(ctx context.Context) (out outcome, err error) {
	err = tr.with(ctx, func(m sequences.Measurement, analyzer instruments.Analyzer, bench *sim.Bench) (err error) {
		if out.captures, err = m.Run(ctx, analyzer); err != nil {
			return err
		}
		out.clock = bench.Elapsed()
		out.Result, err = analysis.Judge(m.Spec, out.captures, m.JudgeOptions(analyzer.Capabilities()))
		return err
	})
	return out, err
}

func (tr trial) run(t testing.TB) outcome {
	t.Helper()
	out, err := tr.try(t.Context())
	require.NoError(t, err)
	return out
}

// truth returns the transmitter of a trial with no analyzer in the way.
func (tr trial) truth(t testing.TB) (*physics.Scene, *masks.Spec) {
	t.Helper()
	spec, err := masks.Build(tr.line)
	require.NoError(t, err)
	config := physics.Config{Spec: spec}
	for _, name := range tr.sim.Faults {
		fault, err := physics.ParseFault(name)
		require.NoError(t, err)
		config.Faults = append(config.Faults, fault)
	}
	scene, err := physics.NewScene(config)
	require.NoError(t, err)
	return scene, spec
}

// not returns the checks whose verdict is not v.
func (o outcome) not(v analysis.Verdict) []analysis.CheckResult {
	var out []analysis.CheckResult
	for _, c := range o.Checks {
		if c.Points = nil; c.Verdict != v {
			out = append(out, c)
		}
	}
	return out
}
