package masks

import (
	"slices"

	"psdbench/units"
)

// This file is the data of G.9700 (G.fast). The rules that use it are in fast.go.

var g9700 = fastStandard{
	name:         "G.9700",
	keys:         []string{"lpm", "iar", "lesm", "tdd"},
	topTone:      4096,
	highBandEnd:  300 * units.MHz,
	amateurBands: amateurBands,
	profiles: []fastProfile{
		{name: "106a", tones: 2048, power: 4, powerClause: "7.4", ohms: 100, limit: lpm106, high: lpm106High},
		{name: "106b", tones: 2048, power: 8, powerClause: "7.4", ohms: 100, limit: lpm106, high: lpm106High},
		{name: "106c", tones: 2048, power: 2, powerClause: "X.3", ohms: 75, limit: lpm106, high: lpm106High},
		{name: "212a", tones: 4096, power: 4, powerClause: "7.4", ohms: 100, limit: lpm212},
		{name: "212c", tones: 4096, power: 2, powerClause: "X.3", ohms: 75, limit: lpm212},
	},
}

// lowEdge is the limit below the band. The text gives only the −80 dBm/Hz at ftr1.
var lowEdge = []Point{pt(4*units.KHz, -92.5), logPt(20*units.KHz, -100), pt(1825*units.KHz, -100), pt(ftr1, -80)}

// upTo106 is the in-band limit that the wider profiles continue.
var upTo106 = []Point{pt(ftr1, -65), pt(30*units.MHz, -65), pt(30*units.MHz, -73), pt(106*units.MHz, -76)}

var (
	lpm106 = fastLimit{
		low:  source{"G.9700 Table 7-5", true}.through(lowEdge...),
		in:   source{"G.9700 Table 7-2", false}.through(upTo106...),
		high: source{"G.9700 Table 7-6", true}.through(pt(106*units.MHz, -76), pt(126*units.MHz, -100)),
	}
	lpm212 = fastLimit{
		low:  lpm106.low,
		in:   source{"G.9700 Table 7-3", false}.through(slices.Concat(upTo106, []Point{pt(212*units.MHz, -79)})...),
		high: source{"G.9700 Table 7-6", true}.through(pt(212*units.MHz, -79), pt(252*units.MHz, -100)),
	}
	lpm106High = &fastLimit{
		low: lpm106.low,
		in:  source{"G.9700 Table 7-4", false}.through(pt(ftr1, -65), pt(106*units.MHz, -65)),
		high: source{"G.9700 Table 7-7", false}.through(
			pt(106*units.MHz, -65), pt(126*units.MHz, -100), pt(424*units.MHz, -110)),
	}
)

// amateurBands is Table I.1, in kHz.
var amateurBands = []amateurBand{
	{1800, 2000}, {3500, 4000}, {5351.5, 5366.5}, {7000, 7300}, {10100, 10150}, {14000, 14350}, {18068, 18168},
	{21000, 21450}, {24890, 24990}, {28000, 29700}, {50000, 54000}, {69900, 70500}, {144000, 148000},
}

// broadcastBands is Table II.1 of both G.9700 and G.9710. The last two lie above every G.fast band.
var broadcastBands = []Band{
	{Name: "fm", Span: units.Span{From: 87_500 * units.KHz, To: 108 * units.MHz}},
	{Name: "dtt-region-2", Span: units.Span{From: 174 * units.MHz, To: 216 * units.MHz}},
	{Name: "dab", Span: units.Span{From: 174 * units.MHz, To: 230 * units.MHz}},
	{Name: "smart-grid", Span: units.Span{From: 450 * units.MHz, To: 470 * units.MHz}},
	{Name: "epirb", Span: units.Span{From: 460 * units.MHz, To: 460_100 * units.KHz}},
}
