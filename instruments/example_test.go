package instruments_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/masks"
	"psdbench/units"
)

// One sweep of a G.fast transmitter. For a real analyzer, only the address changes.
func ExampleOpenAnalyzer() {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	if err != nil {
		panic(err)
	}
	bench, err := sim.Start(sim.Config{Spec: spec})
	if err != nil {
		panic(err)
	}
	ctx := context.Background()
	analyzer, err := instruments.OpenAnalyzer(ctx, instruments.AnalyzerConfig{Address: bench.AnalyzerAddress()})
	if err != nil {
		panic(err)
	}

	trace, err := analyzer.Sweep(ctx, instruments.Settings{
		Span:   units.Span{From: 30 * units.MHz, To: 106 * units.MHz},
		Points: 305, RBW: units.MHz, Time: time.Second, Attenuation: 15,
	})
	if err != nil {
		panic(err)
	}
	// The settings are those that the analyzer read back: its attenuator moves in steps of 2 dB.
	fmt.Println(analyzer.Identity().Model, len(trace.Levels), "points at", trace.Settings.Attenuation, "dB")

	if err := errors.Join(analyzer.Close(), bench.Close()); err != nil {
		panic(err)
	}
	// Output: N9020A 305 points at 16 dB
}
