package analysis

import (
	"math"

	"psdbench/masks"
	"psdbench/units"
)

const (
	// clearlyBelow is how far masked tones must lie under their neighbours. The side lobes of the
	// neighbours fill even a true hole of one tone to within about 6 dB.
	clearlyBelow units.DB = 3
	// neighbourTones is how many tones on each side a masked range is compared with.
	neighbourTones = 4
)

// maskedTones measures each range of masked tones (G.9700 6.3) against the higher of its two sides.
func (j *judge) maskedTones() []MaskedResult {
	var out []MaskedResult
	spacing := j.spec.Profile.ToneSpacing
	for _, t := range j.spec.Transmissions {
		for _, tones := range j.spec.Line.Masked {
			hole := j.toneSpan(tones)
			inner := units.Span{From: hole.From + spacing/4, To: hole.To - spacing/4}
			rbw := inner.Width() / 2
			m := MaskedResult{Tones: tones, Subframe: t.Subframe, Level: j.meanLevel(inner, t.Subframe, rbw)}
			for _, side := range []units.Span{
				{From: hole.From - neighbourTones*spacing, To: hole.From},
				{From: hole.To, To: hole.To + neighbourTones*spacing},
			} {
				if level := j.meanLevel(side, t.Subframe, rbw); level != nil && (m.Neighbours == nil || *level > *m.Neighbours) {
					m.Neighbours = level
				}
			}
			m.Clear = m.Level != nil && m.Neighbours != nil && units.DB(*m.Neighbours-*m.Level) >= clearlyBelow
			out = append(out, m)
		}
	}
	return out
}

// meanLevel returns the mean PSD over span from the finest series that covers it, or nil.
func (j *judge) meanLevel(span units.Span, subframe masks.Subframe, rbw units.Hz) *units.DBmPerHz {
	var level *units.DBmPerHz
	finest := units.Hz(math.Inf(1))
	for _, s := range j.byRole[Measure] {
		if s.Subframe != subframe || s.resolution() >= finest {
			continue
		}
		if e, ok := s.meanOver(span, rbw); ok {
			level, finest = new(toPSD(e.psd)), s.resolution()
		}
	}
	return level
}
