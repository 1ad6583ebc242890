package campaign

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/linefile"
	"psdbench/internal/runfolder"
	"psdbench/internal/textfile"
)

func digest(name, text string) analysis.Digest {
	return analysis.Digest{Name: name, SHA256: runfolder.Sum([]byte(text))}
}

// sharedInputs are what all shards of a campaign must agree on. They do not depend on where
// the files lie, nor on the line ends that a checkout gave them.
func (p *Plan) sharedInputs() []analysis.Digest {
	text, err := textfile.Decode("", p.sequence.source)
	if err != nil {
		text = p.sequence.source
	}
	inputs := []analysis.Digest{digest("the sequence file", strings.ReplaceAll(string(text), "\r\n", "\n"))}
	var cases strings.Builder
	seen := map[*linefile.File]bool{}
	for _, c := range p.all {
		fmt.Fprintln(&cases, c.Name, c.loopText())
		if !seen[c.Line] {
			seen[c.Line] = true
			inputs = append(inputs, digest(fmt.Sprintf("the line %s (%s)", c.entry.label, c.Direction), string(linefile.YAML(c.Line.Spec.Line))))
		}
	}
	base := p.options.Base
	return append(inputs,
		digest("the choice of cases", cases.String()),
		digest("the choice of checks", fmt.Sprint(base.Scope)),
		digest("the method", fmt.Sprintf("%+v", base.Method)))
}

func (p *Plan) sequenceDigest() string { return digest("", fmt.Sprint(p.sharedInputs())).SHA256 }

// inputs are all that must be unchanged for a campaign to go on.
func (p *Plan) inputs() ([]analysis.Digest, error) {
	inputs := append(p.sharedInputs(),
		digest("the shard", fmt.Sprint(p.options.Shard)),
		digest("the device under test", fmt.Sprintf("%q", p.options.Base.Device)))
	for _, b := range p.benches {
		inputs = append(inputs, digest("the bench "+b.Name, string(b.Source)))
		if config := p.simFor(b); b.Simulated {
			inputs = append(inputs, digest("the simulator of "+b.Name, fmt.Sprint(config.Model, config.Seed, config.Faults, config.FarEndSilent)))
		}
		for i, path := range b.Inputs {
			content, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			inputs = append(inputs, digest(fmt.Sprintf("%s (file %d of the bench %s)", filepath.Base(path), i+1, b.Name), string(content)))
		}
	}
	return inputs, nil
}

// changes names the inputs that differ, or that only one of the lists has.
func changes(then, now []analysis.Digest) []string {
	old := make(map[string]string, len(then))
	for _, input := range then {
		old[input.Name] = input.SHA256
	}
	var changed []string
	for _, input := range now {
		if old[input.Name] != input.SHA256 {
			changed = append(changed, input.Name)
		}
		delete(old, input.Name)
	}
	for _, input := range then {
		if _, gone := old[input.Name]; gone {
			changed = append(changed, input.Name)
		}
	}
	return changed
}
