package instruments

import (
	"regexp"
	"strings"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

var keysight = family{
	name:     "keysight",
	identity: regexp.MustCompile(`(?i)^(keysight|agilent).*,N90[0-4]\d[AB]`),
	build:    keysightMap,
}

func keysightMap(model string) AnalyzerMap {
	m := AnalyzerMap{
		Limits: Capabilities{
			Range:         units.Span{From: 10, To: 3 * units.GHz},
			ReadsLowBelow: 10 * units.MHz,
			MinSpan:       10,
			MinPoints:     2, MaxPoints: 20001,
			RBWs: ladder(1, 3*units.MHz), ENBW: 1.057,
			MaxAttenuation: 70, AttenuationStep: 2,
			PreampGain: 15, NoiseFloor: -150,
			MaxSweepTime: 4000 * time.Second, SetupTime: 50 * time.Millisecond,
		},
		MinSweepTime: time.Millisecond, SweepFactor: 1.25,

		Reset: []string{"INST:SEL SA", "*RST"},
		Setup: []Rule{
			must("INIT:CONT", "OFF"),
			// A preset leaves the external gain and the corrections alone.
			should("CORR:SA:GAIN", "0"),
			should("CORR:CSET:ALL", "OFF"),
			should("DISP:WIND:TRAC:Y:RLEV:OFFS", "0"),
			should("FREQ:OFFS", "0"),
			should("TRAC:TYPE", "WRIT"),
			should("BAND:TYPE", "DB3"),
			// An FFT sweep chooses its own dwell, whatever the sweep time.
			should("SWE:TYPE", "SWE"),
			must("UNIT:POW", "DBM"),
			must("DET:TRAC", "AVER"),
			must("AVER:TYPE", "RMS"),
			should("FORM", "REAL,32"),
			should("FORM:BORD", "SWAP"),
			should("SWE:EGAT:CONT", "EDGE"),
			should("SWE:EGAT:POL", "POS"),
			should("TRIG:RFB:LEV:TYPE", "ABS"),
		},

		Start: Header("FREQ:STAR"), Stop: Header("FREQ:STOP"),
		Centre: Header("FREQ:CENT"), Span: Header("FREQ:SPAN"),
		RBW: Header("BAND:RES"), VBW: Header("BAND:VID"),
		Points: Header("SWE:POIN"), MaxPointsQuery: "SWE:POIN? MAX",
		SweepTime:   Header("SWE:TIME"),
		Attenuation: Header("POW:ATT"), Preamp: Header("POW:GAIN:STAT"),
		RefLevel: Header("DISP:WIND:TRAC:Y:RLEV"), Coupling: Header("INP:COUP"),

		Gate: Header("SWE:EGAT"), GateSource: Header("SWE:EGAT:SOUR"),
		GateDelay: Header("SWE:EGAT:DEL"), GateLength: Header("SWE:EGAT:LENG"),
		TriggerSource: Header("TRIG:SOUR"), BurstLevel: Header("TRIG:RFB:LEV:ABS"),
		Sources: Sources{FreeRun: "IMM", External: "EXT1", Burst: "RFB", Input: "TRIGGER 1 IN"},

		Sweep: "INIT", Abort: "ABOR",
		Trace: "TRAC? TRACE1", Format: scpi.Float32LittleEndian,
		Overload: "STAT:QUES:INT:COND?", OverloadBits: 1<<4 | 1<<5, // input overload, over range
	}
	// Finer attenuator steps are an option on the CXA and the EXA, so they are not counted on.
	switch limits := &m.Limits; {
	case strings.HasPrefix(model, "N9000"):
		limits.Range.From, limits.MaxAttenuation, limits.AttenuationStep, limits.NoiseFloor = 9*units.KHz, 50, 10, -146
	case strings.HasPrefix(model, "N9010"):
		limits.MaxAttenuation, limits.AttenuationStep, limits.NoiseFloor = 60, 10, -148
	}
	return m
}
