package webplot

import (
	"fmt"
	"math"
	"slices"

	"psdbench/internal/display"
	"psdbench/masks"
	"psdbench/units"
)

// LowestLog is where a logarithmic axis starts at the lowest.
const LowestLog units.Hz = 100

// FromSpec returns the plot of a sub-frame's mask and limits, with nothing measured.
func FromSpec(spec *masks.Spec, subframe masks.Subframe) *Data {
	d := &Data{Title: title(spec, subframe), ToneSpacing: spec.Profile.ToneSpacing}
	d.Span = spec.Profile.Band
	for i := range spec.Checks {
		if c := &spec.Checks[i]; c.Subframe == subframe && c.Kind.HasMask() {
			d.From, d.To = min(d.From, c.Span().From), max(d.To, c.Span().To)
			d.addLimits(c)
		}
	}
	// Where the checks reach far above the band, as in ADSL, a linear axis would squeeze the band out.
	d.Log = d.To > 4*spec.Profile.Band.To
	if d.Log {
		d.From = max(d.From, LowestLog)
	}
	for _, t := range spec.Transmissions {
		if t.Subframe == subframe {
			d.Mask = outline(t.Mask)
		}
	}
	d.Regions = append([]Region{{Name: "Passband", Span: around(spec.Profile.Band, 0.04)}}, CloseUps(spec)...)
	return d
}

func title(spec *masks.Spec, subframe masks.Subframe) string {
	return display.Join(" ", spec.Profile.Standard, spec.Profile.Name, string(spec.Line.Direction), string(subframe))
}

// around widens a span on each side by a share of its width.
func around(s units.Span, share units.Hz) units.Span {
	return units.Span{From: max(s.From-share*s.Width(), 0), To: s.To + share*s.Width()}
}

// CloseUps returns the places that the full span is too coarse to show: the edges of the band, and each notch.
func CloseUps(spec *masks.Spec) []Region {
	band, tone := spec.Profile.Band, spec.Profile.ToneSpacing
	lowest := band.From
	var stopBand units.Hz
	for i := range spec.Checks {
		switch c := &spec.Checks[i]; c.Kind {
		case masks.LowBand:
			lowest = min(lowest, c.Span().From)
		case masks.LESMN:
			stopBand = c.Span().To
		}
	}
	if stopBand == 0 && spec.Passband.From > band.From {
		stopBand = spec.Passband.From
	}
	low := units.Span{From: max(lowest, LowestLog), To: max(2*band.From, 50*units.KHz)}
	regions := []Region{{Name: "Low edge", Span: low, Log: true, kinds: []masks.Kind{masks.LowBand}}}
	if stopBand > 0 {
		regions = append(regions, Region{
			Name: "Low stop band", Span: units.Span{To: stopBand*1.15 + 20*tone}, kinds: []masks.Kind{masks.LESMN, masks.LESMW},
		})
	}
	for _, notch := range spec.Notches {
		regions = append(regions, Region{
			Name: notchName(notch), Span: around(notch, 0.12+10*tone/max(notch.Width(), tone)),
			kinds: []masks.Kind{masks.NotchN, masks.NotchW},
		})
	}
	return append(regions, Region{
		Name: "High edge", Span: units.Span{From: band.To * 0.92, To: band.To * 1.3}, kinds: []masks.Kind{masks.HighBand},
	})
}

// notchName gives a notch's edges to the nearest kilohertz, as the names of its checks do.
func notchName(notch units.Span) string {
	return fmt.Sprintf("Notch %g-%g MHz", math.Round(float64(notch.From/units.KHz))/1000, math.Round(float64(notch.To/units.KHz))/1000)
}

// outline returns a mask as a curve that is true on a linear and on a logarithmic axis.
func outline(mask masks.Mask) Curve {
	var c Curve
	for _, s := range mask.Segments() {
		c.add(s.From, s.FromLevel)
		if s.FromLevel != s.ToLevel {
			for _, f := range between(s.From, s.To) {
				c.add(f, mask.At(f))
			}
		}
		c.add(s.To, s.ToLevel)
	}
	return c
}

// between returns frequencies inside from..to that are close enough to hide the bend of a slope.
func between(from, to units.Hz) []units.Hz {
	const ratio = 1.08
	var fs []units.Hz
	for f := max(from, 10) * ratio; f < to && f < 100*units.GHz; f *= ratio {
		fs = append(fs, f)
	}
	return fs
}

func (c *Curve) add(f units.Hz, level units.DBmPerHz) {
	if n := len(c.Freq); n > 0 && c.Freq[n-1] == float64(f) && c.Level[n-1] == float64(level) {
		return
	}
	c.Freq, c.Level = append(c.Freq, float64(f)), append(c.Level, float64(level))
}

// addLimits adds a check's limit over each of its ranges, split where it starts or stops being assumed.
func (d *Data) addLimits(check *masks.Check) {
	corners := limitCorners(check)
	for _, r := range check.Ranges {
		first, _ := slices.BinarySearch(corners, r.From+1)
		end, _ := slices.BinarySearch(corners, r.To-1)
		at := slices.Concat([]units.Hz{r.From}, corners[first:max(first, end)], []units.Hz{r.To})
		var open *[]Curve
		for i, f := range at[1:] {
			list := &d.Limits
			if _, assumed := check.Limit((at[i] + f) / 2); assumed {
				list = &d.AssumedLimits
			}
			if list != open {
				*list, open = append(*list, Curve{}), list
			}
			for _, f := range at[i : i+2] {
				limit, _ := check.Limit(f)
				(*list)[len(*list)-1].add(f, limit)
			}
		}
	}
}

// limitCorners returns the rising centre frequencies between which a check's limit is as good as straight:
// just before and after each place where an edge of the window meets a corner of the mask.
func limitCorners(check *masks.Check) []units.Hz {
	var corners []units.Hz
	for _, s := range check.Mask.Segments() {
		for _, f := range []units.Hz{s.From - check.MBW/2, s.From + check.MBW/2} {
			corners = append(corners, units.Hz(math.Round(float64(f)))-1, units.Hz(math.Round(float64(f)))+1)
		}
		if s.FromLevel != s.ToLevel {
			corners = append(corners, between(s.From, s.To)...)
		}
	}
	slices.Sort(corners)
	return slices.Compact(corners)
}
