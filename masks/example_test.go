package masks_test

import (
	"fmt"

	"psdbench/masks"
	"psdbench/units"
)

func ExampleBuild() {
	spec, err := masks.Build(masks.Line{Profile: "106a", IAR: []string{"7000-7300"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, check := range spec.Checks {
		fmt.Println(check.Name)
		if f := 7150 * units.KHz; check.Kind != masks.Power && check.Contains(f) {
			limit, _ := check.Limit(f)
			fmt.Printf("  at %v: %g dBm/Hz in %v\n", f, limit, check.MBW)
		}
	}
	// Output:
	// low-band 4-20 kHz
	// low-band 0.02-2 MHz
	// in-band 2.5-29.5 MHz
	// in-band 30.5-105.5 MHz
	// high-band 106-300 MHz
	// notch-n 6.935-7.349 MHz
	//   at 7.15 MHz: -85 dBm/Hz in 10 kHz
	// power
}
