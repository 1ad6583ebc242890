package instruments

import (
	"regexp"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

var siglent = family{
	name:     "siglent",
	identity: regexp.MustCompile(`(?i)^siglent.*,(SSA3|SVA1)`),
	build:    siglentMap,
}

// siglentMap never asks for the number of points, which some firmware does not answer. The trace's length shows it.
func siglentMap(string) AnalyzerMap {
	return AnalyzerMap{
		Limits: Capabilities{
			Range:     units.Span{From: 9 * units.KHz, To: 1500 * units.MHz},
			MinSpan:   100,
			MinPoints: 751, MaxPoints: 751,
			RBWs: ladder(10, units.MHz), ENBW: typicalENBW,
			MaxAttenuation: 50, AttenuationStep: 1,
			PreampGain: 20, NoiseFloor: -140,
			MaxSweepTime: 1000 * time.Second, SetupTime: 150 * time.Millisecond,
		},
		MinSweepTime: time.Millisecond, SweepFactor: 2,

		Reset: []string{"*RST"},
		Setup: []Rule{
			must("INIT:CONT", "OFF"),
			must("UNIT:POW", "DBM"),
			must("DET:TRAC1", "AVER"),
			must("AVER:TYPE", "POW"),
			// The default format and the width of REAL differ between models.
			{Set: "FORM ASC"},
			should("DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS", "0"),
			should("TRAC1:MODE", "WRIT"),
			offer("CORR:OFF"),
			offer("SWE:MODE SWE"),
		},

		Start: Header("FREQ:STAR"), Stop: Header("FREQ:STOP"),
		Centre: Header("FREQ:CENT"), Span: Header("FREQ:SPAN"),
		RBW: Header("BWID"), VBW: Header("BWID:VID"), SweepTime: Header("SWE:TIME"),
		Attenuation: Header("POW:ATT"), Preamp: Header("POW:GAIN"),
		RefLevel: Header("DISP:WIND:TRAC:Y:RLEV"),

		Sweep: "INIT", WaitOut: true,
		Trace: "TRAC? 1", Format: scpi.ASCII,
	}
}

// typicalENBW stands in where the maker gives none. It is that of a Gaussian filter, √(π/(4·ln 2)).
const typicalENBW = 1.0645
