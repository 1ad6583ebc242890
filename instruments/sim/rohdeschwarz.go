package sim

import (
	"time"

	"psdbench/internal/physics"
)

var (
	fsw26 = rohdeSchwarz("rs-fsw", "FSW-26", func(m *model) { m.highest, m.receiver.NoiseFloor, m.receiver.TOI = 26.5e9, -152, 22 })
	// The FSV3004 differs from the family's figures in nothing that is simulated.
	fsv3004 = rohdeSchwarz("rs-fsv", "FSV3004", func(*model) {})
	fpl1003 = rohdeSchwarz("rs-fpl", "FPL1003", func(m *model) {
		m.highest, m.maxAttenuation, m.receiver.NoiseFloor, m.receiver.ACCorner = 3e9, 45, -149, 0
	})
)

func rohdeSchwarz(name, product string, adjust func(*model)) model {
	m := model{
		name: name, maker: "Rohde&Schwarz", product: product, firmware: "1.80",
		receiver: physics.Receiver{NoiseFloor: -150, PreampGain: 15, TOI: 16, P1dB: 7, OverloadAt: -3, ENBW: 1.065, ACCorner: 10e6},
		style:    style{outOfRange: reject},
		highest:  4e9, minSpan: 10, minPoints: 101, maxPoints: 100001,
		minRBW: 1, maxRBW: 10e6, maxVBW: 10e6, snap: nearest(1, 2, 3, 5),
		maxAttenuation: 75, attenuationStep: 5,
		minSweepTime: 1.01e-3, maxSweepTime: 16000, sweepFactor: 1, setupTime: 40 * time.Millisecond,
		// There is no command for the byte order.
		preset:  func(s *state) { s.littleEndian = true },
		dialect: rohdeSchwarzDialect,
	}
	adjust(&m)
	return m
}

func rohdeSchwarzDialect(a *analyzer) {
	a.addBandwidths("BANDwidth|BWIDth")
	a.addPoints()
	a.addInput("INPut:ATTenuation", "INPut:GAIN:STATe")
	a.addRefLevel("DISPlay:[WINDow]:TRACe:Y:[SCALe]:RLEVel", -130, 30)
	if a.model.receiver.ACCorner > 0 {
		a.addCoupling()
	}
	a.add("INPut:IMPedance", choice(&a.ohms75, option[bool]{"50", false}, option[bool]{"75", true}))
	a.addDetector("[SENSe]:[WINDow]:DETector:[FUNCtion]", []option[detector]{{"APEak", normal}, {"RMS", rms}, {"AVERage", voltageAverage}}...)
	a.addAverageType("VIDeo", "POWer", "LINear")
	a.add("FORMat:[DATA]", choice(&a.format, []option[dataFormat]{{"ASCii,0", ascii}, {"ASCii", ascii}, {"REAL,32", real32}, {"REAL,64", real64}}...))
	a.add("TRACe:[DATA]", a.traceQuery("TRACE1"))
	a.addOverload("STATus:QUEStionable:POWer:CONDition", 1<<0)

	external := option[physics.Trigger]{"EXTernal", physics.External}
	a.gateOnTrigger = true
	a.addGate("HOLDoff", "TYPE")
	a.add("[SENSe]:SWEep:EGATe:SOURce", choice(&a.gateSource, external))
	a.add("TRIGger:[SEQuence]:SOURce", choice(&a.trigger, option[physics.Trigger]{"IMMediate", physics.FreeRun}, external))

	a.addRecent("DISPlay:[WINDow]:TRACe:MODE", a.traceModes(option[traceMode]{"AVERage", averaged}, option[traceMode]{"VIEW", frozen}))
	a.addRecent("[SENSe]:SWEep:TYPE", oneOf(&a.sweepType, "AUTO", "SWEep", "FFT"))
	a.addRecent("[SENSe]:FREQuency:OFFSet", a.number(&a.frequencyOffset, hertz, -100e9, 100e9))
	a.addRecent("[SENSe]:CORRection:TRANsducer:[STATe]", toggle(&a.corrections))
}
