package sequences

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

const (
	// worstFirstRounds is how many rounds may go to a check's worst reading alone. One proven
	// exceedance settles the check, and then none of its other points needs any more time.
	worstFirstRounds = 10
	// narrowSamples is the least that a window measured again with a narrow RBW gathers.
	narrowSamples = 2048
)

// refine spends the time after the first pass: on the verdicts, then on the worst margins.
// No point is looked at more than analysis.MaxLooks times.
func (r *run) refine(ctx context.Context) error {
	limit := r.timeCap(r.spent)
	if r.Method.Dwell == Fixed {
		_, err := r.settle(ctx, analysis.MaxLooks-1, limit)
		return err
	}
	const lastRounds = 5
	// Some time is kept back, so that a run that is cut short still has its worst margins.
	reviews, err := r.settle(ctx, analysis.MaxLooks-1-len(hunts)-lastRounds, limit-(limit-r.spent)/10)
	for _, h := range hunts {
		if err == nil {
			reviews, err = r.hunt(ctx, reviews, h, limit)
		}
	}
	if err == nil {
		reviews, err = r.settleFrom(ctx, reviews, lastRounds, limit)
	}
	if err != nil {
		return err
	}
	return r.confirm(ctx, reviews, limit)
}

func (r *run) reviews() ([]analysis.Review, error) {
	return analysis.Reviews(r.Spec, r.captures, r.Options)
}

func (r *run) settle(ctx context.Context, rounds int, limit time.Duration) ([]analysis.Review, error) {
	reviews, err := r.reviews()
	if err != nil {
		return nil, err
	}
	return r.settleFrom(ctx, reviews, rounds, limit)
}

// settleFrom measures what is in doubt until nothing is, or the rounds or the time run out.
func (r *run) settleFrom(ctx context.Context, reviews []analysis.Review, rounds int, limit time.Duration) ([]analysis.Review, error) {
	for range rounds {
		var all []request
		for _, review := range reviews {
			doubts, err := r.pursue(ctx, review)
			if err != nil {
				return nil, err
			}
			for _, d := range doubts {
				all = append(all, r.requestsFor(review.Check, d)...)
			}
		}
		all = r.merge(all)
		slices.SortStableFunc(all, func(a, b request) int { return cmp.Compare(r.cost(a), r.cost(b)) })
		took, err := r.takeAll(ctx, "settle", all, limit)
		if err != nil || !took {
			return reviews, err
		}
		if reviews, err = r.reviews(); err != nil {
			return nil, err
		}
	}
	return reviews, nil
}

// task is a doubt that is worth this round's time, with the setting to measure it at.
type task struct {
	analysis.Doubt
	input input
}

func inputOf(c *analysis.Capture) input { return input{c.Sweep.Attenuation, c.Sweep.Preamp} }

// pursue picks the doubts of one check to measure in this round.
func (r *run) pursue(ctx context.Context, review analysis.Review) ([]task, error) {
	moves, stuck, err := r.moves(ctx, review.Doubts)
	if err != nil {
		return nil, err
	}
	lost := review.Lost || stuck
	var always, rest []task
	var worst *task
	for _, d := range review.Doubts {
		t := task{d, inputOf(d.Capture)}
		to, moved := moves[t.input]
		switch {
		case d.Need == analysis.NarrowerRBW:
			always = append(always, t)
		case moved && (d.Likely || d.Need == analysis.OtherAttenuation):
			// The analyzer's noise is broad, so a setting that helps one point is tried on all that look like it.
			t.Need, t.input = analysis.OtherAttenuation, to
			always = append(always, t)
		case d.Need == analysis.OtherAttenuation, lost && d.Capture.Mixed:
		default:
			rest = append(rest, t)
			if d.Likely && (worst == nil || d.Margin < worst.Margin) {
				worst = &t
			}
		}
	}
	switch {
	case worst != nil && r.attempts[review.Check.Name] < worstFirstRounds:
		r.attempts[review.Check.Name]++
		return append(always, *worst), nil
	case lost:
		return always, nil
	default:
		return append(always, rest...), nil
	}
}

