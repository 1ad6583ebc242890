package sim

import (
	"context"
	"math"
	"strconv"

	"psdbench/internal/physics"
)

// The settings that the fault refuse can name.
const (
	detectorSetting    = "detector"
	rbwSetting         = "rbw"
	attenuationSetting = "attenuation"
	gateSetting        = "gate"
	couplingSetting    = "coupling"
)

// add gives the analyzer a command that all its firmware has.
func (a *analyzer) add(header string, c command) { a.root.add(header, c) }

// addRecent gives it a command beyond the basic set, which the fault old-firmware takes away.
func (a *analyzer) addRecent(header string, c command) {
	if !a.faults.oldFirmware {
		a.add(header, c)
	}
}

// refusable returns c, unless the faults say that the analyzer refuses the setting.
// A gate is still switched off, so that it is refused in use and not found missing.
func (a *analyzer) refusable(setting string, c command) command {
	if a.faults.refused != setting {
		return c
	}
	obey := c.set
	c.set = func(ctx context.Context, argument string) error {
		if setting == gateSetting && isWord(argument, "OFF") {
			return obey(ctx, argument)
		}
		return errConflict
	}
	return c
}

func (a *analyzer) number(state *float64, unit suffixes, least, most float64) command {
	return variable(state, unit, least, most).command(a.model.style)
}

func (a *analyzer) derived(get func() float64, put func(float64), unit suffixes, least, most float64) command {
	return numeric{unit: unit, least: least, most: most, whole: len(unit) == 0, get: get, put: put}.command(a.model.style)
}

// addCoupled adds a setting that is uncoupled by giving it a value, and its AUTO switch.
func (a *analyzer) addCoupled(header, setting string, c *coupled, inUse func() float64, unit suffixes, least, most float64) {
	a.add(header, a.refusable(setting, a.derived(inUse, func(v float64) { *c = coupled{value: v} }, unit, least, most)))
	auto := toggle(&c.auto)
	set := auto.set
	auto.set = func(ctx context.Context, argument string) error {
		c.value = inUse()
		return set(ctx, argument)
	}
	a.addRecent(header+":AUTO", auto)
}

// addBasics adds the commands that every model spells alike.
func (a *analyzer) addBasics() {
	m := a.model
	a.add("[SENSe]:FREQuency:STARt", a.derived(func() float64 { return a.start }, a.setStart, hertz, 0, m.highest-m.minSpan))
	a.add("[SENSe]:FREQuency:STOP", a.derived(func() float64 { return a.stop }, a.setStop, hertz, m.minSpan, m.highest))
	a.addRecent("[SENSe]:FREQuency:CENTer", a.derived(func() float64 { return (a.start + a.stop) / 2 }, a.setCentre, hertz, m.minSpan/2, m.highest-m.minSpan/2))
	a.addRecent("[SENSe]:FREQuency:SPAN", a.derived(a.span, a.setSpan, hertz, 0, m.highest))
	a.addCoupled("[SENSe]:SWEep:TIME", "sweep-time", &a.sweepTime, a.sweepTimeInUse, seconds, 1e-6, m.maxSweepTime)
	a.add("UNIT:POWer", oneOf(&a.unit, "DBM", "DBMV", "DBUV", "V", "W"))
	a.add("INITiate:CONTinuous", toggle(&a.continuous))
	a.add("INITiate:[IMMediate]", command{set: func(_ context.Context, argument string) error {
		if argument != "" {
			return errNoParameter
		}
		return a.initiate()
	}})
	a.addRecent("ABORt", action(a.abort))
	a.addRecent("STATus:OPERation:CONDition", a.flag(1<<3, a.busy))
}

// flag returns the query of a register in which one bit is simulated.
func (a *analyzer) flag(bit int, isSet func() bool) command {
	return answer(func() string {
		if isSet() {
			return strconv.Itoa(bit)
		}
		return "0"
	})
}

