package benchfile

import (
	"math"
	"slices"
	"strings"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/commandmap"
	"psdbench/internal/yamlfile"
	"psdbench/scpi"
)

// LinkKeys are the keys that ReadLink reads.
var LinkKeys = []string{"address", "timeout", "baud", "framing", "terminator"}

var instrumentKeys = slices.Concat(LinkKeys, []string{"driver", "map", "calibrated", "calibration_due"})

// ReadLink reads how to reach an instrument from a mapping that holds LinkKeys. The address may be Sim.
func ReadLink(n *yamlfile.Node) (address string, options scpi.Options) {
	at := n.Need("address")
	if address = strings.TrimSpace(at.Verbatim()); strings.EqualFold(address, Sim) {
		address = Sim
	} else if at.Exists() {
		_, err := scpi.ParseAddress(address)
		at.Check(err)
	}
	if options.Timeout = n.Get("timeout").Duration(); n.Has("timeout") && options.Timeout == 0 {
		n.Get("timeout").Errorf("it must be more than zero")
	}
	// Each is checked as it is added, so that the error has the right line.
	options.Serial.Baud = n.Get("baud").IntIn(1, math.MaxInt32)
	n.Get("baud").Check(options.Serial.Validate())
	options.Serial.Framing = strings.ToUpper(n.Get("framing").Text())
	n.Get("framing").Check(options.Serial.Validate())
	options.Serial.Terminator = n.Get("terminator").Enum("lf", "cr", "crlf")
	return address, options
}

func (b *Bench) readAnalyzer(n *yamlfile.Node) {
	n.Map(slices.Concat(instrumentKeys, []string{"gate", "coupling"})...)
	a := &b.Analyzer
	a.Address, a.SCPI = ReadLink(n)
	a.Driver = n.Get("driver").Enum(instruments.AnalyzerDrivers()...)
	a.Map = readCommandMap(b, n, commandmap.LoadAnalyzer)
	a.DCCoupling = n.Get("coupling").Enum("ac", "dc") == "dc"
	b.Simulated = a.Address == Sim
	if gate := yamlfile.Enum(n.Get("gate"), instruments.External, instruments.Burst, "none"); gate != "none" {
		b.Gate = gate
	}
	b.readCalibration(n, "analyzer")
}

func (b *Bench) readLineSimulator(n *yamlfile.Node) {
	if !n.Exists() {
		return
	}
	n.Map(slices.Concat(instrumentKeys, []string{"channel"})...)
	s := &instruments.LineSimulatorConfig{}
	s.Address, s.SCPI = ReadLink(n)
	s.Driver = n.Get("driver").Enum(instruments.LineSimulatorDrivers()...)
	s.Map = readCommandMap(b, n, commandmap.LoadLineSimulator)
	s.Channel = n.Get("channel").IntIn(1, 999)
	switch {
	case (s.Address == Sim) != b.Simulated:
		n.Get("address").Errorf("the analyzer and the line simulator must both be %q, or neither", Sim)
	case !b.Simulated && canonical(s.Address) == canonical(b.Analyzer.Address):
		n.Get("address").Errorf("this is the analyzer's address")
	}
	b.LineSimulator = s
	b.readCalibration(n, "line simulator")
}

func canonical(address string) string {
	parsed, err := scpi.ParseAddress(address)
	if err != nil {
		return address
	}
	return parsed.String()
}

func readCommandMap[M any](b *Bench, instrument *yamlfile.Node, load func(path string) (*M, error)) *M {
	n := instrument.Get("map")
	path := n.Path()
	if path == "" {
		return nil
	}
	if instrument.Has("driver") {
		n.Errorf("a command map takes the place of a driver, so give only one of them")
	}
	commands, err := load(path)
	n.Check(err)
	b.Inputs = append(b.Inputs, path)
	return commands
}

func (b *Bench) readSim(n *yamlfile.Node) {
	if n.Exists() && !b.Simulated {
		n.Errorf("it has no effect unless the analyzer's address is %q", Sim)
	}
	n.Map("model", "transport", "seed", "faults", "real_time")
	b.Sim = sim.Config{
		Seed: uint64(n.Get("seed").IntIn(0, math.MaxInt)), RealTime: n.Get("real_time").Bool(), FarEndSilent: b.FarEndSilent,
	}
	if !n.Exists() {
		return
	}
	b.Sim.Model = strings.ToLower(n.Get("model").Text())
	n.Get("model").Check(b.Sim.Validate())
	b.Sim.Transport = strings.ToLower(n.Get("transport").Text())
	n.Get("transport").Check(b.Sim.Validate())
	for _, fault := range n.Get("faults").List() {
		name := strings.ToLower(fault.Text())
		fault.Check(sim.Config{Model: b.Sim.Model, Transport: b.Sim.Transport, Faults: []string{name}}.Validate())
		b.Sim.Faults = append(b.Sim.Faults, name)
	}
}
