package analysis

import (
	"fmt"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

func (t *TimingResult) mismatch() bool { return t != nil && !t.Matches && !t.Continuous }

func (t *TimingResult) continuous() bool { return t != nil && t.Continuous }

// envelope is power against time, one point each step seconds.
type envelope struct {
	levels []units.DBm
	step   float64
}

// pulse is a burst with both of its edges in view.
type pulse struct{ start, length float64 }

// thresholds are tried in turn, in dB under the strongest level: the far end's burst may lie anywhere
// below the wanted one, or above it, and a threshold near either is crossed by noise.
var thresholds = []units.DBm{10, 13, 17, 21, 25, 30, 40}

// FindBursts compares the last zero-span capture with the line's frame. It returns nil if there is none that can show it.
func FindBursts(spec *masks.Spec, captures []Capture) *TimingResult {
	var c *Capture
	for i := range captures {
		if captures[i].Role == Timing && !captures[i].Overloaded && captures[i].Dwell > 0 && slices.ContainsFunc(captures[i].Level, func(l units.DBm) bool { return !missing(l) }) {
			c = &captures[i]
		}
	}
	if c == nil || spec.Frame.Period == 0 {
		return nil
	}
	want := spec.Transmissions[0].Burst
	r := &TimingResult{WantBurst: want.Length, WantPeriod: spec.Frame.Period}
	e := newEnvelope(c)
	within := 0.3*spec.Frame.Symbol + 1.5*e.step
	if float64(len(e.levels))*e.step < 2*r.WantPeriod+want.Length || e.step > spec.Frame.Symbol/2 {
		return nil // The analyzer did not take the sweep time that it was given.
	}
	var shifted string
	for _, pair := range e.candidates(spec.Frame.Symbol, within) {
		length, period := pair[0].length, pair[1].start-pair[0].start
		if r.FoundPeriod == 0 {
			r.FoundBurst, r.FoundPeriod = length, period
		}
		if math.Abs(length-want.Length) > within || math.Abs(period-r.WantPeriod) > within {
			continue
		}
		r.FoundBurst, r.FoundPeriod = length, period
		if late := lateness(c, pair[0].start, want.Start, r.WantPeriod); math.Abs(late) > within {
			shifted = fmt.Sprintf(" They start %+.0f µs from where the trigger should put them.", late*1e6)
			continue
		}
		r.Matches, r.OtherBurst = true, e.otherBurst(spec, pair[0])
		r.Summary = fmt.Sprintf("Bursts of %.0f µs every %.0f µs, as the line file says.", length*1e6, period*1e6)
		return r
	}
	expected := fmt.Sprintf("the line file says %.0f µs every %.0f µs.", r.WantBurst*1e6, r.WantPeriod*1e6)
	switch {
	case r.FoundPeriod > 0:
		r.Summary = fmt.Sprintf("Bursts of %.0f µs every %.0f µs; %s%s", r.FoundBurst*1e6, r.FoundPeriod*1e6, expected, shifted)
	case e.flat(spec.Frame.Symbol):
		r.Summary = "Zero span shows a steady level and no bursts; " + expected
		r.Continuous = true
	default:
		r.Summary = "Zero span shows no burst that repeats; " + expected
	}
	return r
}

// newEnvelope bridges missing points with the level before them.
func newEnvelope(c *Capture) envelope {
	e := envelope{slices.Clone(c.Level), c.Dwell}
	last := e.levels[slices.IndexFunc(e.levels, func(l units.DBm) bool { return !missing(l) })]
	for i, level := range e.levels {
		if !missing(level) {
			last = level
		}
		e.levels[i] = last
	}
	return e
}

// lateness returns how much later than the trigger implies a burst starts. An external trigger marks
// the start of the frame, and a burst trigger the start of the burst itself.
func lateness(c *Capture, start, wantStart, period float64) float64 {
	switch {
	case c.Sweep == nil || c.Sweep.Trigger == "":
		return 0
	case c.Sweep.Trigger == "burst":
		wantStart = 0
	}
	return math.Remainder(start-wantStart, period)
}

// candidates returns the pulses that repeat, the most credible first. Smoothing keeps noise from
// cutting a burst in pieces, but can close the short gap to the far end's burst, so both forms are
// tried. A pulse counts only if it stands so far over the threshold that noise cannot have cut it.
func (e envelope) candidates(symbol, within float64) [][2]pulse {
	var out [][2]pulse
	for _, form := range []struct {
		envelope
		clearance units.DBm
	}{{e, 13}, {e.median(), 7}} {
		top := slices.Sorted(slices.Values(form.levels))[len(form.levels)*95/100]
		for _, depth := range thresholds {
			faint := func(p pulse) bool { return e.mean(p.start, p.length) < (top - depth + form.clearance).Milliwatts() }
			out = append(out, repeating(slices.DeleteFunc(form.pulses(top-depth), faint), symbol, within)...)
		}
	}
	return out
}

// median returns the running median of five points, which leaves an edge where it is.
func (e envelope) median() envelope {
	smooth := envelope{slices.Clone(e.levels), e.step}
	for i := 2; i < len(e.levels)-2; i++ {
		five := [5]units.DBm(e.levels[i-2 : i+3])
		slices.Sort(five[:])
		smooth.levels[i] = five[2]
	}
	return smooth
}

func (e envelope) pulses(threshold units.DBm) []pulse {
	var out []pulse
	rise := -1
	for i := 1; i < len(e.levels); i++ {
		switch on, was := e.levels[i] > threshold, e.levels[i-1] > threshold; {
		case on && !was:
			rise = i
		case was && !on && rise >= 0:
			out = append(out, pulse{float64(rise) * e.step, float64(i-rise) * e.step})
		}
	}
	return out
}

// repeating pairs each pulse of several symbols with the next two of the same length, the longest
// pulses first. Two, because the other direction's burst can be as long as this one's.
func repeating(pulses []pulse, symbol, within float64) [][2]pulse {
	pulses = slices.DeleteFunc(pulses, func(p pulse) bool { return p.length < 2.5*symbol })
	var out [][2]pulse
	for i, p := range pulses {
		found := 0
		for _, q := range pulses[i+1:] {
			if found < 2 && math.Abs(p.length-q.length) <= within {
				out = append(out, [2]pulse{p, q})
				found++
			}
		}
	}
	slices.SortStableFunc(out, func(a, b [2]pulse) int { return int((b[0].length - a[0].length) / within) })
	return out
}

// mean returns the mean power in milliwatts over a stretch of time.
func (e envelope) mean(start, length float64) float64 {
	from := min(max(int(start/e.step), 0), len(e.levels)-1)
	to := min(max(int((start+length)/e.step), from+1), len(e.levels))
	var sum float64
	for _, level := range e.levels[from:to] {
		sum += level.Milliwatts()
	}
	return sum / float64(to-from)
}

// otherBurst returns the level of the frame's other burst, relative to own.
func (e envelope) otherBurst(spec *masks.Spec, own pulse) units.DB {
	margin := spec.Frame.Symbol
	other := e.mean(own.start+own.length+margin, spec.Frame.Period-own.length-2*margin)
	return units.Decibels(other / e.mean(own.start, own.length))
}

// flat reports whether the level, averaged over three symbols at a time, stays within 5 dB.
func (e envelope) flat(symbol float64) bool {
	lowest, highest := math.Inf(1), 0.0
	for t := 0.0; t+3*symbol <= float64(len(e.levels))*e.step; t += 3 * symbol {
		p := e.mean(t, 3*symbol)
		lowest, highest = min(lowest, p), max(highest, p)
	}
	return units.Decibels(highest/lowest) < 5
}
