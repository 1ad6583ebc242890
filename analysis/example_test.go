package analysis_test

import (
	"fmt"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

// A flat trace of −27 dBm in an RBW of 1 MHz, behind 10 dB of path loss.
func ExampleJudge() {
	spec, err := masks.Build(masks.Line{Profile: "106a"})
	if err != nil {
		panic(err)
	}
	capture := analysis.Capture{RBW: units.MHz, ENBW: 1.057 * units.MHz}
	for f := 2 * units.MHz; f <= 106*units.MHz; f += 500 * units.KHz {
		capture.Freq, capture.Level = append(capture.Freq, f), append(capture.Level, -27)
	}
	result, err := analysis.Judge(spec, []analysis.Capture{capture}, analysis.Options{
		Path: analysis.Path{{Name: "pad", Loss: 10}},
		Only: []masks.Kind{masks.InBand, masks.Power},
	})
	if err != nil {
		panic(err)
	}
	for _, c := range result.Checks {
		fmt.Printf("%s: %s by %.2f dB\n", c.Name, c.Verdict, *c.WorstMargin)
	}
	// Output:
	// in-band 2.5-29.5 MHz: PASS by 12.24 dB
	// in-band 30.5-105.5 MHz: PASS by 1.28 dB
	// power: PASS by 1.07 dB
}
