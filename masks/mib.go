package masks

import (
	"fmt"
	"math"
	"slices"

	"psdbench/units"
)

// This file is the MIB mask of G.992.5 Amendment 2, 8.5.1. Rule numbers are the clause's own.

const (
	mibClause = adslName + " 8.5.1"
	// A first breakpoint within these tones starts a low stop band, at stopLevel.
	lowestStopTone, highestStopTone                = 73, 271
	stopLevel                       units.DBmPerHz = -95
)

// mib is a set of breakpoints under examination.
type mib struct {
	points  []Breakpoint
	profile *Profile
	limit   Mask
	// rfi holds the index of the first of each RFI band's two middle breakpoints.
	rfi []int
}

// applyMIB returns the lower of the limit mask and the line's MIB mask, and sets Passband and Notches.
// Beyond the breakpoints the end levels hold until the limit mask falls below them.
func (s *Spec) applyMIB(limit Mask) (Mask, error) {
	m := &mib{points: s.Line.Shaping, profile: &s.Profile, limit: limit}
	s.Passband = s.Profile.Band
	if err := m.checkEncoding(); err != nil {
		return Mask{}, err
	}
	if err := m.findRFI(s.Line.RFI); err != nil {
		return Mask{}, err
	}
	if len(m.points) == 0 {
		return limit, nil
	}
	// Amendment 2 lifts the restrictions from breakpoints that come from power back-off.
	if s.Line.DPBO == nil || s.Line.DPBO.ESEL == 0 {
		for _, rule := range []func() error{m.checkEnds, m.checkStopBand, m.checkRFI, m.checkShape} {
			if err := rule(); err != nil {
				return Mask{}, err
			}
		}
	}
	if m.hasStopBand() {
		s.Passband.From = m.frequency(1)
	}
	for _, i := range m.rfi {
		s.Notches = append(s.Notches, units.Span{From: m.frequency(i), To: m.frequency(i + 1)})
	}
	return lower(limit, m.mask()), nil
}

func (m *mib) frequency(i int) units.Hz { return m.profile.frequency(m.points[i].Tone) }

func (m *mib) hasStopBand() bool {
	first := m.points[0]
	return len(m.points) > 1 && within(first.Tone, lowestStopTone, highestStopTone) && first.PSD == stopLevel
}

// inRFI reports whether breakpoint i is one of a middle pair.
func (m *mib) inRFI(i int) bool { return slices.Contains(m.rfi, i) || slices.Contains(m.rfi, i-1) }

// mask is straight over log f in the stop band, stepwise in an RFI band, and straight over f elsewhere.
func (m *mib) mask() Mask {
	points := []Point{pt(0, m.points[0].PSD)}
	for i, b := range m.points {
		f := m.frequency(i)
		if slices.Contains(m.rfi, i) {
			points = append(points, pt(f, m.points[i-1].PSD))
		}
		points = append(points, Point{Freq: f, PSD: b.PSD, LogFreq: i == 1 && m.hasStopBand()})
		if slices.Contains(m.rfi, i-1) {
			points = append(points, pt(f, m.points[i+1].PSD))
		}
	}
	return source{clause: mibClause}.through(append(points, pt(highestFrequency, m.points[len(m.points)-1].PSD))...)
}

// broken returns the error for a rule that breakpoint i breaks.
func (m *mib) broken(rule string, i int, format string, args ...any) error {
	return itemError("shaping", i, "breakpoint %d (tone %d, %g dBm/Hz) breaks %s, %s: %s",
		i+1, m.points[i].Tone, m.points[i].PSD, mibClause, rule, fmt.Sprintf(format, args...))
}

// checkEncoding applies what binds every set of breakpoints, even one from power back-off.
func (m *mib) checkEncoding() error {
	const coding, most = "coding of breakpoints", 32
	if len(m.points) > most {
		return m.broken(coding, most, "there may be at most %d breakpoints, not %d", most, len(m.points))
	}
	for i, b := range m.points {
		switch {
		case !within(b.Tone, 0, adslTones):
			return m.broken(coding, i, "a tone must be within 0 to %d", adslTones)
		case !within(b.PSD, stopLevel, 0):
			return m.broken(coding, i, "a level must be within 0 to %g dBm/Hz", stopLevel)
		case math.Mod(float64(b.PSD), 0.5) != 0:
			return m.broken(coding, i, "a level must be a multiple of 0.5 dB")
		case i > 0 && b.Tone <= m.points[i-1].Tone:
			return m.broken("rule 1 (order)", i, "tones must rise, and the one before is %d", m.points[i-1].Tone)
		}
	}
	return nil
}

// findRFI matches each declared band with its four breakpoints.
func (m *mib) findRFI(bands []Band) error {
	const rule = mibClause + ", rule 5 (RFI band)"
	for n, band := range bands {
		if band.Name != "" || band.Span != (units.Span{}) {
			return itemError("rfi", n, "an ADSL2plus RFI band is {start, stop}, the tones of two breakpoints in shaping (%s)", rule)
		}
		start, stop := band.Tones.Start, band.Tones.Stop
		i := slices.IndexFunc(m.points, func(b Breakpoint) bool { return b.Tone == start })
		switch {
		case i < 0 || i+1 == len(m.points) || m.points[i+1].Tone != stop:
			return itemError("rfi", n, "tones %d and %d break %s: they must be consecutive breakpoints in shaping", start, stop, rule)
		case i == 0 || i+2 == len(m.points) || i == 1 && m.hasStopBand():
			return itemError("rfi", n, "tones %d and %d break %s: the pair needs an in-band breakpoint on each side", start, stop, rule)
		case m.inRFI(i-1) || m.inRFI(i) || m.inRFI(i+2):
			return itemError("rfi", n, "tones %d and %d break %s: their four breakpoints include the middle of another band", start, stop, rule)
		}
		m.rfi = append(m.rfi, i)
	}
	slices.Sort(m.rfi)
	return nil
}

