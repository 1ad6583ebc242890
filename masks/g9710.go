package masks

import (
	"slices"

	"psdbench/units"
)

// This file is the data of G.9710 (MGfast). Its clauses 6 and 8 follow those of G.9700, so fast.go serves both.

var g9710 = fastStandard{
	name: "G.9710",
	keys: []string{
		"iar", "lesm", "tdd", "duplex", "shaping_fds", "shaping_fus",
		"limits.max_power_dbm", "limits.high_band_end", "limits.fdx_tolerance_db",
	},
	topTone: 8193,
	// Table 8-1 ends at 300 MHz, inside the band, so this end is assumed.
	highBandEnd:  600 * units.MHz,
	powerAssumed: true,
	amateurBands: slices.Concat(amateurBands, []amateurBand{{219000, 225000}, {420000, 450000}}),
	profiles: []fastProfile{
		{name: "424p", tones: 8192, power: 4, powerClause: "P.1", ohms: 100, limit: lpm424},
		{name: "424q", tones: 8192, power: 2, powerClause: "Q.1", ohms: 75, limit: lpm424, equalSubframes: "G.9710 Q.2"},
	},
}

// lpm424 has only its levels at ftr1 and ftr2, and the width of the upper transition, from the text.
var lpm424 = fastLimit{
	low: source{"G.9710 Table 7-3", true}.through(lowEdge...),
	in: source{"G.9710 Table 7-2", true}.through(
		slices.Concat(upTo106, []Point{pt(212*units.MHz, -79), pt(424*units.MHz, -79)})...),
	high: source{"G.9710 Table 7-4", true}.through(pt(424*units.MHz, -79), pt(504*units.MHz, -100)),
}

// assumedTolerance is how far FDS and FUS may differ on coax. Q.2 says only that they are the same.
const assumedTolerance units.DB = 1
