package sequences

import (
	"cmp"
	"context"
	"slices"
	"time"

	"psdbench/analysis"
)

// worstFirstRounds is how many rounds may go to a check's worst reading alone. One proven
// exceedance settles the check, and then none of its other points needs any more time.
const worstFirstRounds = 10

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
			tasks, err := r.pursue(ctx, review)
			if err == nil {
				err = r.quieten(ctx, review.Check, tasks, limit)
			}
			if err != nil {
				return nil, err
			}
			all = append(all, r.requestsForAll(review.Check, tasks)...)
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
			t.Need, t.input, t.Factor = analysis.OtherAttenuation, to, 1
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
