package sequences

import (
	"context"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

// hunt is one heat of the search for each check's worst point: its likeliest rivals are measured to more samples.
type hunt struct {
	rivals  int
	samples float64
}

var hunts = []hunt{{32, 64}, {8, 512}}

const (
	// huntPlaces bounds the sweeps that a heat spends on a flat floor, where any point is as good as another.
	huntPlaces = 3
	// confirmSamples gives the reported margin a deviation of 0.14 dB.
	confirmSamples = 1024
)

func (r *run) hunt(ctx context.Context, reviews []analysis.Review, h hunt, limit time.Duration) ([]analysis.Review, error) {
	var all []request
	for _, review := range reviews {
		all = append(all, r.huntRequests(review, h)...)
	}
	took, err := r.takeAll(ctx, "worst", r.merge(all), limit)
	if err != nil || !took {
		return reviews, err
	}
	return r.reviews()
}

func (p *planner) huntRequests(review analysis.Review, h hunt) []request {
	c := review.Check
	if c.Kind == masks.Power {
		return nil
	}
	// Under 10 kHz a sample is slow to gather, and a check has few points.
	rivals := max(int(float64(h.rivals)*min(float64(c.RBW/(10*units.KHz)), 1)), 1)
	var out []request
	var places []units.Hz
	for _, d := range review.Worst[:min(rivals, len(review.Worst))] {
		if !slices.ContainsFunc(places, func(at units.Hz) bool { return math.Abs(float64(at-d.At)) <= 10*float64(c.MBW) }) {
			if len(places) == huntPlaces {
				continue
			}
			places = append(places, d.At)
		}
		t := task{d, inputOf(d.Capture)}
		switch {
		case d.Capture.RBW >= units.MHz:
			out = append(out, p.narrower(c, t, narrowSamples)...)
		case d.Samples < 0.7*h.samples:
			t.Factor = h.samples / d.Samples
			out = append(out, p.requestsFor(c, t)...)
		}
	}
	return out
}

// confirm reads each check's worst point once more. That reading had no part in picking the point, so it is not biased.
func (r *run) confirm(ctx context.Context, reviews []analysis.Review, limit time.Duration) error {
	var all []request
	for _, review := range reviews {
		if len(review.Worst) == 0 || review.Check.Kind == masks.Power {
			continue
		}
		c, d := review.Check, review.Worst[0]
		rbw := d.Capture.RBW
		req := request{setup: setup{
			role: analysis.Confirm, subframe: c.Subframe, rbw: rbw, step: rbw / 2, summed: true,
			input: inputOf(d.Capture), check: c.Name, at: d.At,
		}, span: widen(c.Window(d.At), rbw/2)}
		if direct(rbw, c) {
			req.step = rbw / 20
			req.span = widen(units.Span{From: d.At, To: d.At}, req.step)
		}
		req.samples = max(d.Samples, confirmSamples) * float64(req.step/req.span.Width())
		if !direct(rbw, c) {
			req.samples = max(req.samples, d.CellSamples*float64(req.step/d.Step))
		}
		all = append(all, req)
	}
	_, err := r.takeAll(ctx, "confirm", all, limit)
	return err
}
