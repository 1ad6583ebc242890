package reports_test

import (
	"fmt"
	"os"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/reports"
	"psdbench/units"
)

// This judges a flat trace against the in-band limits of profile 106a, and writes its reports.
func Example() {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	if err != nil {
		panic(err)
	}
	trace := analysis.Capture{Density: true, RBW: units.MHz}
	for f := 2 * units.MHz; f <= 106*units.MHz; f += 500 * units.KHz {
		trace.Freq, trace.Level = append(trace.Freq, f), append(trace.Level, -75)
	}
	result, err := analysis.Judge(spec, []analysis.Capture{trace}, analysis.Options{Only: []masks.Kind{masks.InBand}})
	if err != nil {
		panic(err)
	}

	dir, err := os.MkdirTemp("", "run")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // It is only a temporary folder.
	if err := reports.Write(dir, result); err != nil {
		panic(err)
	}
	stored, err := reports.ReadResult(dir)
	if err != nil {
		panic(err)
	}
	for _, check := range stored.Checks {
		fmt.Printf("%s: %s, margin %.2f dB\n", check.Name, check.Verdict, *check.WorstMargin)
	}
	// Output:
	// in-band 2.5-29.5 MHz: PASS, margin 10.00 dB
	// in-band 30.5-105.5 MHz: FAIL, margin -0.96 dB
}
