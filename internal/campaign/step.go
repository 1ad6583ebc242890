package campaign

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"psdbench/internal/display"
	"psdbench/internal/job"
	"psdbench/internal/yamlfile"
)

type phase string

const (
	before phase = "before"
	after  phase = "after"
)

// defaultStepTimeout keeps a hung script from costing the whole night.
const defaultStepTimeout = 10 * time.Minute

// step is one item of before or after.
type step struct {
	at    *yamlfile.Node
	phase phase
	// timeout is zero for no limit.
	timeout time.Duration
	action  action
}

type action interface {
	// check says why the action could not be done in this campaign, as far as that is known before it starts.
	check(p *Plan) error
	do(ctx context.Context, in *setting) error
}

// setting is what the steps of one case work with.
type setting struct {
	values  values
	station *job.Station
	console *console
	// log takes the steps' output. As a file, it can be handed to a program with no pipe between.
	log *os.File
}

var stepKinds = []string{"exec", "scpi", "wait", "prompt"}

func readSteps(list *yamlfile.Node, when phase) []*step {
	var steps []*step
	for _, n := range list.List() {
		n.Map(slices.Concat(stepKinds, []string{"timeout"})...)
		kinds := slices.DeleteFunc(slices.Clone(stepKinds), func(kind string) bool { return !n.Has(kind) })
		if len(kinds) != 1 {
			n.Errorf("a step is exactly one of %s; start each step with a dash", strings.Join(stepKinds, ", "))
			continue
		}
		s := &step{at: n.Get(kinds[0]), phase: when}
		switch kinds[0] {
		case "exec":
			s.action, s.timeout = readExec(s.at, when), defaultStepTimeout
		case "scpi":
			s.action, s.timeout = readSCPI(s.at, when), defaultStepTimeout
		case "wait":
			s.action = pause(s.at.Duration())
		case "prompt":
			s.action = prompt(readTemplate(s.at, when))
		}
		if n.Has("timeout") {
			s.timeout = readTimeout(n.Get("timeout"))
		}
		steps = append(steps, s)
	}
	return steps
}

// withTimeout is context.WithTimeout with a cause that says how long it was, and no limit for zero.
func withTimeout(ctx context.Context, limit time.Duration, what string) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("the %s timed out after %v", what, limit))
}

func (s *step) run(ctx context.Context, in *setting) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	ctx, cancel := withTimeout(ctx, s.timeout, "step")
	defer cancel()
	fmt.Fprintf(in.log, "--- %s %s: %s, line %d\n", time.Now().Format(time.RFC3339), s.phase, s.at.Key(), s.at.Line())
	err := s.action.do(ctx, in)
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	fmt.Fprintf(in.log, "--- failed: %v\n", err)
	return fmt.Errorf("%s step: %w", s.phase, s.at.Wrap(err))
}

type pause time.Duration

func (pause) check(*Plan) error { return nil }

func (p pause) do(ctx context.Context, _ *setting) error {
	select {
	case <-time.After(time.Duration(p)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

type prompt template

func (prompt) check(p *Plan) error {
	if p.options.Terminal == nil && !p.options.DryRun {
		return errors.New("no one could answer, because standard input is not a terminal; run it from one, or use exec or wait")
	}
	return nil
}

func (p prompt) do(ctx context.Context, in *setting) error {
	question := fmt.Sprintf("[%s on %s] %s", in.values.of("case"), in.values.of("bench"), template(p).fill(in.values))
	return in.console.ask(ctx, display.Text(question))
}
