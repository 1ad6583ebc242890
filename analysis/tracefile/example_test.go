package tracefile_test

import (
	"fmt"
	"log"

	"psdbench/analysis/tracefile"
	"psdbench/units"
)

// A table from a German spreadsheet, in dBµV and with no RBW, becomes a capture in dBm.
func Example() {
	raw := []byte("Frequenz (MHz);Pegel (dBµV)\n17,70;77,0\n17,71;76,5\n17,72;76,8\n")
	file, err := tracefile.Read("port3.csv", raw, tracefile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	level, at := file.Traces[0].Peak()
	fmt.Println(file.Format, "with a peak of", level, file.Traces[0].Unit, "at", at)

	capture, _, err := file.Capture(tracefile.Options{RBW: 10 * units.KHz, Impedance: 50})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f dBm in %v\n", capture.Level, capture.ENBW)
	// Output:
	// plain table with a peak of 77 dBuV at 17.7 MHz
	// [-30.0 -30.5 -30.2] dBm in 10.6 kHz
}
