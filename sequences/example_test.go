package sequences_test

import (
	"context"
	"errors"
	"fmt"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/masks"
	"psdbench/sequences"
)

func ExampleMeasurement_Run() {
	verdict, err := measure(context.Background())
	fmt.Println(verdict, err)
	// Output: PASS <nil>
}

func measure(ctx context.Context) (_ analysis.Verdict, err error) {
	spec, err := masks.Build(masks.Line{Profile: "106a", IAR: []string{"7000-7300"}})
	if err != nil {
		return "", err
	}
	// On a real bench, leave the simulator out and give the analyzer's address.
	bench, err := sim.Start(sim.Config{Spec: spec})
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, bench.Close()) }()
	analyzer, err := instruments.OpenAnalyzer(ctx, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress(), DCCoupling: true})
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, analyzer.Close()) }()

	m := sequences.Measurement{Spec: spec, Gate: instruments.External}
	m.Options.Path = analysis.Path{{Name: "balun and pad", Loss: 10}}
	captures, err := m.Run(ctx, analyzer)
	if err != nil {
		return "", err
	}
	result, err := analysis.Judge(spec, captures, m.JudgeOptions(analyzer.Capabilities()))
	if err != nil {
		return "", err
	}
	return result.Verdict, nil
}
