package analysis

import (
	"cmp"
	"math"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// plotStep is the narrowest slice of a Spectrum, as a share of its frequency.
const plotStep = 1e-4

func (j *judge) spectra() []Spectrum {
	var out []Spectrum
	for _, t := range j.spec.Transmissions {
		out = append(out, j.spectrum(t.Subframe))
	}
	return out
}

// spectrum shows at each frequency the series with the narrowest RBW, and among those the longest dwell.
func (j *judge) spectrum(subframe masks.Subframe) Spectrum {
	all := slices.DeleteFunc(slices.Clone(j.byRole[Measure]), func(s *series) bool { return s.Subframe != subframe })
	slices.SortStableFunc(all, func(a, b *series) int {
		return cmp.Or(cmp.Compare(a.RBW, b.RBW), cmp.Compare(b.Rank, a.Rank), cmp.Compare(b.density(), a.density()))
	})
	type piece struct {
		s    *series
		span units.Span
	}
	var pieces []piece
	var shown spans
	for _, s := range all {
		for _, span := range (spans{s.own}).without(shown) {
			pieces = append(pieces, piece{s, span})
		}
		shown = union(shown, spans{s.own})
	}
	slices.SortFunc(pieces, func(a, b piece) int { return cmp.Compare(a.span.From, b.span.From) })
	out := Spectrum{Subframe: subframe}
	for i, p := range pieces {
		if i > 0 && p.span.From > pieces[i-1].span.To+2*slack {
			out.add(pieces[i-1].span.To, math.NaN())
		}
		out.addPeaks(p.s, p.span)
	}
	return out
}

func (out *Spectrum) add(f units.Hz, psd float64) {
	out.Freq, out.PSD = append(out.Freq, f), append(out.PSD, toPSD(psd))
}

func (out *Spectrum) addPeaks(s *series, span units.Span) {
	i := s.cellAt(span.From)
	if s.freq[i] < span.From {
		i++
	}
	peaks := 0 // Counting them first costs less than growing two long slices.
	for k, end := i, units.Hz(math.Inf(-1)); k < len(s.freq) && s.freq[k] < span.To; k++ {
		if s.freq[k] >= end {
			peaks, end = peaks+1, s.freq[k]*(1+plotStep)
		}
	}
	out.Freq, out.PSD = slices.Grow(out.Freq, peaks), slices.Grow(out.PSD, peaks)
	for i < len(s.freq) && s.freq[i] < span.To {
		peak, end := i, min(s.freq[i]*(1+plotStep), span.To)
		for i++; i < len(s.freq) && s.freq[i] < end; i++ {
			if s.psd[i] > s.psd[peak] || math.IsNaN(s.psd[peak]) {
				peak = i
			}
		}
		out.add(s.freq[peak], s.psd[peak])
	}
}
