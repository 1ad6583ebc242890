// Package campaign runs a sequence file: a matrix of cases, spread over benches, in a
// folder from which a broken campaign can go on. It also joins the shards of one.
package campaign

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/internal/benchfile"
	"psdbench/internal/job"
	"psdbench/internal/yamlfile"
	"psdbench/masks"
)

const maxBenches = 64

// Sequence is a validated sequence file, with the line and bench files that it names.
type Sequence struct {
	Name               string
	Device             analysis.Device
	Operator, Customer string
	// Cases are in the order of the matrix, less those that the file's filters drop.
	Cases []*Case

	root    *yamlfile.Node
	source  []byte
	benches []*bench
	scope   job.Scope
	// timeout limits one case's before steps and measurement. Zero means no limit.
	timeout       time.Duration
	failFast      bool
	hasLoops      bool
	before, after []*step
}

// bench is a bench and the cases that the sequence allows on it.
type bench struct {
	*benchfile.Bench
	filter Filter
}

// Load reads a sequence file and every file that it names. It touches no instrument.
// If only is not nil, it takes the place of the file's benches, which are then not read.
func Load(path string, only *benchfile.Bench) (*Sequence, error) {
	root, raw, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	if root.Has("profile") && !root.Has("matrix") {
		root.Errorf("this is a line file, not a sequence: give it with --line")
	} else if root.Has("analyzer") && !root.Has("matrix") {
		root.Errorf("this is a bench file, not a sequence: give it with --bench")
	}
	root.Map("name", "bench", "matrix", "dut", "operator", "customer", "include", "exclude",
		"only", "skip", "timeout", "fail_fast", "before", "after")
	dut := root.Get("dut").Map("vendor", "model", "serial", "firmware")
	s := &Sequence{
		root: root, source: raw,
		Name: cmp.Or(root.Get("name").Verbatim(), stem(path)),
		Device: analysis.Device{
			Vendor: dut.Get("vendor").Verbatim(), Model: dut.Get("model").Verbatim(),
			Serial: dut.Get("serial").Verbatim(), Firmware: dut.Get("firmware").Verbatim(),
		},
		Operator: root.Get("operator").Verbatim(), Customer: root.Get("customer").Verbatim(),
		scope:   job.Scope{Only: readKinds(root.Get("only")), Skip: readKinds(root.Get("skip"))},
		timeout: readTimeout(root.Get("timeout")), failFast: root.Get("fail_fast").Bool(),
		before: readSteps(root.Get("before"), before), after: readSteps(root.Get("after"), after),
	}
	if only != nil {
		s.benches = []*bench{{Bench: only}}
	} else {
		s.readBenches(root.Get("bench"))
	}
	s.readMatrix(root.Need("matrix"), readFilter(root))
	if err := root.Err(); err != nil {
		return nil, err
	}
	return s, nil
}

func stem(path string) string {
	base := filepath.Base(path)
	return strings.TrimSuffix(base, filepath.Ext(base))
}

func readKinds(n *yamlfile.Node) []masks.Kind {
	var kinds []masks.Kind
	for _, item := range n.List() {
		kinds = append(kinds, yamlfile.As(item, masks.ParseKind))
	}
	return kinds
}

func readTimeout(n *yamlfile.Node) time.Duration {
	limit := n.Duration()
	if n.Exists() && limit == 0 {
		n.Errorf("it must be more than zero")
	}
	return limit
}

func (s *Sequence) readBenches(n *yamlfile.Node) {
	items := n.List()
	if len(items) == 0 {
		s.root.Errorf(`no bench is named: add "bench: FILE", or give --bench`)
	} else if len(items) > maxBenches {
		n.Errorf("a sequence may name at most %d benches", maxBenches)
	}
	for _, item := range items {
		b, file := &bench{}, item
		if item.IsMap() {
			item.Map("file", "name", "include", "exclude")
			b.filter, file = readFilter(item), item.Need("file")
		}
		path := file.Path()
		if strings.EqualFold(file.Verbatim(), benchfile.Sim) {
			path = benchfile.Sim
		}
		if n.Err() != nil {
			return
		}
		var err error
		if b.Bench, err = benchfile.Load(path); !file.Check(err) {
			return
		}
		b.Name = cmp.Or(item.Get("name").Verbatim(), b.Name)
		for _, other := range s.benches {
			if strings.EqualFold(other.Name, b.Name) {
				item.Errorf("two benches are named %q; tell them apart with {file: %s, name: …}", b.Name, file.Verbatim())
			} else if slices.ContainsFunc(b.devices(), func(d string) bool { return slices.Contains(other.devices(), d) }) {
				item.Errorf("%s and %s share an instrument, so they cannot work at once", other.Name, b.Name)
			}
		}
		s.benches = append(s.benches, b)
	}
}
