package instruments

import (
	"regexp"
	"strings"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

var (
	rsFSV = family{name: "rs-fsv", identity: regexp.MustCompile(`(?i)^rohde.*,FSV`), build: fsvMap}
	rsFSW = family{name: "rs-fsw", identity: regexp.MustCompile(`(?i)^rohde.*,FSW`), build: fswMap}
	rsFPL = family{name: "rs-fpl", identity: regexp.MustCompile(`(?i)^rohde.*,FPL`), build: fplMap}
)

// fswMap has no burst trigger: the IF power trigger sees only the band around the sweep's
// present frequency, and the RF power trigger starts above the DSL bands.
func fswMap(string) AnalyzerMap {
	return AnalyzerMap{
		Limits: Capabilities{
			Range:         units.Span{From: 10, To: 3 * units.GHz},
			ReadsLowBelow: 10 * units.MHz,
			MinSpan:       10,
			MinPoints:     101, MaxPoints: 100001,
			RBWs: ladder(1, 3*units.MHz), ENBW: 1.065,
			MaxAttenuation: 70, AttenuationStep: 5,
			PreampGain: 15, NoiseFloor: -152,
			MaxSweepTime: 8000 * time.Second, SetupTime: 40 * time.Millisecond,
		},
		MinSweepTime: 2 * time.Millisecond, SweepFactor: 1.25,

		Reset: []string{"*RST"},
		Setup: []Rule{
			must("INIT:CONT", "OFF"),
			// At 75 Ω the analyzer adds the loss of a matching pad that may not be there.
			// No input has 0 Ω: that is the answer of firmware that does not know the query.
			should("INP:IMP", "50", "0"),
			should("DISP:TRAC1:Y:RLEV:OFFS", "0"),
			should("FREQ:OFFS", "0"),
			should("DISP:TRAC1:MODE", "WRIT"),
			should("SWE:TYPE", "SWE"),
			// Its query fails while no transducer is selected.
			offer("CORR:TRAN OFF"),
			must("UNIT:POW", "DBM"),
			must("DET", "RMS"),
			// The RMS detector averages power whatever this says, which applies between traces only.
			should("AVER:TYPE", "POW"),
			should("FORM", "REAL,32"),
			should("SWE:EGAT:TYPE", "EDGE"),
			should("SWE:EGAT:POL", "POS"),
		},

		Start: Header("FREQ:STAR"), Stop: Header("FREQ:STOP"),
		Centre: Header("FREQ:CENT"), Span: Header("FREQ:SPAN"),
		RBW: Header("BAND"), VBW: Header("BAND:VID"),
		Points: Header("SWE:POIN"), SweepTime: Header("SWE:TIME"),
		Attenuation: Header("INP:ATT"), Preamp: Header("INP:GAIN:STAT"),
		RefLevel: Header("DISP:TRAC1:Y:RLEV"), Coupling: Header("INP:COUP"),

		Gate: Header("SWE:EGAT"), GateSource: Header("SWE:EGAT:SOUR"),
		GateDelay: Header("SWE:EGAT:HOLD"), GateLength: Header("SWE:EGAT:LENG"),
		TriggerSource: Header("TRIG:SOUR"), GateNeedsTrigger: true,
		Sources: Sources{FreeRun: "IMM", External: "EXT", Input: "TRIGGER INPUT"},

		Sweep: "INIT", Abort: "ABOR",
		Trace: "TRAC? TRACE1", Format: scpi.Float32LittleEndian,
		// Bit 1 is left out, since on the FSV it means underload.
		Overload: "STAT:QUES:POW:COND?", OverloadBits: 1<<0 | 1<<2 | 1<<3,
	}
}

func fsvMap(model string) AnalyzerMap {
	m := fswMap(model)
	m.Limits.NoiseFloor = -150
	if strings.HasPrefix(model, "FSV-") { // the generation before the FSV3000
		m.Limits.Range.From, m.Limits.MaxPoints = 9*units.KHz, 32001
	}
	return m
}

func fplMap(model string) AnalyzerMap {
	m := fswMap(model)
	m.Coupling = Command{}
	m.Limits.Range.From, m.Limits.ReadsLowBelow = 5*units.KHz, 0
	m.Limits.MaxAttenuation, m.Limits.NoiseFloor = 45, -149
	return m
}
