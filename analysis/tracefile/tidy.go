package tracefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"psdbench/units"
)

var errZeroSpan = errors.New("this is a zero-span trace, of level against time, not a spectrum")

// lowestLevel is far under thermal noise in any unit, and above every "no reading"
// value in use: −999, Keysight's −1000 dBm (−893 dBµV) and the ESA's −2147.
const lowestLevel = -300

// notAReading is just under SCPI's 9.9E37 for infinity and 9.91E37 for not a number.
const notAReading = 9e37

// tidyTraces marks missing readings, drops blank traces and puts the points in order.
func (s *source) tidyTraces() error {
	traces, varied := s.file.Traces, false
	for i := range traces {
		markMissing(traces[i].Level)
		varied = varied || distinctLevels(traces[i].Level) > 1
	}
	// An unused trace holds a constant. Alone, or in a plain table, a constant may be a model of a signal.
	least := 1
	if varied && !s.file.unranked {
		least = 2
	}
	traces = slices.DeleteFunc(traces, func(t Trace) bool {
		return distinctLevels(t.Level) < least || strings.Contains(strings.ToLower(t.Mode), "blank")
	})
	if len(traces) == 0 {
		return s.Errorf(0, "the file holds no readings: every trace in it is blank")
	}
	for i := range traces {
		traces[i].Name = cmp.Or(traces[i].Name, fmt.Sprintf("Trace %d", traces[i].Number))
		if err := s.order(&traces[i]); err != nil {
			return s.Errorf(0, "%w", err)
		}
	}
	s.file.Traces = traces
	return nil
}

func markMissing(levels []float64) {
	for i, v := range levels {
		if v < lowestLevel || v > notAReading {
			levels[i] = math.NaN()
		}
	}
}

// distinctLevels counts different readings, up to two.
func distinctLevels(levels []float64) int {
	first := slices.IndexFunc(levels, func(v float64) bool { return !math.IsNaN(v) })
	if first < 0 {
		return 0
	}
	if slices.ContainsFunc(levels[first:], func(v float64) bool { return v < levels[first] || v > levels[first] }) {
		return 2
	}
	return 1
}

func risesStrictly(freq []units.Hz) bool {
	for i := 1; i < len(freq); i++ {
		if freq[i] <= freq[i-1] {
			return false
		}
	}
	return true
}

// order makes a trace's frequencies rise strictly. Spans that were joined share their
// ends, and the higher reading is kept, which cannot hide an exceedance. Where many
// frequencies repeat, that would be a max hold that nobody asked for, so it is an error.
func (s *source) order(t *Trace) error {
	if len(t.Freq) < 2 {
		return errors.New("the trace has only one point, so it is not a spectrum")
	}
	if !risesStrictly(t.Freq) {
		rows := len(t.Freq)
		differing := sortAndMerge(t)
		switch {
		case len(t.Freq) == 1:
			return fmt.Errorf("every point is at %v: %w", t.Freq[0], errZeroSpan)
		case differing > 1 && 4*differing > rows:
			return fmt.Errorf("%d of the %d rows repeat a frequency with another level: the file holds several sweeps, "+
				"or its frequencies were rounded; save one sweep, with all its digits", differing, rows)
		case differing > 0:
			s.note("where a frequency occurs more than once (%d times), the highest reading was kept", differing)
		}
	}
	if first, last := t.Freq[0], t.Freq[len(t.Freq)-1]; last <= 0 || last > 1e13 {
		return fmt.Errorf("the frequencies, %g Hz to %g Hz, are not those of a spectrum", first, last)
	}
	// An analyzer may sweep from a little below 0 Hz, but an axis that is centred there is an offset from a carrier.
	if first, last := t.Freq[0], t.Freq[len(t.Freq)-1]; first < -last/2 {
		return fmt.Errorf("the frequencies start at %v: these are offsets, or a two-sided spectrum", first)
	}
	return nil
}

// sortAndMerge returns how many rows repeated a frequency with another level.
// It leaves the old Freq as it was, since other traces may share it.
func sortAndMerge(t *Trace) (differing int) {
	falling := slices.Clone(t.Freq)
	if slices.Reverse(falling); risesStrictly(falling) {
		t.Freq = falling
		slices.Reverse(t.Level)
		return 0
	}
	type point struct {
		freq  units.Hz
		level float64
	}
	points := make([]point, len(t.Freq))
	for i := range points {
		points[i] = point{t.Freq[i], t.Level[i]}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.freq, b.freq) })
	t.Freq, t.Level = falling[:0], t.Level[:0]
	for _, p := range points {
		last := len(t.Freq) - 1
		switch {
		case last < 0 || p.freq != t.Freq[last]:
			t.Freq, t.Level = append(t.Freq, p.freq), append(t.Level, p.level)
		case math.IsNaN(t.Level[last]):
			t.Level[last] = p.level
		case p.level < t.Level[last] || p.level > t.Level[last]:
			t.Level[last] = max(t.Level[last], p.level)
			differing++
		}
	}
	return differing
}
