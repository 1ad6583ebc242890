package masks

import (
	"cmp"
	"slices"

	"psdbench/units"
)

// This file is ADSL2plus downstream: the data of the annexes of G.992.5, and its checks.
// The annexes are not among the available texts, so every value from them is assumed.

const (
	adslName             = "G.992.5"
	adslSpacing units.Hz = 4312.5
	adslTones            = 512
	adslBandEnd          = adslTones * adslSpacing
	adslMaskEnd          = 12 * units.MHz
	// The MBW is 100 Hz up to voiceEnd, and 10 kHz above.
	voiceEnd = 4 * units.KHz
)

// adslSpectrum is one annex's limit up to the start of its passband, which is the last point.
type adslSpectrum struct {
	head  []Point
	power units.DBm
}

func kHz(f units.Hz, psd units.DBmPerHz) Point { return logPt(f*units.KHz, psd) }

var (
	overPOTS = adslSpectrum{[]Point{pt(0, -97.5), kHz(4, -97.5), kHz(4, -92.5), kHz(80, -72.5), kHz(138, -44.2), kHz(138, -36.5)}, 20.4}

	adslAnnexes = []struct {
		profile, name        string
		separate, overlapped adslSpectrum
	}{
		{
			"adsl2plus-a", "Annex A", overPOTS,
			adslSpectrum{[]Point{pt(0, -97.5), kHz(4, -97.5), kHz(4, -92.5), kHz(25.875, -36.5)}, 20.9},
		},
		{
			"adsl2plus-b", "Annex B",
			adslSpectrum{[]Point{pt(0, -90), kHz(93.1, -90), kHz(209, -62), kHz(254, -48.5), kHz(254, -36.5)}, 19.8},
			adslSpectrum{[]Point{pt(0, -90), kHz(50, -90), kHz(80, -81.8), kHz(120, -36.5)}, 20.4},
		},
		{
			"adsl2plus-i", "Annex I", overPOTS,
			adslSpectrum{[]Point{pt(0, -48.5), kHz(1.5, -48.5), kHz(3, -36.5)}, 20.9},
		},
	}

	// adslTail continues every annex's head.
	adslTail = []Point{kHz(1104, -36.5), kHz(1622, -46.5), kHz(2208, -47.8), kHz(2500, -59.4), kHz(3001.5, -80), kHz(3175, -100)}
	// adslSliding limits the mean PSD in a sliding window of 1 MHz.
	adslSliding = []Point{kHz(3750, -100), kHz(4545, -110), kHz(7225, -112)}
)

func (a adslSpectrum) band() units.Span {
	return units.Span{From: a.head[len(a.head)-1].Freq, To: adslBandEnd}
}

func g9925() *standard {
	std := &standard{
		name: adslName, downstreamOnly: true, topTone: adslTones,
		keys: []string{"overlapped", "dpbo", "limits.high_band_w", "limits.high_band_end", "limits.passband_start", "limits.max_power_dbm"},
	}
	for _, annex := range adslAnnexes {
		std.profiles = append(std.profiles, profile{
			Profile: Profile{
				Name: annex.profile, Standard: adslName, ToneSpacing: adslSpacing, Tones: adslTones,
				Band: annex.separate.band(), Termination: 100,
			},
			build: func(s *Spec) error {
				spectrum := annex.separate
				if s.Line.Overlapped {
					spectrum = annex.overlapped
				}
				return spectrum.build(s, source{adslName + " " + annex.name, true})
			},
		})
	}
	return std
}

func (a adslSpectrum) build(s *Spec, annex source) error {
	limits := &s.Line.Limits
	s.Line.LPM, s.Line.Duplex = "", "" // ADSL2plus has neither choice.
	s.Profile.Band = a.band()
	if start := limits.PassbandStart; start != 0 {
		if highest := s.Profile.frequency(lowestStopTone - 1); !within(start, units.KHz, highest) {
			return keyError("limits.passband_start", "%v is not within 1 kHz to %v", start, highest)
		}
		s.Profile.Band.From = start
	}
	if err := limits.validate(s.Profile.Band); err != nil {
		return err
	}
	end := cmp.Or(limits.HighBandEnd, adslMaskEnd)
	limit, err := limits.apply(annex.through(slices.Concat(a.head, adslTail)...).over(units.Span{To: end}), s.Profile.Band)
	if err != nil {
		return err
	}
	sliding := annex.through(adslSliding...)
	sliding = sliding.over(units.Span{From: sliding.span().From, To: max(end, adslMaskEnd)})
	sliding, err = replace(sliding, "limits.high_band_w", limits.HighBandW, units.Span{From: sliding.span().From, To: highestFrequency})
	if err != nil {
		return err
	}
	mask, err := s.applyMIB(limit)
	if err != nil {
		return err
	}
	if s.Line.DPBO != nil {
		if mask, err = s.Line.DPBO.apply(s, mask, limit); err != nil {
			return err
		}
	}
	// The prefix is a sixteenth of the symbol.
	s.Frame = Frame{CyclicPrefix: 2 * adslTones / 16, Symbol: (1 + 1.0/16) / float64(adslSpacing)}
	s.Transmissions = []Transmission{{Duty: 1, Mask: mask}}
	s.addADSLChecks(annex.clause, mask, sliding)
	s.addPower("", annex.clause, narrow, s.limitPower(a.power, true))
	return nil
}

func (s *Spec) addADSLChecks(annex string, mask, sliding Mask) {
	const fine = 100 // Hz. The lowest centre frequency is one such bandwidth above DC.
	band, end, clause := s.Profile.Band, mask.span().To, annex
	if len(s.Line.Shaping) > 0 || s.Line.DPBO != nil {
		clause += " and 8.5.1"
	}
	voice, inBand := closed(fine, voiceEnd), closed(band.From, band.To)
	if band.From <= voiceEnd {
		voice.To, voice.OpenTo = band.From, true
		inBand = above(voiceEnd, band.To)
	}
	s.add("",
		row{kind: LowBand, clause: clause, mbw: fine, centres: voice, mask: mask},
		row{kind: LowBand, clause: clause, mbw: narrow, centres: open(voiceEnd, band.From), mask: mask},
		row{kind: InBand, clause: clause, mbw: fine, centres: closed(band.From, voiceEnd), mask: mask},
		row{kind: InBand, clause: clause, mbw: narrow, centres: inBand, mask: mask},
		row{kind: HighBand, clause: clause, mbw: narrow, centres: above(band.To, end), mask: mask},
		row{kind: HighBandW, clause: annex, mbw: wide, rbw: narrow, centres: closed(sliding.span().From, end), mask: sliding})
}
