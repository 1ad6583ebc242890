package instruments

import (
	"regexp"
	"time"

	"psdbench/units"
)

// No source shows a DLS's answer to *IDN?, so the patterns look only for the model's number.
var (
	dls400 = lineFamily{regexp.MustCompile(`(?i)DLS[ -]?400`), LineSimulatorMap{
		Name:   "dls400",
		Cable:  Header(":SET:CHAN:LOOP"),
		Cables: []CableName{{"26AWG", "VARIABLE_26_AWG"}, {"24AWG", "VARIABLE_24_AWG"}},
		Length: Command{Set: ":SET:CHAN:LINE {value} ft", Query: ":SET:CHAN:LINE?"},
		Unit:   units.Foot, Step: 1, Tolerance: dlsTolerance,
		Done: EventStatus, Settle: dlsSettle, UnsureQueries: true,
	}}
	dls6100 = lineFamily{regexp.MustCompile(`(?i)DLS[ -]?6100`), LineSimulatorMap{
		Name:   "dls6100",
		Cables: []CableName{{Name: fitted}},
		Length: Command{Set: ":SET:CHAN:LEN {value} ft", Query: ":SET:CHAN:LEN?"},
		Unit:   units.Foot, Step: 1, Tolerance: dlsTolerance,
		Done: EventStatus, Settle: dlsSettle,
	}}
	dls6700 = lineFamily{regexp.MustCompile(`(?i)DLS[ -]?6700`), LineSimulatorMap{
		Name:   "dls6700",
		Cables: []CableName{{Name: fitted}},
		Length: Command{Set: ":SET:CHAN:LINE {channel}, {value} ft", Query: ":SET:CHAN:LINE?"},
		// The reply lists each channel as "1,4000 FT".
		LengthPattern: `(?i)(?:^|[^\d.]){channel}\s*,\s*([\d.]+)\s*FT`,
		Unit:          units.Foot, Step: 1, Tolerance: dlsTolerance,
		Done: EventStatus, Settle: dlsSettle,
	}}
)

const (
	// dlsTolerance allows for rounding to the simulator's own steps, which no source gives.
	dlsTolerance = 50 * units.Foot
	dlsSettle    = time.Second
)
