package live

import (
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/units"
)

// average is the running mean of like sweeps, in linear power: a mean of decibels reads noise 2.51 dB low.
type average struct {
	count int
	parts []averagedPart
}

// averagedPart is the mean of one capture of each sweep.
type averagedPart struct {
	grid       grid
	milliwatts []float64
}

// grid is what two captures must share for their levels to be averaged. Attenuation is not
// part of it, since levels are referred to the analyzer's input.
type grid struct {
	from, to, rbw units.Hz
	points        int
	duty          float64
	overloaded    bool
}

func gridOf(c *analysis.Capture) grid {
	return grid{c.Freq[0], c.Freq[len(c.Freq)-1], c.RBW, len(c.Freq), c.Duty, c.Overloaded}
}

// add replaces the captures' levels by the mean so far. As on an analyzer, the first n sweeps
// weigh alike, and each later one weighs 1/n. A point that is missing now is shown as missing.
func (a *average) add(captures []analysis.Capture, n int) {
	if n == 1 {
		*a = average{}
		return
	}
	if !slices.EqualFunc(a.parts, captures, func(p averagedPart, c analysis.Capture) bool { return p.grid == gridOf(&c) }) {
		*a = average{}
		for i := range captures {
			a.parts = append(a.parts, averagedPart{gridOf(&captures[i]), slices.Repeat([]float64{math.NaN()}, len(captures[i].Level))})
		}
	}
	a.count = min(a.count+1, n)
	for k, part := range a.parts {
		levels := captures[k].Level
		for i, level := range levels {
			switch now, mean := level.Milliwatts(), &part.milliwatts[i]; {
			case math.IsNaN(now):
			case math.IsNaN(*mean):
				*mean = now
			default:
				*mean += (now - *mean) / float64(a.count)
				levels[i] = units.DBm(units.Decibels(*mean))
			}
		}
	}
}

// highest returns the max hold of held, which may be nil, and now. Each check's readings are held after they
// have been summed over its bandwidth, since a sum of peaks would overstate them. A new grid starts afresh.
func highest(held, now *analysis.Preview) *analysis.Preview {
	if held == nil || !slices.Equal(held.Spectrum.Freq, now.Spectrum.Freq) || len(held.Checks) != len(now.Checks) {
		held = &analysis.Preview{Spectrum: now.Spectrum, Checks: make([]analysis.PreviewCheck, len(now.Checks))}
		held.Spectrum.PSD = slices.Clone(now.Spectrum.PSD)
	}
	for i, psd := range now.Spectrum.PSD {
		if was := held.Spectrum.PSD[i]; psd > was || math.IsNaN(float64(was)) {
			held.Spectrum.PSD[i] = psd
		}
	}
	for i, c := range now.Checks {
		held.Checks[i] = analysis.PreviewCheck{Check: c.Check, Points: higherPoints(held.Checks[i].Points, c.Points)}
	}
	return held
}

// higherPoints merges two rising lists, and keeps the higher of two readings at one frequency.
func higherPoints(a, b []analysis.Point) []analysis.Point {
	out := make([]analysis.Point, 0, max(len(a), len(b)))
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].Freq < b[0].Freq:
			out, a = append(out, a[0]), a[1:]
		case b[0].Freq < a[0].Freq:
			out, b = append(out, b[0]), b[1:]
		case a[0].PSD > b[0].PSD:
			out, a, b = append(out, a[0]), a[1:], b[1:]
		default:
			out, a, b = append(out, b[0]), a[1:], b[1:]
		}
	}
	return append(append(out, a...), b...)
}
