package tr355

import (
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

const (
	firstTone = 39
	// A low-edge stop band is written as breakpoints at stopLevel, then one at edgeLevel at ftr3.
	stopLevel, edgeLevel units.DBmPerHz = -100, -80
	// G.9701 lets a breakpoint lie on floorLevel, and G.9700 6.4 only above it.
	floorLevel, justAboveFloor units.DBmPerHz = -90, -89.999
)

// psdMask reads mibpsdmask into the shaping and the low-edge stop band.
func (d *decoder) psdMask(entries []*node, profile masks.Profile) {
	if len(entries) == 0 {
		return
	}
	points, entries := sorted(entries, func(e *node) (masks.Breakpoint, int) {
		tone := d.mandatory(e, "sub-carrier-index", firstTone, 4096)
		return masks.Breakpoint{Tone: tone, PSD: units.DBmPerHz(-d.mandatory(e, "psd-level", 0, 255)) / 2}, tone
	})
	for _, needed := range []int{firstTone, profile.Tones} {
		if !slices.ContainsFunc(points, func(b masks.Breakpoint) bool { return b.Tone == needed }) {
			d.fail(entries[0], "mibpsdmask needs a breakpoint at sub-carrier %d for profile %s", needed, profile.Name)
		}
	}
	edge := d.stopBand(points, entries, profile)
	points, entries = points[edge:], entries[edge:]
	for i := range points {
		if points[i].PSD == floorLevel {
			points[i].PSD = justAboveFloor
			d.warn(entries[i], "G.9700 6.4 wants every level above %g dBm/Hz, so this one is taken as %g", floorLevel, justAboveFloor)
		}
	}
	d.line.Shaping, d.origins["shaping"] = points, entries
}

// stopBand sets ftr3 if the breakpoints start with a stop band, and returns the index at which the shaping starts.
func (d *decoder) stopBand(points []masks.Breakpoint, entries []*node, profile masks.Profile) int {
	edge := slices.IndexFunc(points, func(b masks.Breakpoint) bool { return b.PSD != stopLevel })
	if edge == 0 {
		return 0
	}
	if edge < 0 || edge > 2 || points[edge].PSD != edgeLevel {
		d.fail(entries[0], "mibpsdmask starts a low-edge stop band, which must be two breakpoints at %g dBm/Hz and one at %g", stopLevel, edgeLevel)
		return 0
	}
	// The tone is ceil(ftr3/fSC), which for the highest ftr3 lies just above it.
	const highest = 30 * units.MHz
	ftr3 := units.Hz(points[edge].Tone) * profile.ToneSpacing
	if ftr3 < highest+profile.ToneSpacing {
		ftr3 = min(ftr3, highest)
	}
	d.line.LESM, d.origins["lesm"] = ftr3, entries[edge:]
	// 175 kHz is 3.4 tones.
	if width := points[edge].Tone - points[edge-1].Tone; width > 4 || width < 3 && edge == 2 {
		d.warn(entries[edge], "the stop band's edge is %d tones wide, but it is checked with the 175 kHz of G.9700 6.6", width)
	}
	return edge
}
