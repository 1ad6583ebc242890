package sequences

import (
	"math"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

// narrowSamples is the least that a window measured again with a narrow RBW gathers.
const narrowSamples = 2048

func (p *planner) requestsForAll(c *masks.Check, tasks []task) []request {
	var all []request
	for _, t := range tasks {
		all = append(all, p.requestsFor(c, t)...)
	}
	return p.merge(all)
}

// requestsFor returns what to sweep for one doubt.
func (p *planner) requestsFor(c *masks.Check, t task) []request {
	how := setup{subframe: t.Capture.Subframe, rbw: t.Capture.RBW, input: t.input, rank: t.Capture.Rank}
	factor := t.Factor
	switch t.Need {
	case analysis.NarrowerRBW:
		return p.narrower(c, t, max(t.Samples, narrowSamples))
	case analysis.OtherAttenuation:
		how.rank++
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
	if direct(how.rbw, c) {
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
