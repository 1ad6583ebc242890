package instruments

import "psdbench/units"

// telebyte458 drives the 3-slot and 16-slot chassis. The channel is a slot, all of whose
// lines are set. No source shows the reply to rl, so its last number is taken as the length.
var telebyte458 = lineFamily{nil, LineSimulatorMap{
	Name:          "telebyte458",
	NoIdentity:    true,
	Cables:        []CableName{{Name: fitted}},
	Length:        Command{Set: "sl:{channel:02}:a:{value},n", Query: "rl:{channel:02}:1"},
	LengthPattern: `(\d+)\D*$`,
	Unit:          units.Foot, Step: 1, Tolerance: units.Foot,
	Done: Asterisk,
}}
