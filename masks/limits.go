package masks

import "psdbench/units"

// Limits replaces values that the available texts do not give with a lab's own, read from the
// Recommendation's figures. What it replaces is no longer assumed. A value that the texts
// do give cannot be replaced, so that a report never cites a clause for another limit.
type Limits struct {
	// LowBand, InBand and HighBand replace the limit mask below, in and above the band,
	// each from its first point to its last.
	LowBand  []Point `json:"low_band,omitempty"`
	InBand   []Point `json:"in_band,omitempty"`
	HighBand []Point `json:"high_band,omitempty"`
	// HighBandW does the same for the 1 MHz sliding window of ADSL2plus.
	HighBandW []Point `json:"high_band_w,omitempty"`
	// HighBandEnd is the highest frequency checked, for MGfast and ADSL2plus.
	HighBandEnd units.Hz `json:"high_band_end,omitempty"`
	// PassbandStart is the low edge of the ADSL2plus band.
	PassbandStart units.Hz `json:"passband_start,omitempty"`
	// MaxPower is the profile's limit on aggregate power, for MGfast and ADSL2plus.
	MaxPower *units.DBm `json:"max_power_dbm,omitempty"`
	// FDXTolerance is how far the two sub-frames may differ on coax.
	FDXTolerance units.DB `json:"fdx_tolerance_db,omitempty"`
}

// The bounds of what a line may say about a frequency or a level. They only keep out nonsense.
const (
	highestFrequency                = 2 * units.GHz
	lowestLevel      units.DBmPerHz = -200
)

// fromLineFile is the source of every replaced segment.
var fromLineFile = source{clause: "line file"}

// validate checks the single values. The curves are checked as they are applied.
func (l *Limits) validate(band units.Span) error {
	switch {
	case l.MaxPower != nil && !within(*l.MaxPower, lowestPower, highestPower):
		return keyError("limits.max_power_dbm", "%g is not a power from %g to %g dBm", *l.MaxPower, lowestPower, highestPower)
	case l.HighBandEnd != 0 && !within(l.HighBandEnd, band.To+units.MHz, highestFrequency):
		return keyError("limits.high_band_end", "%v is not within %v to %v", l.HighBandEnd, band.To+units.MHz, highestFrequency)
	case !within(l.FDXTolerance, 0, 20):
		return keyError("limits.fdx_tolerance_db", "%g is not within 0 to 20 dB", l.FDXTolerance)
	}
	return nil
}

// apply returns the limit mask with the line's own curves in place.
func (l *Limits) apply(limit Mask, band units.Span) (Mask, error) {
	for _, part := range []struct {
		key    string
		points []Point
		span   units.Span
	}{
		{"limits.low_band", l.LowBand, units.Span{To: band.From}},
		{"limits.in_band", l.InBand, band},
		{"limits.high_band", l.HighBand, units.Span{From: band.To, To: highestFrequency}},
	} {
		var err error
		if limit, err = replace(limit, part.key, part.points, part.span); err != nil {
			return Mask{}, err
		}
	}
	return limit, nil
}

// replace puts the curve through the points, which must lie in the span, over assumed segments of m.
func replace(m Mask, key string, points []Point, span units.Span) (Mask, error) {
	if len(points) == 0 {
		return m, nil
	}
	if len(points) > maxItems {
		return Mask{}, keyError(key, "it has %d entries, and the limit is %d", len(points), maxItems)
	}
	for i, p := range points {
		switch {
		case !span.Contains(p.Freq):
			return Mask{}, itemError(key, i, "%v is outside this part of the mask, %v", p.Freq, span)
		case !within(p.PSD, lowestLevel, 0):
			return Mask{}, itemError(key, i, "%g is not a level from %g to 0 dBm/Hz", p.PSD, lowestLevel)
		case i > 0 && p.Freq < points[i-1].Freq:
			return Mask{}, itemError(key, i, "%v is below the point before it: frequencies must not fall", p.Freq)
		case i > 0 && p.Freq != points[i-1].Freq && p.Freq < points[i-1].Freq+1:
			return Mask{}, itemError(key, i, "it is less than 1 Hz from the point before it: for a step, repeat the frequency")
		case i > 0 && p.LogFreq && points[i-1].Freq < 1:
			return Mask{}, itemError(key, i, "a line over log f cannot start below 1 Hz")
		}
	}
	patch := fromLineFile.through(points...)
	if len(patch.segments) == 0 {
		return Mask{}, keyError(key, "it needs points at two frequencies at least")
	}
	for _, s := range m.over(patch.span()).segments {
		if !s.Assumed {
			return Mask{}, keyError(key, "the limit from %v is given by %s, and only assumed values can be replaced",
				units.Span{From: s.From, To: s.To}, s.Clause)
		}
	}
	return m.patched(patch), nil
}
