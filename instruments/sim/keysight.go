package sim

import (
	"time"

	"psdbench/internal/physics"
)

// n9020a is an MXA with the 3.6 GHz range and the preamplifier.
var n9020a = model{
	name: "keysight", maker: "Keysight Technologies", product: "N9020A", firmware: "A.18.21",
	receiver: physics.Receiver{NoiseFloor: -150, PreampGain: 15, TOI: 16, P1dB: 3, OverloadAt: -5, ENBW: 1.057, ACCorner: 10e6},
	style:    style{outOfRange: clipAndReport, print: scientific(11)},
	highest:  3.6e9, minSpan: 10, minPoints: 1, maxPoints: 40001,
	minRBW: 1, maxRBW: 8e6, maxVBW: 50e6,
	snap: func(v float64) float64 {
		if v > 8e6 {
			return 50e6 // the video filter, wide open
		}
		return min(e24(v), 8e6)
	},
	maxAttenuation: 70, attenuationStep: 2,
	minSweepTime: 1e-3, maxSweepTime: 4000, sweepFactor: 1.2, setupTime: 50 * time.Millisecond,
	preset:  func(s *state) { s.start = 10e6 },
	dialect: keysightDialect,
}

// e24 snaps to steps of about 10 %.
var e24 = nearest(1, 1.1, 1.2, 1.3, 1.5, 1.6, 1.8, 2, 2.2, 2.4, 2.7, 3, 3.3, 3.6, 3.9, 4.3, 4.7, 5.1, 5.6, 6.2, 6.8, 7.5, 8.2, 9.1)

func keysightDialect(a *analyzer) {
	a.addBandwidths("BANDwidth|BWIDth")
	a.add("[SENSe]:BANDwidth|BWIDth:TYPE", oneOf(&a.rbwType, "DB3", "DB6"))
	a.addPoints()
	a.addInput("[SENSe]:POWer:[RF]:ATTenuation", "[SENSe]:POWer:[RF]:GAIN:[STATe]")
	a.addRefLevel("DISPlay:WINDow:TRACe:Y:[SCALe]:RLEVel", -170, 30)
	a.addCoupling()
	detectors := []option[detector]{{"NORMal", normal}, {"AVERage", average}}
	a.addDetector("[SENSe]:DETector:TRACe", detectors...)
	a.addDetector("[SENSe]:DETector:[FUNCtion]", detectors...)
	a.addAverageType("LOG", "RMS", "SCALar")
	a.add("FORMat:[TRACe]:[DATA]", choice(&a.format, []option[dataFormat]{{"ASCii,8", ascii}, {"ASCii", ascii}, {"REAL,32", real32}, {"REAL,64", real64}}...))
	a.addByteOrder()
	a.add("TRACe:[DATA]", a.traceQuery("TRACE1"))
	a.addOverload("STATus:QUEStionable:INTegrity:CONDition", 1<<4)

	sources := []option[physics.Trigger]{{"EXTernal1", physics.External}, {"EXTernal", physics.External}, {"RFBurst", physics.Burst}}
	a.addGate("DELay", "CONTrol")
	a.add("[SENSe]:SWEep:EGATe:SOURce", choice(&a.gateSource, sources...))
	// Here HOLDoff is the wait before the gate is armed again. It is not the delay.
	a.add("[SENSe]:SWEep:EGATe:HOLDoff", a.number(new(float64), seconds, 0, 1))
	a.addRecent("TRIGger:[SEQuence]:SOURce", choice(&a.trigger, append(sources, option[physics.Trigger]{"IMMediate", physics.FreeRun})...))
	a.addRecent("TRIGger:[SEQuence]:RFBurst:LEVel:ABSolute", a.number(&a.burstLevel, dBm, -200, 100))
	a.addRecent("TRIGger:[SEQuence]:RFBurst:LEVel:TYPE", oneOf(&a.burstType, "ABSolute"))

	a.addRecent("*OPT", answer(func() string {
		if a.faults.noPreamp {
			return `"503"`
		}
		return `"503,P03"`
	}))
	a.addRecent("INSTrument:[SELect]", oneOf(new(string), "SA"))
	a.addRecent("TRACe:TYPE", a.traceModes(option[traceMode]{"AVERage", averaged}))
	a.addRecent("[SENSe]:SWEep:TYPE", oneOf(&a.sweepType, "SWEep", "FFT"))
	a.addRecent("[SENSe]:FREQuency:OFFSet", a.number(&a.frequencyOffset, hertz, -500e9, 500e9))
	a.addRecent("[SENSe]:CORRection:SA:[RF]:GAIN", a.number(&a.externalGain, decibels, -120, 120))
	a.addRecent("[SENSe]:CORRection:CSET:ALL:[STATe]", toggle(&a.corrections))
	a.add("[SENSe]:CORRection:IMPedance:[INPut]:[MAGNitude]", oneOf(new(string), "50", "75"))
}