func (a *analyzer) addOverload(header string, bit int) {
	if !a.faults.unanswered {
		a.add(header, a.flag(bit, func() bool { return !a.busy() && a.overloaded }))
	}
}

// addBandwidths adds the RBW and the VBW under a node such as "BANDwidth|BWIDth".
func (a *analyzer) addBandwidths(node string) {
	m := a.model
	a.addCoupled("[SENSe]:"+node+":[RESolution]", rbwSetting, &a.rbw, a.rbwInUse, hertz, m.minRBW, m.maxRBW)
	a.addCoupled("[SENSe]:"+node+":VIDeo", "vbw", &a.vbw, a.vbwInUse, hertz, 1, m.maxVBW)
}

func (a *analyzer) addPoints() {
	a.add("[SENSe]:SWEep:POINts", a.derived(a.pointsInUse, func(v float64) { a.points = v }, counts, a.model.minPoints, a.model.maxPoints))
}

func (a *analyzer) addInput(attenuation, preamp string) {
	a.addCoupled(attenuation, attenuationSetting, &a.attenuation, a.attenuationInUse, decibels, 0, a.model.maxAttenuation)
	c := toggle(&a.preamp)
	if a.faults.noPreamp {
		c.set = func(context.Context, string) error { return errHardwareMissing }
	}
	a.add(preamp, c)
}

func (a *analyzer) addRefLevel(header string, least, most float64) {
	a.add(header, a.number(&a.refLevel, dBm, least, most))
	a.addRecent(header+":OFFSet", a.number(&a.refOffset, decibels, -200, 200))
}

func (a *analyzer) addCoupling() {
	a.add("INPut:COUPling", a.refusable(couplingSetting, choice(&a.dcCoupled, option[bool]{"AC", false}, option[bool]{"DC", true})))
}

func (a *analyzer) addDetector(header string, own ...option[detector]) {
	shared := []option[detector]{{"POSitive", positivePeak}, {"NEGative", negativePeak}, {"SAMPle", sample}}
	a.add(header, a.refusable(detectorSetting, choice(&a.detector, append(own, shared...)...)))
}

// addAverageType takes the model's words for averaging in decibels, in power and in voltage.
func (a *analyzer) addAverageType(log, power, voltage string) {
	a.add("[SENSe]:AVERage:TYPE", choice(&a.averageType, []option[physics.Detector]{
		{log, physics.LogAverage}, {power, physics.RMS}, {voltage, physics.VoltageAverage},
	}...))
}

func (a *analyzer) traceModes(own ...option[traceMode]) command {
	shared := []option[traceMode]{{"WRITe", clearWrite}, {"MAXHold", maxHold}, {"MINHold", minHold}}
	return choice(&a.traceMode, append(shared, own...)...)
}

func (a *analyzer) addByteOrder() {
	a.add("FORMat:BORDer", choice(&a.littleEndian, option[bool]{"NORMal", false}, option[bool]{"SWAPped", true}))
}

// addGate adds the gate but for its source, with the model's names for the delay and for the edge or level choice.
func (a *analyzer) addGate(delay, control string) {
	// Gate times have a resolution of 100 ns.
	timing := func(state *float64, least float64) command {
		return a.derived(func() float64 { return *state }, func(v float64) { *state = math.Round(v*1e7) / 1e7 }, seconds, least, 5)
	}
	a.add("[SENSe]:SWEep:EGATe:[STATe]", a.refusable(gateSetting, toggle(&a.gated)))
	a.add("[SENSe]:SWEep:EGATe:"+delay, timing(&a.gateDelay, 0))
	a.add("[SENSe]:SWEep:EGATe:LENGth", timing(&a.gateLength, 100e-9))
	// Only a rising edge is simulated.
	a.add("[SENSe]:SWEep:EGATe:"+control, oneOf(&a.gateControl, "EDGE"))
	a.add("[SENSe]:SWEep:EGATe:POLarity", oneOf(&a.gateSlope, "POSitive"))
}
