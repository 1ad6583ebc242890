package sequences

import (
	"cmp"
	"math"
	"slices"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/masks"
	"psdbench/units"
)

const (
	// longestSweep bounds what a crash can lose.
	longestSweep = time.Minute
	// fullScale is the mixer level at the top of the screen. The reference level follows the
	// attenuation, so that the analyzer's IF gain, and with it its noise, stays the same.
	fullScale units.DBm = -10
)

// setup is everything about a request but its span and dwell. Requests with one setup can share a sweep.
type setup struct {
	role     analysis.Role
	subframe masks.Subframe
	rbw      units.Hz
	// step is the grid: every point lies on a multiple of it.
	step units.Hz
	// summed says that only sums of the points will be judged, so that extra points can share the dwell.
	summed bool
	// stepped asks for the same sweep at two more attenuations.
	stepped bool
	input   input
	rank    int
	// check and at name the point of a Confirm sweep.
	check string
	at    units.Hz
}

// request is a span to be measured, in as many sweeps as the analyzer needs for it.
type request struct {
	setup
	span units.Span
	// samples is RBW × dwell for each point: its deviation is 4.34/√samples dB.
	samples float64
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * float64(time.Second))) }

// sweeps cuts a request into sweeps of equal size that join with no gap, within the analyzer's range.
func (p *planner) sweeps(r request) []instruments.Settings {
	const exact = 1e-9
	step := float64(r.step)
	lowest, highest := math.Ceil(float64(p.caps.Range.From)/step-exact), math.Floor(float64(p.caps.Range.To)/step+exact)
	first := max(math.Floor(float64(r.span.From)/step+exact), lowest, 1)
	last := min(math.Ceil(float64(r.span.To)/step-exact), highest)
	if last < first || highest <= lowest {
		return nil
	}
	s := instruments.Settings{RBW: r.rbw}
	r.input.apply(&s, p.caps)
	if r.role != analysis.Level {
		p.gate(&s, r.subframe)
	}
	s.Time = seconds(p.dwell(r, s, 1))
	most := min(float64(p.caps.MaxPoints), float64(longestSweep/max(s.Duration(), 1)))
	if p.caps.MaxSweepTime > 0 {
		most = min(most, float64(p.caps.MaxSweepTime/max(s.Time, 1)))
	}
	cells := last - first + 1
	intervals := int(max(math.Ceil(cells/math.Ceil(cells/max(most, 2)))-1, math.Ceil(float64(p.caps.MinSpan)/step), 1))

	// An analyzer that insists on more points gets a whole number of them to each step, so that the grid stays exact.
	split := max((p.caps.MinPoints-2+intervals)/intervals, 1)
	if s.Points = intervals*split + 1; s.Points > p.caps.MaxPoints {
		split, s.Points = max((p.caps.MaxPoints-1)/intervals, 1), p.caps.MaxPoints
	}
	width := float64(s.Points-1) / float64(split)
	s.Time = seconds(p.dwell(r, s, split) * float64(s.Points))
	if p.caps.MaxSweepTime > 0 {
		s.Time = min(s.Time, p.caps.MaxSweepTime)
	}
	var out []instruments.Settings
	for at := first; at <= last; at += math.Floor(width) + 1 {
		from := max(min(at, math.Floor(highest-width)), lowest)
		s.Span = units.Span{From: units.Hz(from * step), To: units.Hz(min(from+width, highest) * step)}
		out = append(out, s)
	}
	return out
}

// dwell returns the sweep time for each point, with split points to each step of the grid.
func (p *planner) dwell(r request, s instruments.Settings, split int) float64 {
	shared := float64(split)
	if !r.summed {
		shared = max(math.Floor(float64(r.rbw/r.step)*float64(split)/analysis.FinestGrid+1e-6), 1)
	}
	dwell := r.samples / float64(r.rbw) / shared
	if period := p.Spec.Frame.Period; period > 0 && s.Trigger == instruments.FreeRun {
		// Ungated, only the bursts count, and a point reads the frame's average only over whole frames.
		return period * math.Ceil(dwell/p.transmission(r.subframe).Duty/period-1e-9)
	}
	return dwell
}

// cost returns the instrument time of a request.
func (p *planner) cost(r request) time.Duration {
	var total time.Duration
	for _, s := range p.sweeps(r) {
		total += s.Duration() + p.caps.SetupTime
	}
	if r.stepped {
		return 3 * total
	}
	return total
}

// merge joins requests where one sweep costs no more than two: first those of equal dwell, then any.
func (p *planner) merge(all []request) []request {
	for _, equalDwell := range []bool{true, false} {
		type group struct {
			setup
			samples float64
			mixed   bool
		}
		slices.SortStableFunc(all, func(a, b request) int { return cmp.Compare(a.span.From, b.span.From) })
		var out []request
		latest := map[group]int{}
		for _, r := range all {
			key := group{setup: r.setup, mixed: p.nearFarEnd(r.span)}
			if equalDwell {
				key.samples = r.samples
			}
			if i, ok := latest[key]; ok {
				both := out[i]
				both.span.To, both.samples = max(both.span.To, r.span.To), max(both.samples, r.samples)
				if equalDwell && r.span.From <= out[i].span.To || p.cost(both) <= p.cost(out[i])+p.cost(r) {
					out[i] = both
					continue
				}
			}
			latest[key], out = len(out), append(out, r)
		}
		all = out
	}
	return all
}

func widen(s units.Span, by units.Hz) units.Span {
	return units.Span{From: s.From - by, To: s.To + by}
}
