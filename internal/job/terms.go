package job

import (
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/internal/textfile"
)

// Input is a file that a run was given.
type Input = runfolder.Input

const maxInputSize = 256 << 20

func lineInputs(line *linefile.File) []Input {
	var out []Input
	if line.Source != nil {
		out = append(out, Input{Path: line.Path, Data: line.Source})
	}
	for _, other := range line.Others {
		out = append(out, Input{Path: other.Path, Data: other.Data})
	}
	return out
}

// readInputs returns the bench file and the files that it names, and then the line's.
func (r Run) readInputs() ([]Input, error) {
	name := r.Bench.File
	if name == "" {
		name = "sim.yaml"
	}
	out := []Input{{Path: name, Data: r.Bench.Source}}
	for _, path := range r.Bench.Inputs {
		data, err := textfile.ReadRaw(path, maxInputSize)
		if err != nil {
			return nil, err
		}
		out = append(out, Input{Path: path, Data: data})
	}
	return append(out, lineInputs(r.Line)...), nil
}

// terms lists all that decides what is measured, under the names by which a change is reported.
func (r Run) terms(inputs []Input) []analysis.Setting {
	var named []byte
	for _, in := range inputs[1 : 1+len(r.Bench.Inputs)] {
		named = append(named, runfolder.Sum(in.Data)...)
	}
	loop, simulator := "", ""
	if r.Loop != nil {
		loop = r.Loop.String()
	}
	if r.Bench.Simulated {
		simulator = fmt.Sprintf("%s seed %d faults %q silent %t", r.Sim.Driver(), r.Sim.Seed, r.Sim.Faults, r.Sim.FarEndSilent)
	}
	return []analysis.Setting{
		{Name: "line", Value: runfolder.Sum(linefile.YAML(r.Line.Spec.Line))},
		{Name: "bench file", Value: runfolder.Sum(r.Bench.Source)},
		{Name: "path correction or command map", Value: runfolder.Sum(named)},
		{Name: "method", Value: describeMethod(r.Method)},
		{Name: "choice of checks", Value: fmt.Sprint("only ", r.Scope.Only, " skip ", r.Scope.Skip)},
		{Name: "loop", Value: loop},
		{Name: "device", Value: fmt.Sprintf("%q", r.Device)},
		{Name: "simulated bench", Value: simulator},
	}
}

func sameTerms(dir string, was, now []analysis.Setting) error {
	if len(was) == 0 {
		return fmt.Errorf("%s cannot be resumed: it was not measured on a bench, but judged from stored data", dir)
	}
	for _, term := range was {
		if !slices.Contains(now, term) {
			return fmt.Errorf("%s cannot be resumed: the %s has changed since the run began; undo that, or start afresh with another --out", dir, term.Name)
		}
	}
	return nil
}
