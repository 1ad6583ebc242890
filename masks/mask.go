package masks

import (
	"math"
	"slices"

	"psdbench/units"
)

// Segment is one straight piece of a mask.
type Segment struct {
	From, To           units.Hz
	FromLevel, ToLevel units.DBmPerHz
	// LogFreq says that the piece is straight over log f rather than over f.
	LogFreq bool
	// Assumed says that the available texts do not give the piece.
	Assumed bool
	// Clause cites where the piece comes from.
	Clause string
}

// at returns L1 + (L2 − L1)·x, where x runs from 0 to 1 over f or log f. The end levels hold outside.
func (s *Segment) at(f units.Hz) units.DBmPerHz {
	switch {
	case f <= s.From || s.FromLevel == s.ToLevel:
		return s.FromLevel
	case f >= s.To:
		return s.ToLevel
	}
	x := float64((f - s.From) / (s.To - s.From))
	if s.LogFreq {
		x = math.Log(float64(f/s.From)) / math.Log(float64(s.To/s.From))
	}
	return s.FromLevel + (s.ToLevel-s.FromLevel)*units.DBmPerHz(x)
}

// part returns the same line between two frequencies.
func (s Segment) part(from, to units.Hz) Segment {
	s.From, s.To, s.FromLevel, s.ToLevel = from, to, s.at(from), s.at(to)
	return s
}

// Mask is a PSD limit over frequency: segments that follow each other with no gap, and
// may step where they meet. The end levels hold beyond its ends. The zero Mask is NaN everywhere.
type Mask struct {
	segments []Segment
}

// Segments returns a copy of the mask's pieces, rising.
func (m Mask) Segments() []Segment { return slices.Clone(m.segments) }

// At returns the level at f. Exactly on a step it is the lower of the two levels.
func (m Mask) At(f units.Hz) units.DBmPerHz {
	level, _ := m.point(f)
	return level
}

func (m Mask) point(f units.Hz) (level units.DBmPerHz, assumed bool) {
	if len(m.segments) == 0 || math.IsNaN(float64(f)) {
		return units.DBmPerHz(math.NaN()), false
	}
	i := m.find(f)
	s := &m.segments[i]
	if i > 0 && f == s.From && m.segments[i-1].ToLevel < s.FromLevel {
		s = &m.segments[i-1]
	}
	return s.at(f), s.Assumed
}

// edge is how far a window must reach over a step to count its other side. It is
// above the rounding error of any frequency grid and far below what an analyzer resolves.
const edge units.Hz = 1e-5

// Max returns the highest level within the window, exactly, and whether that level is assumed.
// A step on the window's edge counts with its inner level only. Where an assumed segment and a
// known one share the highest level, the level is known. A window that is NaN or reversed gives NaN.
func (m Mask) Max(window units.Span) (level units.DBmPerHz, assumed bool) {
	if len(m.segments) == 0 || !(window.From <= window.To) {
		return units.DBmPerHz(math.NaN()), false
	}
	if window.Width() <= 2*edge {
		return m.point(window.From)
	}
	first := m.find(window.From + edge)
	level = units.DBmPerHz(math.Inf(-1))
	for i := first; i < len(m.segments); i++ {
		s := &m.segments[i]
		if i > first && s.From >= window.To-edge {
			break
		}
		f := window.From
		if s.ToLevel > s.FromLevel {
			f = window.To
		}
		if top := s.at(f); top > level || top == level && !s.Assumed {
			level, assumed = top, s.Assumed
		}
	}
	return level, assumed
}

// find returns the index of the first segment that ends above f, or else of the last.
func (m Mask) find(f units.Hz) int {
	low, high := 0, len(m.segments)-1
	for low < high {
		if mid := (low + high) / 2; m.segments[mid].To > f {
			high = mid
		} else {
			low = mid + 1
		}
	}
	return low
}

// span returns the frequencies that the segments cover.
func (m Mask) span() units.Span {
	return units.Span{From: m.segments[0].From, To: m.segments[len(m.segments)-1].To}
}

// assumedWithin reports whether an assumed segment reaches into the span.
func (m Mask) assumedWithin(span units.Span) bool {
	return slices.ContainsFunc(m.over(span).segments, func(s Segment) bool { return s.Assumed })
}
