// Package benchfile reads a bench file: which instruments are wired up and how, and
// what the lab knows of their uncertainty and calibration.
package benchfile

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/pathloss"
	"psdbench/internal/yamlfile"
	"psdbench/units"
)

// Sim names the built-in bench in place of a file, and a simulated instrument in place of an address.
const Sim = "sim"

// The limits of an analyzer that a bench file can waive.
const (
	WaiveBelowRange = "below-range"
	WaiveAboveRange = "above-range"
	waiveACCoupling = "ac-coupling"
	waiveRBW        = "rbw"
)

// Bench is a validated bench file.
type Bench struct {
	// Name is the file's name without its extension, unless the file gives one.
	Name string
	// File is empty for the built-in bench.
	File string
	// Source is the file as it was read.
	Source []byte
	// Inputs are the other files that it names: corrections and command maps.
	Inputs []string
	// Simulated says that the addresses are Sim, and stand for those of a simulator that is started from the field Sim.
	Simulated bool

	Analyzer      instruments.AnalyzerConfig
	LineSimulator *instruments.LineSimulatorConfig
	Gate          instruments.Trigger
	Parts         []pathloss.Part
	FarEndSilent  bool
	Waive         []string

	Budget        analysis.Budget
	GuardBand     bool
	Lab, Operator string
	// Equipment holds the calibration dates of the "analyzer" and the "line simulator", and then the accessories.
	Equipment []analysis.Equipment

	Sim sim.Config
	// Warnings belong in the result of every run on this bench.
	Warnings []string
}

const builtIn = `name: sim
analyzer: {address: sim, gate: external, coupling: dc}
line_simulator: {address: sim}
path: {loss_db: 10}
far_end: active
`

// Load reads the bench file at path, or returns the built-in bench for Sim. It checks the
// addresses and reads the files that the bench names, but touches no instrument.
func Load(pathOrSim string) (*Bench, error) {
	if strings.EqualFold(pathOrSim, Sim) {
		bench, err := Parse(Sim, []byte(builtIn))
		if err != nil {
			return nil, err
		}
		bench.File = ""
		return bench, nil
	}
	root, raw, err := yamlfile.Load(pathOrSim)
	if err != nil {
		return nil, err
	}
	return read(root, raw)
}

// Parse is Load for a file's content. Relative paths in it start from the folder of name.
func Parse(name string, raw []byte) (*Bench, error) {
	root, err := yamlfile.Parse(name, raw)
	if err != nil {
		return nil, err
	}
	return read(root, raw)
}

func read(root *yamlfile.Node, raw []byte) (*Bench, error) {
	root.Map("analyzer", "line_simulator", "path", "far_end", "waive", "uncertainty", "decision_rule",
		"accessories", "name", "lab", "operator", "sim")
	base := filepath.Base(root.File())
	b := &Bench{
		Name: cmp.Or(root.Get("name").Verbatim(), strings.TrimSuffix(base, filepath.Ext(base))),
		File: root.File(), Source: raw,
		Lab: root.Get("lab").Verbatim(), Operator: root.Get("operator").Verbatim(),
		FarEndSilent: root.Get("far_end").Enum("active", "silent") == "silent",
	}
	b.readAnalyzer(root.Need("analyzer"))
	b.readLineSimulator(root.Get("line_simulator"))
	b.readSim(root.Get("sim"))
	b.readPath(root.Get("path"))
	for _, item := range root.Get("waive").List() {
		if name := item.Enum(WaiveBelowRange, WaiveAboveRange, waiveACCoupling, waiveRBW); !b.Waives(name) {
			b.Waive = append(b.Waive, name)
		}
	}
	b.readBudget(root.Get("uncertainty"), root.Get("decision_rule"))
	b.readAccessories(root.Get("accessories"))
	if err := root.Err(); err != nil {
		return nil, err
	}
	return b, nil
}

// Waives reports whether the file waives the named limit of the analyzer.
func (b *Bench) Waives(name string) bool { return slices.Contains(b.Waive, name) }

// Path returns the corrections between a line of the given termination and the analyzer.
func (b *Bench) Path(termination units.Ohms) (analysis.Path, error) {
	return pathloss.Load(b.Parts, termination)
}

var errGain = errors.New("a negative loss is a gain, which lowers every reading; a pad or a balun has a positive loss")

// maxParts bounds the files that one bench file can have read.
const maxParts = 32

func (b *Bench) readPath(n *yamlfile.Node) {
	items := n.List()
	if len(items) > maxParts {
		n.Errorf("a path may have at most %d parts", maxParts)
	}
	if len(items) == 0 && !b.Simulated {
		b.Warnings = append(b.Warnings, "The bench file gives no path, so the loss from the line to the analyzer is taken as 0 dB. "+
			"Any real loss makes every margin too good.")
	}
	for _, item := range items {
		item.Map("loss_db", "file", "match", "input_ohms", "extend", "name")
		part := pathloss.Part{
			Name: item.Get("name").Verbatim(), File: item.Get("file").Path(), Extend: item.Get("extend").Bool(),
			Match: item.Get("match").Enum(pathloss.Matches()...), Input: units.Ohms(item.Get("input_ohms").Float("ohms", "ohm", "Ω")),
		}
		if item.Has("loss_db") {
			part.Loss = new(units.DB(item.Get("loss_db").Float("dB")))
		}
		if part.Loss != nil && *part.Loss < 0 {
			b.Warnings = append(b.Warnings, item.Get("loss_db").Wrap(errGain).Error())
		}
		onlyWith(item, "extend", "file")
		onlyWith(item, "input_ohms", "match")
		if item.Check(part.Validate()) && part.File != "" && item.Err() == nil {
			// Only the match depends on the line's termination, so the file can be checked without one.
			_, err := pathloss.Load([]pathloss.Part{{File: part.File}}, 100)
			item.Get("file").Check(err)
			b.Inputs = append(b.Inputs, part.File)
		}
		b.Parts = append(b.Parts, part)
	}
}

// onlyWith refuses a key that would do nothing without another.
func onlyWith(n *yamlfile.Node, key, other string) {
	if n.Has(key) && !n.Has(other) {
		n.Get(key).Errorf("it has no effect without %q beside it", other)
	}
}