// checkEnds applies rule 2. The last tone is 512 by the formula; 511, the last that exists, is accepted too.
func (m *mib) checkEnds() error {
	const rule = "rule 2 (ends)"
	first, last := int(math.Ceil(float64(m.profile.Band.From/adslSpacing))), len(m.points)-1
	if t1 := m.points[0].Tone; t1 != first && !within(t1, lowestStopTone, highestStopTone) {
		return m.broken(rule, 0, "the first tone must be %d, the start of the passband, or within %d to %d for a stop band",
			first, lowestStopTone, highestStopTone)
	}
	if m.points[last].Tone < adslTones-1 {
		return m.broken(rule, last, "the last tone must be %d or %d, the end of the passband", adslTones, adslTones-1)
	}
	return nil
}

// checkStopBand applies rule 3: t1 = floor(t2 − (PSD2 − PSD1)/2.2), worked in half decibels so that it is exact.
func (m *mib) checkStopBand() error {
	const rule = "rule 3 (low stop band)"
	if !within(m.points[0].Tone, lowestStopTone, highestStopTone) {
		return nil
	}
	first, second := m.points[0], m.points[1]
	if first.PSD != stopLevel {
		return m.broken(rule, 0, "a stop band must start at %g dBm/Hz", stopLevel)
	}
	if !within(second.Tone, 100, 280) || second.Tone%10 != 0 {
		return m.broken(rule, 1, "the second tone must be one of 100, 110, ... 280")
	}
	halves := int(2 * (second.PSD - first.PSD))
	if t1 := second.Tone - (5*halves+21)/22; first.Tone != t1 {
		return m.broken(rule, 0, "a rise of 2.2 dB a tone to breakpoint 2 puts the first tone at %d", t1)
	}
	return nil
}

// steeper reports whether the line into breakpoint i rises or falls by more than limit dB a tone, and its slope.
func (m *mib) steeper(i int, limit float64) (slope float64, tooSteep bool) {
	rise, run := math.Abs(float64(m.points[i].PSD-m.points[i-1].PSD)), float64(m.points[i].Tone-m.points[i-1].Tone)
	return rise / run, rise > limit*run
}

// checkShape applies rule 4 to the breakpoints outside the stop band and the middles of the RFI bands.
func (m *mib) checkShape() error {
	const rule = "rule 4 (in-band shaping)"
	first := 0
	if m.hasStopBand() {
		first = 1
	}
	highest, lowest := first, first
	for i := first + 1; i < len(m.points); i++ {
		if m.inRFI(i) {
			continue
		}
		if slope, tooSteep := m.steeper(i, 0.75); tooSteep && !m.inRFI(i-1) {
			return m.broken(rule, i, "the slope from the breakpoint before is %.4g dB a tone, and may be at most 0.75", slope)
		}
		if m.points[i].PSD > m.points[highest].PSD {
			highest = i
		}
		if m.points[i].PSD < m.points[lowest].PSD {
			lowest = i
		}
	}
	top := m.points[highest].PSD
	ceiling, _ := m.limit.Max(m.limit.span())
	switch spread := top - m.points[lowest].PSD; {
	case top > ceiling:
		return m.broken(rule, highest, "the highest level may not exceed the limit mask's maximum, %g dBm/Hz", ceiling)
	case top < ceiling-20:
		return m.broken(rule, highest, "the highest level must be at least %g dBm/Hz, 20 dB below the limit mask's maximum", ceiling-20)
	case spread > 20:
		return m.broken(rule, lowest, "it is %g dB below breakpoint %d, and the levels may span at most 20 dB", spread, highest+1)
	}
	return nil
}

// checkRFI applies rule 5 to each band.
func (m *mib) checkRFI() error {
	const rule = "rule 5 (RFI band)"
	for _, i := range m.rfi {
		if m.points[i+1].PSD != m.points[i].PSD {
			return m.broken(rule, i+1, "the middle pair must have equal levels, and the other has %g dBm/Hz", m.points[i].PSD)
		}
		for _, middle := range []int{i, i + 1} {
			if floor := m.limit.At(m.frequency(middle)) - 33.5; m.points[middle].PSD < floor-sameLevel {
				return m.broken(rule, middle, "it may be at most 33.5 dB below the limit mask, so no lower than %.2f dBm/Hz", floor)
			}
		}
		for _, flank := range []int{i, i + 2} {
			if slope, tooSteep := m.steeper(flank, 1.5); tooSteep {
				return m.broken(rule, flank, "the flank from the breakpoint before slopes %.4g dB a tone, and may slope at most 1.5", slope)
			}
		}
	}
	return nil
}
