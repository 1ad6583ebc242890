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

// neighbours returns two other attenuations at which the analyzer is linear: one to either side
// if it can, and otherwise two on one side. It returns fewer if there are no two.
func (r *run) neighbours(ctx context.Context, of input) ([]input, error) {
	var out []input
	for _, n := range []int{-1, 1, 2, -2} {
		in := r.shifted(of, n)
		if len(out) == 2 || math.Abs(float64(in.attenuation-of.attenuation)) < float64(attenuationShift/3) || slices.Contains(out, in) {
			continue
		}
		ok, err := r.linear(ctx, in)
		if err != nil {
			return nil, err
		}
		if ok {
			out = append(out, in)
		}
	}
	return out, nil
}

// takeStepped takes a request, and then the same at two other attenuations.
func (r *run) takeStepped(ctx context.Context, stage string, req request) error {
	others, err := r.neighbours(ctx, req.input)
	if err != nil || len(others) < 2 {
		return err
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

// probe is one check's try at improving on one setting.
type probe struct {
	check string
	input input
}

const (
	// probeWorth is how many times dearer than a probe the dwell must be for one to be tried first.
	probeWorth = 8
	// probeGain is the least that another attenuation must gain: three deviations of the difference of two spot readings.
	probeGain units.DB = 1
)

// quieten looks for a better attenuation before much time goes into a check's doubts, and moves the tasks to it.
// A decibel less of the analyzer's own noise or distortion can save most of that time.
func (r *run) quieten(ctx context.Context, c *masks.Check, tasks []task, limit time.Duration) error {
	if len(tasks) == 0 || !c.Kind.HasMask() {
		return nil
	}
	worst := slices.MinFunc(tasks, func(a, b task) int { return cmp.Compare(a.Margin, b.Margin) })
	req := spotRequest(setup{subframe: c.Subframe, rbw: worst.Capture.RBW, input: worst.input}, worst.At)
	var dwell time.Duration
	for _, planned := range r.requestsForAll(c, tasks) {
		dwell += r.cost(planned)
	}
	if cost := 3 * r.cost(req); r.probed[probe{c.Name, worst.input}] || dwell < probeWorth*cost || r.spent+cost > limit {
		return nil
	}
	r.probed[probe{c.Name, worst.input}] = true
	others, err := r.neighbours(ctx, worst.input)
	if err != nil {
		return err
	}
	present, err := r.spot(ctx, req)
	if err != nil {
		return err
	}
	best, lowest := worst.input, present/probeGain.Ratio()
	for _, req.input = range others {
		density, err := r.spot(ctx, req)
		if err != nil {
			return err
		}
		if density < lowest {
			lowest, best = density, req.input
		}
	}
	for i := range tasks {
		if t := &tasks[i]; best != worst.input && t.input == worst.input && t.Need == analysis.MoreDwell {
			t.Need, t.input, t.Factor = analysis.OtherAttenuation, best, 1
		}
	}
	return nil
}