// moves returns the better setting for each one that has been found wanting, and whether any has none.
func (r *run) moves(ctx context.Context, doubts []analysis.Doubt) (moves map[input]input, stuck bool, err error) {
	moves = map[input]input{}
	for _, d := range doubts {
		from := inputOf(d.Capture)
		if _, known := moves[from]; known || d.Need != analysis.OtherAttenuation {
			continue
		}
		to, ok := input{d.Attenuation, from.preamp}, true
		if to == from {
			to, ok = r.preampFor(hardMixerLevel, from)
		}
		if ok {
			if ok, err = r.linear(ctx, to); err != nil {
				return nil, false, err
			}
		}
		if stuck = stuck || !ok; ok {
			moves[from] = to
		}
	}
	return moves, stuck, nil
}

// requestsFor returns what to sweep for one doubt.
func (p *planner) requestsFor(c *masks.Check, t task) []request {
	how := setup{subframe: t.Capture.Subframe, rbw: t.Capture.RBW, input: t.input, rank: t.Capture.Rank}
	factor := t.Factor
	switch t.Need {
	case analysis.NarrowerRBW:
		return p.narrower(c, t, max(t.Samples, narrowSamples))
	case analysis.OtherAttenuation:
		how.rank, factor = how.rank+1, 1
	case analysis.AttenuationSteps:
		// All three readings must lie on one grid, so the deciding one is taken afresh too.
		how.stepped, factor = true, max(factor, 2)
	}
	req := p.again(c, t.Doubt, how, factor)
	if c.Kind != masks.FDXEqual {
		return []request{req}
	}
	other := req
	req.subframe, other.subframe = masks.FDS, masks.FUS
	return []request{req, other}
}

// again returns a request that repeats a reading, and all that its cell stood for, with factor times the samples.
func (p *planner) again(c *masks.Check, d analysis.Doubt, how setup, factor float64) request {
	req := request{setup: how}
	if c.Kind != masks.Power && 1.05*how.rbw >= c.MBW {
		req.step = how.rbw / analysis.FinestGrid
		req.span = widen(units.Span{From: d.At, To: d.At}, d.Step/2+req.step/2)
		req.samples = roundSamples(max(d.CellSamples*factor, 64))
		return req
	}
	req.step, req.summed = how.rbw/2, true
	req.span = widen(c.Window(d.At), max(d.Step, req.step))
	if c.Kind == masks.Power {
		req.span = widen(c.Span(), req.step)
	}
	req.samples = roundSamples(d.CellSamples * factor * float64(req.step/d.Step))
	return req
}

// roundSamples rounds to a power of two, so that neighbouring requests can share a sweep.
func roundSamples(samples float64) float64 {
	return math.Exp2(math.Ceil(math.Log2(max(samples, 16)) - 0.2))
}

// narrower returns a request for a reading's window at a tenth of its RBW, or the nearest that keeps the gate.
func (p *planner) narrower(c *masks.Check, t task, samples float64) []request {
	was := t.Capture
	rbw := p.widestRBW(was.RBW / 10)
	if p.canGate(was.RBW, was.Subframe) {
		for _, wider := range p.caps.RBWs {
			if wider > rbw && !p.canGate(rbw, was.Subframe) {
				rbw = wider
			}
		}
	}
	if rbw == 0 || rbw >= was.RBW || rbw < c.MBW/200 {
		return nil
	}
	how := setup{subframe: was.Subframe, rbw: rbw, step: rbw / 2, summed: true, input: t.input, rank: was.Rank + 1}
	return []request{{setup: how, span: widen(c.Window(t.At), t.Step/2+rbw), samples: roundSamples(samples * float64(how.step/c.MBW))}}
}

// takeStepped takes a request, and then the same at two other attenuations: one to either side
// if the analyzer stays linear at the lower one, and otherwise two higher.
func (r *run) takeStepped(ctx context.Context, stage string, req request) error {
	var others []input
	for _, n := range []int{-1, 1, 2, -2} {
		in := r.shifted(req.input, n)
		if len(others) == 2 || math.Abs(float64(in.attenuation-req.input.attenuation)) < float64(attenuationShift/3) || slices.Contains(others, in) {
			continue
		}
		ok, err := r.linear(ctx, in)
		if err != nil {
			return err
		}
		if ok {
			others = append(others, in)
		}
	}
	if len(others) < 2 {
		return nil
	}
	if err := r.take(ctx, stage, req); err != nil {
		return err
	}
	for _, in := range others {
		req.role, req.input = analysis.Step, in
		if err := r.take(ctx, stage, req); err != nil {
			return err
		}
	}
	return nil
}
