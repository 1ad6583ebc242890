package masks

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"psdbench/units"
)

// amateurBand is an IAR band, in kHz as in Appendix I.
type amateurBand struct{ from, to float64 }

func (b amateurBand) String() string { return fmt.Sprintf("%g-%g", b.from, b.to) }

func (b amateurBand) tones() Tones {
	return protecting(units.Span{From: units.Hz(b.from) * units.KHz, To: units.Hz(b.to) * units.KHz})
}

// protecting returns the narrowest notch that 6.5 allows for a radio band:
// start = floor((fmin − fSC/2)/fSC) and stop = ceil((fmax + fSC/2)/fSC).
func protecting(band units.Span) Tones {
	return Tones{
		Start: max(0, int(math.Floor(float64((band.From-fastSpacing/2)/fastSpacing)))),
		Stop:  int(math.Ceil(float64((band.To + fastSpacing/2) / fastSpacing))),
	}
}

// notch returns the tones that an RFI band switches off.
func (b Band) notch() (Tones, error) {
	switch {
	case b.Name != "":
		var names []string
		for _, known := range broadcastBands {
			if known.Name == fold(b.Name) {
				return protecting(known.Span), nil
			}
			names = append(names, known.Name)
		}
		return Tones{}, fmt.Errorf("%q is not a named band: choose from %s", b.Name, list(names))
	case b.Span == units.Span{}:
		return b.Tones, b.Tones.validate(protecting(units.Span{To: highestFrequency}).Stop)
	case !within(b.Span.From, 0, highestFrequency) || !within(b.Span.To, 0, highestFrequency):
		return Tones{}, fmt.Errorf("%v is not within 0 Hz to %v", b.Span, highestFrequency)
	case b.Span.To < b.Span.From:
		return Tones{}, fmt.Errorf("it ends at %v, below its start at %v", b.Span.To, b.Span.From)
	case b.Span.To < fastSpacing:
		return Tones{}, fmt.Errorf("it ends at %v, below the first tone: is a unit missing?", b.Span.To)
	}
	return protecting(b.Span), nil
}

// notches returns the line's RFI and IAR notches, merged and cut off at ftr2.
func (f *fastStandard) notches(s *Spec) ([]units.Span, error) {
	var all []Tones
	for i, band := range s.Line.RFI {
		tones, err := band.notch()
		if err != nil {
			return nil, itemError("rfi", i, "%v", err)
		}
		switch from := s.Profile.frequency(tones.Start); {
		case from >= s.Profile.Band.To:
			s.warn("rfi, item %d: the notch starts at %v, above the band of %s, so it has no check", i+1, from, s.Profile.Name)
		case tones.Start == tones.Stop:
			s.warn("rfi, item %d: a notch of one tone has no width, so it has no check of its own", i+1)
		case band.Span.To > 0 && band.Span.To < ftr1/2:
			s.warn("rfi, item %d: the notch ends at %v, far below the band: is a unit missing?", i+1, s.Profile.frequency(tones.Stop))
		}
		all = append(all, tones)
	}
	for i, name := range s.Line.IAR {
		name = strings.ReplaceAll(fold(name), " ", "")
		before := len(all)
		for _, band := range f.amateurBands {
			if name == "all" || name == band.String() {
				all = append(all, band.tones())
			}
		}
		if len(all) == before {
			return nil, itemError("iar", i, "%q is not an amateur band of %s: choose all, or from %s", s.Line.IAR[i], f.name, list(f.amateurBands))
		}
	}
	var spans []units.Span
	for _, tones := range merge(all) {
		if from := s.Profile.frequency(tones.Start); from < s.Profile.Band.To {
			spans = append(spans, units.Span{From: from, To: min(s.Profile.frequency(tones.Stop), s.Profile.Band.To)})
		}
	}
	return spans, nil
}

// merge sorts the ranges and makes one of those that share a tone.
func merge(ranges []Tones) []Tones {
	slices.SortFunc(ranges, func(a, b Tones) int { return cmp.Compare(a.Start, b.Start) })
	var merged []Tones
	for _, r := range ranges {
		if n := len(merged) - 1; n >= 0 && r.Start <= merged[n].Stop {
			merged[n].Stop = max(merged[n].Stop, r.Stop)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}
