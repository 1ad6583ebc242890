package instruments

import (
	"regexp"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

var (
	rigolDSA = family{name: "rigol-dsa", identity: regexp.MustCompile(`(?i)^rigol.*,DSA8`), build: dsaMap}
	rigolRSA = family{name: "rigol-rsa", identity: regexp.MustCompile(`(?i)^rigol.*,RSA[35]`), build: rsaMap}
)

// dsaMap holds only queries that the DSA815 is known to answer, because one that it does not
// answer kills its raw socket until the power is cycled. So it asks for no points, no
// overload flag and none of the optional settings.
func dsaMap(string) AnalyzerMap {
	return AnalyzerMap{
		Limits: Capabilities{
			Range:     units.Span{From: 9 * units.KHz, To: 1500 * units.MHz},
			MinSpan:   100,
			MinPoints: 601, MaxPoints: 601,
			RBWs: ladder(100, units.MHz), ENBW: typicalENBW,
			MaxAttenuation: 30, AttenuationStep: 1,
			PreampGain: 20, NoiseFloor: -135,
			MaxSweepTime: 1500 * time.Second, SetupTime: 250 * time.Millisecond,
		},
		MinSweepTime: 10 * time.Millisecond, SweepFactor: 1.25,

		Reset: []string{"*RST"},
		Setup: []Rule{
			must("INIT:CONT", "OFF"),
			must("UNIT:POW", "DBM"),
			must("DET", "RMS"),
			// Mode POW would average this trace with the earlier ones. The detector already averages power.
			offer("TRAC1:MODE WRIT"),
			offer("DISP:WIN:TRAC:Y:SCAL:RLEV:OFFS 0"),
			offer("CORR:CSET:ALL:STAT OFF"),
			offer("INP:IMP 50"),
			{Set: "FORM:TRAC:DATA REAL,32"},
			offer("FORM:BORD SWAP"),
		},

		Start: Header("FREQ:STAR"), Stop: Header("FREQ:STOP"),
		Centre: Header("FREQ:CENT"), Span: Header("FREQ:SPAN"),
		RBW: Header("BAND:RES"), VBW: Header("BAND:VID"), SweepTime: Header("SWE:TIME"),
		Attenuation: Header("POW:RF:ATT"), Preamp: Header("POW:RF:GAIN:STAT"),
		RefLevel: Header("DISP:WIN:TRAC:Y:SCAL:RLEV"),

		Sweep: "INIT",
		Trace: "TRAC:DATA? TRACE1", Format: scpi.Float32LittleEndian,
	}
}

func rsaMap(string) AnalyzerMap {
	return AnalyzerMap{
		Limits: Capabilities{
			Range:     units.Span{From: 9 * units.KHz, To: 1500 * units.MHz},
			MinSpan:   100,
			MinPoints: 101, MaxPoints: 10001,
			RBWs: ladder(10, 3*units.MHz), ENBW: typicalENBW,
			MaxAttenuation: 50, AttenuationStep: 1,
			PreampGain: 20, NoiseFloor: -141,
			MaxSweepTime: 4000 * time.Second, SetupTime: 100 * time.Millisecond,
		},
		MinSweepTime: time.Millisecond, SweepFactor: 1.25,

		Reset: []string{"*RST"},
		Setup: []Rule{
			must("INIT:CONT", "OFF"),
			must("UNIT:POW", "DBM"),
			// The detector AVER averages the voltage.
			must("DET", "RAV", "RMS"),
			should("AVER:TYPE", "RMS"),
			should("TRAC1:MODE", "WRIT"),
			should("DISP:WINDOW:TRAC:Y:SCAL:RLEV:OFFS", "0"),
			should("CORR:SA:GAIN", "0"),
			should("FORM:TRAC:DATA", "REAL,32"),
			should("FORM:BORD", "NORM"),
		},

		Start: Header("FREQ:STAR"), Stop: Header("FREQ:STOP"),
		Centre: Header("FREQ:CENT"), Span: Header("FREQ:SPAN"),
		RBW: Header("BAND:RES"), VBW: Header("BAND:VID"),
		Points: Header("SWE:POIN"), SweepTime: Header("SWE:TIME"),
		Attenuation: Header("POW:ATT"), Preamp: Header("POW:GAIN"),
		RefLevel: Header("DISP:WINDOW:TRAC:Y:SCAL:RLEV"),

		Sweep: "INIT",
		Trace: "TRAC:DATA? TRACE1", Format: scpi.Float32BigEndian,
	}
}
