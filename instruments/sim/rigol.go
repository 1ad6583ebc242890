package sim

import (
	"math"
	"time"

	"psdbench/internal/physics"
)

// rigolNumber prints whole numbers plainly, and others as in 1.000000E-02.
func rigolNumber(v float64) string {
	if v == math.Round(v) {
		return plain(v)
	}
	return scientific(6)(v)
}

var dsa815 = model{
	name: "rigol-dsa", maker: "Rigol Technologies", product: "DSA815", firmware: "00.01.19.00.02",
	receiver: physics.Receiver{NoiseFloor: -135, PreampGain: 20, TOI: 10, P1dB: 0, OverloadAt: -5},
	style:    style{outOfRange: clipSilently, print: rigolNumber},
	highest:  1.5e9, minSpan: 100, minPoints: 601, maxPoints: 601,
	minRBW: 10, maxRBW: 1e6, maxVBW: 3e6, snap: downTo1310,
	maxAttenuation: 30, attenuationStep: 1,
	minSweepTime: 10e-3, maxSweepTime: 1500, sweepFactor: 1, setupTime: 250 * time.Millisecond,
	asciiBlock: true, blockDigits: 9,
	preset: func(s *state) { s.detector, s.littleEndian = positivePeak, true },
	dialect: func(a *analyzer) {
		rigolDialect(a)
		a.addRefLevel("DISPlay:WINdow:TRACe:Y:[SCALe]:RLEVel", -100, 20)
		a.addDetector("[SENSe]:DETector:[FUNCtion]", []option[detector]{{"NORMal", normal}, {"RMS", rms}, {"VAVerage", voltageAverage}}...)
		a.add("TRACe:MODE", a.traceModes([]option[traceMode]{{"POWeravg", averaged}, {"VIDeoavg", averaged}, {"VIEW", frozen}}...))
		a.add("FORMat:[TRACe]:[DATA]", choice(&a.format, option[dataFormat]{"ASCii", ascii}, option[dataFormat]{"REAL,32", real32}))
		a.add("INPut:IMPedance", choice(&a.ohms75, option[bool]{"50", false}, option[bool]{"75", true}))
		a.addRecent("[SENSe]:CORRection:CSET:ALL:[STATe]", toggle(&a.corrections))
	},
}

var rsa3045 = model{
	name: "rigol-rsa", maker: "Rigol Technologies", product: "RSA3045", firmware: "00.01.00",
	receiver: physics.Receiver{NoiseFloor: -141, PreampGain: 20, TOI: 12, P1dB: 0, OverloadAt: -5},
	style:    style{outOfRange: clipSilently, print: scientific(9)},
	highest:  4.5e9, minSpan: 100, minPoints: 101, maxPoints: 10001,
	minRBW: 10, maxRBW: 3e6, maxVBW: 10e6, snap: downTo1310,
	maxAttenuation: 50, attenuationStep: 1,
	minSweepTime: 1e-3, maxSweepTime: 4000, sweepFactor: 1, setupTime: 100 * time.Millisecond,
	blockDigits: 9,
	preset:      func(s *state) { s.detector, s.points = positivePeak, 801 },
	dialect: func(a *analyzer) {
		rigolDialect(a)
		a.addPoints()
		a.addRefLevel("DISPlay:WINdow:TRACe:Y:[SCALe]:RLEVel", -170, 30)
		detectors := []option[detector]{{"NORMal", normal}, {"RAVerage", rms}, {"RMS", rms}, {"AVERage", voltageAverage}}
		a.addDetector("[SENSe]:DETector:[FUNCtion]", detectors...)
		a.addDetector("[SENSe]:DETector:TRACe", detectors...)
		a.addAverageType("LOG", "RMS", "SCALar")
		a.add("FORMat:[TRACe]:[DATA]", choice(&a.format, []option[dataFormat]{{"ASCii,8", ascii}, {"ASCii", ascii}, {"REAL,32", real32}, {"REAL,64", real64}}...))
		a.addRecent("TRACe:MODE|TYPE", a.traceModes(option[traceMode]{"AVERage", averaged}))
		a.addRecent("[SENSe]:CORRection:SA:[RF]:GAIN", a.number(&a.externalGain, decibels, -120, 120))
	},
}

func rigolDialect(a *analyzer) {
	a.addBandwidths("BANDwidth|BWIDth")
	a.addInput("[SENSe]:POWer:[RF]:ATTenuation", "[SENSe]:POWer:[RF]:GAIN:[STATe]")
	a.addByteOrder()
	a.add("TRACe:[DATA]", a.traceQuery("TRACE1"))
}
