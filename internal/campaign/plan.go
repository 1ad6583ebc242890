package campaign

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/instruments/sim"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/reports"
)

// Options is what the command line adds to a sequence.
type Options struct {
	// Base is the run that each case is a variation of. Its Line, Bench, Sim and Out
	// are not used, and whatever else it sets takes the place of the files' settings.
	Base job.Run
	// Sim, if not nil, lays the simulator's flags over a simulated bench's own settings.
	Sim    func(sim.Config) sim.Config
	Filter Filter
	// Shard is nil for the whole sequence.
	Shard    *reports.Shard
	FailFast bool
	// Terminal is nil if no one could answer a prompt.
	Terminal *Terminal
	// DryRun says that the plan will only be shown.
	DryRun bool
}

// Plan is a campaign that has passed every check that needs no instrument.
type Plan struct {
	sequence *Sequence
	options  Options
	// all are the cases of every shard, and tasks those of this one.
	all   []*Case
	tasks []*task
	// benches are those that can do at least one task.
	benches []*bench
}

// task is a case and the benches that can do it.
type task struct {
	*Case
	benches []*bench
}

// Plan applies the options to the sequence, and checks each case and step against the benches.
func (s *Sequence) Plan(options Options) (*Plan, error) {
	p := &Plan{sequence: s, options: options}
	p.settle()
	if options.Base.Loop != nil && s.hasLoops {
		return nil, errors.New("--loop cannot be used with a sequence whose matrix has loops; choose among them with --include loop=…")
	}
	if options.Sim != nil && !slices.ContainsFunc(s.benches, func(b *bench) bool { return b.Simulated }) {
		return nil, errors.New("the --sim-… flags need a simulated bench, and the sequence has none")
	}
	if err := options.Filter.checkUsed(s.Cases); err != nil {
		return nil, err
	}
	for _, c := range s.Cases {
		if options.Filter.keeps(c) {
			own := *c
			own.Loop = cmp.Or(c.Loop, options.Base.Loop)
			p.all = append(p.all, &own)
		}
	}
	if len(p.all) == 0 {
		return nil, fmt.Errorf("--include and --exclude leave none of the %d cases", len(s.Cases))
	}
	if shard := options.Shard; shard != nil && shard.Count > len(p.all) {
		return nil, fmt.Errorf("--shard: %d shards are more than the %d cases, so some would have nothing to do", shard.Count, len(p.all))
	}
	if err := p.assign(share(p.all, options.Shard)); err != nil {
		return nil, err
	}
	for _, step := range slices.Concat(s.before, s.after) {
		if err := step.action.check(p); err != nil {
			return nil, step.at.Wrap(err)
		}
	}
	return p, nil
}

// settle fills what the command line leaves open from the sequence file.
func (p *Plan) settle() {
	s, base := p.sequence, &p.options.Base
	base.Device = analysis.Device{
		Vendor: cmp.Or(base.Device.Vendor, s.Device.Vendor), Model: cmp.Or(base.Device.Model, s.Device.Model),
		Serial: cmp.Or(base.Device.Serial, s.Device.Serial), Firmware: cmp.Or(base.Device.Firmware, s.Device.Firmware),
	}
	base.Operator, base.Customer = cmp.Or(base.Operator, s.Operator), cmp.Or(base.Customer, s.Customer)
	if len(base.Scope.Only)+len(base.Scope.Skip) == 0 {
		base.Scope = s.scope
	}
	p.options.FailFast = p.options.FailFast || s.failFast
}

// runFor returns the run of a case on a bench, with no folder.
func (p *Plan) runFor(c *Case, b *bench) job.Run {
	run := p.options.Base
	run.Line, run.Loop, run.Bench, run.Sim = c.Line, c.Loop, b.Bench, p.simFor(b)
	run.Out, run.Resume, run.Progress = "", false, nil
	return run
}

func (p *Plan) simFor(b *bench) sim.Config {
	if p.options.Sim == nil {
		return b.Sim
	}
	return p.options.Sim(b.Sim)
}

// assign finds the benches for each case. Whether a bench can take a line does not depend on
// the loop, nor the other way round, so each is checked once and not once a case.
func (p *Plan) assign(cases []*Case) error {
	for _, c := range cases {
		p.tasks = append(p.tasks, &task{Case: c})
	}
	refusals := make([][]error, len(cases))
	for _, b := range p.sequence.benches {
		suits, used := p.suitability(b), false
		for i, t := range p.tasks {
			if err := suits(t.Case); err != nil {
				refusals[i] = append(refusals[i], fmt.Errorf("  %s: %w", b.Name, err))
			} else {
				t.benches, used = append(t.benches, b), true
			}
		}
		if used {
			p.benches = append(p.benches, b)
		}
	}
	for i, t := range p.tasks {
		if len(t.benches) == 0 {
			return t.entry.at.Wrap(fmt.Errorf("no bench can do the case %s:\n%w", t.Name, errors.Join(refusals[i]...)))
		}
	}
	return nil
}

// suitability returns a function that says why b cannot do a case.
func (p *Plan) suitability(b *bench) func(*Case) error {
	lines, loops := map[*linefile.File]error{}, map[string]error{}
	return func(c *Case) error {
		if !b.filter.keeps(c) {
			return errors.New("the sequence's filter for this bench leaves it out")
		}
		run := p.runFor(c, b)
		if _, known := lines[c.Line]; !known {
			bare := run
			bare.Loop = nil
			lines[c.Line] = bare.Validate()
		}
		if lines[c.Line] != nil || c.Loop == nil {
			return lines[c.Line]
		}
		if _, known := loops[c.loopText()]; !known {
			loops[c.loopText()] = run.Validate()
		}
		return loops[c.loopText()]
	}
}
