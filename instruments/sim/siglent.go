package sim

import (
	"time"

	"psdbench/internal/physics"
)

var ssa3032x = model{
	name: "siglent", maker: "Siglent Technologies", product: "SSA3032X", firmware: "1.3.9.8",
	receiver: physics.Receiver{NoiseFloor: -140, PreampGain: 20, TOI: 10, P1dB: -2, OverloadAt: -5},
	style:    style{outOfRange: clipSilently, print: scientific(9)},
	highest:  3.2e9, minSpan: 100, minPoints: 751, maxPoints: 751,
	minRBW: 10, maxRBW: 1e6, maxVBW: 3e6, snap: nearest(1, 3),
	maxAttenuation: 50, attenuationStep: 1,
	minSweepTime: 917e-6, maxSweepTime: 1000, sweepFactor: 2, setupTime: 150 * time.Millisecond,
	asciiComma: true,
	preset:     func(s *state) { s.detector, s.format, s.littleEndian = positivePeak, real32, true },
	dialect:    siglentDialect,
}

func siglentDialect(a *analyzer) {
	a.addBandwidths("BWIDth")
	a.addInput("[SENSe]:POWer:[RF]:ATTenuation", "[SENSe]:POWer:[RF]:GAIN:[STATe]")
	a.addRefLevel("DISPlay:WINDow:TRACe:Y:[SCALe]:RLEVel", -100, 30)
	a.addDetector("[SENSe]:DETector:TRACe:[FUNCtion]", option[detector]{"NORMAL", normal}, option[detector]{"AVERage", average})
	a.addAverageType("LOGPower", "POWer", "VOLTage")
	a.add("FORMat:[TRACe]:[DATA]", choice(&a.format, option[dataFormat]{"ASCii", ascii}, option[dataFormat]{"REAL", real32}))
	a.add("TRACe:[DATA]", a.traceQuery("1"))
	a.add("TRACe:SWEep:STATe", a.flag(1, func() bool { return !a.busy() }))
	a.addRecent("TRACe:MODE", a.traceModes(option[traceMode]{"AVERage", averaged}, option[traceMode]{"VIEW", frozen}))
	a.addRecent("[SENSe]:SWEep:MODE", oneOf(&a.sweepType, "AUTO", "SWEep", "FFT"))
	a.addRecent("[SENSe]:CORRection:OFF", action(func() { a.corrections = false }))
	if a.faults.unanswered {
		a.add("SYSTem:ERRor:[NEXT]", command{})
	}
}
