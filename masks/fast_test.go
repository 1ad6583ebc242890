package masks_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

const (
	kHz = units.KHz
	mHz = units.MHz
	fSC = 51750
	// exact is the tolerance, in dB, of a value that has a closed form.
	exact = 1e-9
)

func build(t testing.TB, line masks.Line) *masks.Spec {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	return spec
}

// checkAt returns the first check of a kind that applies at f, or nil.
func checkAt(spec *masks.Spec, kind masks.Kind, f units.Hz) *masks.Check {
	for i := range spec.Checks {
		if c := &spec.Checks[i]; c.Kind == kind && c.Contains(f) {
			return c
		}
	}
	return nil
}

// want is a limit that the standard, or arithmetic on its tables, gives.
type want struct {
	kind    masks.Kind
	f, mbw  units.Hz
	level   float64
	assumed bool
}

func assertLimits(t *testing.T, spec *masks.Spec, wants ...want) {
	t.Helper()
	for _, w := range wants {
		where := fmt.Sprintf("%s %s at %v", spec.Profile.Name, w.kind, w.f)
		c := checkAt(spec, w.kind, w.f)
		require.NotNil(t, c, where)
		level, assumed := c.Limit(w.f)
		assert.InDelta(t, w.level, float64(level), exact, where)
		assert.Equal(t, w.mbw, c.MBW, where)
		assert.Equal(t, w.assumed, assumed, where)
	}
}

func names(spec *masks.Spec) []string {
	var all []string
	for _, c := range spec.Checks {
		all = append(all, c.Name)
	}
	return all
}

func span(start, stop int) units.Span {
	return units.Span{From: units.Hz(start) * fSC, To: units.Hz(stop) * fSC}
}

func rfi(start, stop int) masks.Band { return masks.Band{Tones: masks.Tones{Start: start, Stop: stop}} }

func shaping(tonesAndLevels ...float64) []masks.Breakpoint {
	var points []masks.Breakpoint
	for i := 0; i < len(tonesAndLevels); i += 2 {
		points = append(points, masks.Breakpoint{Tone: int(tonesAndLevels[i]), PSD: units.DBmPerHz(tonesAndLevels[i+1])})
	}
	return points
}

func TestProfiles(t *testing.T) {
	type facts struct {
		tones   int
		ftr2    units.Hz
		power   units.DBm
		ohms    units.Ohms
		window  int
		assumed bool
	}
	for name, want := range map[string]facts{
		"106a": {2048, 106 * mHz, 4, 100, 64, false},
		"106b": {2048, 106 * mHz, 8, 100, 64, false},
		"106c": {2048, 106 * mHz, 2, 75, 64, false},
		"212a": {4096, 212 * mHz, 4, 100, 128, false},
		"212C": {4096, 212 * mHz, 2, 75, 128, false},
		"424p": {8192, 424 * mHz, 4, 100, 256, true},
		"424q": {8192, 424 * mHz, 2, 75, 256, true},
	} {
		spec := build(t, masks.Line{Profile: name})
		p, power := spec.Profile, checkAt(spec, masks.Power, 10*mHz)
		assert.Equal(t, want, facts{p.Tones, p.Band.To, power.MaxPower, p.Termination, p.Windows[0], power.Assumed}, name)
		assert.Equal(t, units.Span{From: 2 * mHz, To: want.ftr2}, power.Span(), name)
	}
	assert.Len(t, masks.Profiles(), 10)
}

func TestLimitMask(t *testing.T) {
	assertLimits(t, build(t, masks.Line{Profile: "106a"}),
		want{masks.LowBand, 10 * kHz, kHz, -92.5 - 7.5*math.Log(9.5/4)/math.Log(5), true},
		want{masks.LowBand, mHz, 10 * kHz, -100, true},
		want{masks.LowBand, 1907.5 * kHz, 10 * kHz, -90, true},
		want{masks.LowBand, 1995 * kHz, 10 * kHz, -80, true}, // the step at ftr1 is on the window's edge
		want{masks.LowBand, 1996 * kHz, 10 * kHz, -65, false},
		want{masks.InBand, 2.5 * mHz, mHz, -65, false},
		want{masks.InBand, 29.5 * mHz, mHz, -65, false},
		want{masks.InBand, 30.5 * mHz, mHz, -73, false},
		want{masks.InBand, 68.5 * mHz, mHz, -74.5, false},
		want{masks.HighBand, 116.05 * mHz, 100 * kHz, -88, true},
		want{masks.HighBand, 300 * mHz, 100 * kHz, -100, true})
	assertLimits(t, build(t, masks.Line{Profile: "212a"}),
		want{masks.InBand, 159.5 * mHz, mHz, -77.5, false},
		want{masks.HighBand, 232.05 * mHz, 100 * kHz, -89.5, true})
}

func TestHighLimitMask(t *testing.T) {
	assertLimits(t, build(t, masks.Line{Profile: "106b", LPM: masks.LPMHigh, IAR: []string{"50000-54000"}}),
		want{masks.InBand, 105.5 * mHz, mHz, -65, false},
		want{masks.NotchN, 52 * mHz, 10 * kHz, -85, false},
		want{masks.HighBand, 116.05 * mHz, 100 * kHz, -82.5, false},
		want{masks.HighBand, 275.05 * mHz, 100 * kHz, -105, false})
}

func TestRowsOfTable81(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a"})
	for _, f := range []units.Hz{4 * kHz, 20 * kHz, 2 * mHz, 2.499 * mHz, 29.501 * mHz, 30.499 * mHz, 105.501 * mHz, 106 * mHz, 300.001 * mHz} {
		for _, kind := range []masks.Kind{masks.LowBand, masks.InBand, masks.HighBand} {
			assert.Nil(t, checkAt(spec, kind, f), "%s at %v", kind, f)
		}
	}
}

func TestShaping(t *testing.T) {
	// The shaping falls 0.01 dB a tone from −60, so it crosses the −65 at tone 539.
	spec := build(t, masks.Line{Profile: "106a", Shaping: shaping(39, -60, 2039, -80)})
	assertLimits(t, spec,
		want{masks.InBand, 539*fSC + 500*kHz, mHz, -65, false},
		want{masks.InBand, 549*fSC + 500*kHz, mHz, -65.1, false},
		want{masks.InBand, 30.5 * mHz, mHz, -73, false},
		want{masks.InBand, 1939*fSC + 500*kHz, mHz, -79, false},
		want{masks.HighBand, 108 * mHz, 100 * kHz, -80, false},
		want{masks.HighBand, 116.05 * mHz, 100 * kHz, -88, true})

	assertLimits(t, build(t, masks.Line{Profile: "106a", Shaping: shaping(1000, -85)}),
		want{masks.LowBand, 1990 * kHz, 10 * kHz, -85, false},
		want{masks.InBand, 3 * mHz, mHz, -85, false},
		want{masks.InBand, 100 * mHz, mHz, -85, false})
}

func TestMaskedTonesChangeNoLimit(t *testing.T) {
	masked := build(t, masks.Line{Profile: "106a", Masked: []masks.Tones{{Start: 300, Stop: 400}}})
	assert.Equal(t, build(t, masks.Line{Profile: "106a"}).Checks, masked.Checks)
}

func TestNotches(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", IAR: []string{"7000-7300", "50000-54000"}, Shaping: shaping(39, -80)})
	assert.Equal(t, []units.Span{span(134, 142), span(965, 1044)}, spec.Notches)
	assertLimits(t, spec,
		want{masks.NotchN, 7150 * kHz, 10 * kHz, -85, false}, // from the LPM, not from the shaping
		want{masks.NotchN, 52.005 * mHz, 10 * kHz, -93 - 3*22.0/76, false},
		want{masks.NotchW, 52.5 * mHz, mHz, -93 - 3*22.0/76, false},
		want{masks.InBand, 134*fSC - 1, mHz, -80, false})
	assert.Nil(t, checkAt(spec, masks.InBand, 7150*kHz))
	assert.Nil(t, checkAt(spec, masks.NotchW, 7150*kHz))
	assert.Nil(t, checkAt(spec, masks.NotchN, 134*fSC+5*kHz))
	wide := checkAt(spec, masks.NotchW, 52*mHz)
	assert.Equal(t, units.Span{From: 965*fSC + 505*kHz, To: 1044*fSC - 505*kHz}, wide.Span())
	assert.Equal(t, 10*kHz, wide.RBW)
}

func TestNotchesMergeOnlyIfTheyShareATone(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", RFI: []masks.Band{rfi(121, 130), rfi(110, 120), rfi(100, 110), rfi(102, 104)}})
	assert.Equal(t, []units.Span{span(100, 120), span(121, 130)}, spec.Notches)
	assert.NotNil(t, checkAt(spec, masks.NotchW, 110*fSC), "20 tones are over 1 MHz")
	assertLimits(t, spec, want{masks.InBand, 120.5 * fSC, mHz, -65, false})
}

func TestNotchesAcrossTheBandEdges(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", IAR: []string{"1800-2000", "144000-148000"}, RFI: []masks.Band{{Name: "FM"}, {Name: "dab"}, rfi(570, 600)}})
	assert.Equal(t, []units.Span{span(34, 40), span(570, 600), {From: 1690 * fSC, To: 106 * mHz}}, spec.Notches)
	assertLimits(t, spec,
		want{masks.NotchN, 1900 * kHz, 10 * kHz, -100, false},
		want{masks.NotchN, 2030 * kHz, 10 * kHz, -85, false},
		want{masks.NotchN, 30.004 * mHz, 10 * kHz, -85, false},
		want{masks.NotchN, 30.005 * mHz, 10 * kHz, -93, false},
		want{masks.NotchW, 30.5 * mHz, mHz, -93, false},
		want{masks.HighBand, 106.05 * mHz, 100 * kHz, -76, true})
	assert.Nil(t, checkAt(spec, masks.NotchN, 107*mHz))
	assert.False(t, checkAt(spec, masks.NotchN, 1900*kHz).Assumed)
	require.Len(t, spec.Warnings, 1)
	assert.Contains(t, spec.Warnings[0], "rfi, item 2")
}

func TestAmateurAndBroadcastBands(t *testing.T) {
	assert.Len(t, build(t, masks.Line{Profile: "106a", IAR: []string{"all"}}).Notches, 12)
	assert.Len(t, build(t, masks.Line{Profile: "212a", IAR: []string{"ALL", "5351.5-5366.5"}}).Notches, 13)
	mgfast := build(t, masks.Line{Profile: "424p", IAR: []string{"all"}, RFI: []masks.Band{{Name: "smart-grid"}, {Name: "epirb"}}})
	require.Len(t, mgfast.Notches, 15)
	assert.Equal(t, units.Span{From: 8115 * fSC, To: 424 * mHz}, mgfast.Notches[14])
	assert.Equal(t, []units.Span{span(3361, 4175)}, build(t, masks.Line{Profile: "424p", RFI: []masks.Band{{Name: "dtt-region-2"}}}).Notches)
}

func TestLowEdgeStopBand(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", LESM: 17.7 * mHz})
	assertLimits(t, spec,
		want{masks.LESMN, 506 * kHz, 10 * kHz, -100, false},
		want{masks.LESMN, 17.52 * mHz, 10 * kHz, -100, false},
		want{masks.LESMN, 17.6075 * mHz, 10 * kHz, -90, false},
		want{masks.LESMW, 4.499 * mHz, mHz, -100, false},
		want{masks.LESMW, 4.5 * mHz, mHz, -110, false},
		want{masks.LESMW, 5.5 * mHz, mHz, -112, false},
		want{masks.InBand, 18.2 * mHz, mHz, -65, false})
	assert.Equal(t, units.Span{From: 505 * kHz, To: 17695 * kHz}, checkAt(spec, masks.LESMN, 5*mHz).Span())
	assert.Equal(t, units.Span{From: 2505 * kHz, To: 17020 * kHz}, checkAt(spec, masks.LESMW, 5*mHz).Span())
	assert.Nil(t, checkAt(spec, masks.InBand, 18.199*mHz))
	assert.InDelta(t, -100, float64(spec.Transmissions[0].Mask.At(10*mHz)), exact)

	assert.NotContains(t, fmt.Sprint(names(build(t, masks.Line{Profile: "106a", LESM: 2 * mHz}))), "lesm-w")
	assert.NotContains(t, fmt.Sprint(names(build(t, masks.Line{Profile: "106a", LESM: 30 * mHz}))), "29.5 MHz")
}

func TestPowerLimit(t *testing.T) {
	for _, c := range []struct {
		profile          string
		configured, want units.DBm
		assumed          bool
	}{{"106a", 0, 0, false}, {"106c", 4, 2, false}, {"424p", 3, 3, false}, {"424p", 8, 4, true}} {
		spec := build(t, masks.Line{Profile: c.profile, MaxPower: &c.configured})
		power := checkAt(spec, masks.Power, 10*mHz)
		assert.Equal(t, []units.DBm{c.want, c.want}, []units.DBm{spec.MaxPower, power.MaxPower})
		assert.Equal(t, c.assumed, power.Assumed)
	}
}

func TestFrame(t *testing.T) {
	const µs = 1e-6
	down := build(t, masks.Line{Profile: "106a"})
	assert.Equal(t, 320, down.Frame.CyclicPrefix)
	assert.InDelta(t, 750*µs, down.Frame.Period, 1e-12)
	assert.InDelta(t, 28.0/36, down.Transmissions[0].Duty, 1e-12)

	up := build(t, masks.Line{Profile: "212a", Direction: "Upstream"}).Transmissions[0]
	assert.InDelta(t, 593.75*µs, up.Burst.Start, 1e-12)
	assert.InDelta(t, 145.83*µs, up.Burst.Length, 0.01*µs)
	assert.InDelta(t, -7.11, float64(units.Decibels(up.Duty)), 0.005)

	assert.InDelta(t, 479.17*µs, build(t, masks.Line{Profile: "106a", TDD: masks.TDD{MF: 23, MDS: 14}}).Frame.Period, 0.01*µs)
	assert.InDelta(t, 782.61*µs, build(t, masks.Line{Profile: "106a", TDD: masks.TDD{M: 16}}).Frame.Period, 0.01*µs)
}

func TestFarEnd(t *testing.T) {
	far, ok := masks.Line{Profile: "106a", LPM: masks.LPMHigh, IAR: []string{"7000-7300"}}.FarEnd()
	require.True(t, ok)
	spec := build(t, far)
	assert.Equal(t, masks.Upstream, spec.Line.Direction)
	assertLimits(t, spec, want{masks.InBand, 68.5 * mHz, mHz, -74.5, false}, want{masks.NotchN, 7150 * kHz, 10 * kHz, -85, false})
	back, _ := far.FarEnd()
	assert.Equal(t, masks.Downstream, back.Direction)
	_, ok = masks.Line{Profile: "adsl2plus-a"}.FarEnd()
	assert.False(t, ok)
}

func TestMGfastLimitMask(t *testing.T) {
	spec := build(t, masks.Line{Profile: "424p", IAR: []string{"219000-225000"}})
	assertLimits(t, spec,
		want{masks.InBand, 423.5 * mHz, mHz, -79, true},
		want{masks.NotchN, 222 * mHz, 10 * kHz, -99, true},
		want{masks.HighBand, 464.05 * mHz, 100 * kHz, -89.5, true},
		want{masks.HighBand, 600 * mHz, 100 * kHz, -100, true})
}

func TestFullDuplex(t *testing.T) {
	line := masks.Line{Profile: "424p", Duplex: masks.DuplexFDX, Direction: masks.Upstream, Shaping: shaping(39, -70), ShapingFUS: shaping(39, -85)}
	spec := build(t, line)
	require.Len(t, spec.Transmissions, 2)
	assert.Equal(t, []int{28, 7}, []int{spec.Transmissions[0].Burst.Symbols, spec.Transmissions[1].Burst.Symbols})
	limits := map[string]units.DBmPerHz{}
	for _, c := range spec.Checks {
		if c.Kind == masks.InBand && c.Contains(10*mHz) {
			limits[c.Name], _ = c.Limit(10 * mHz)
		}
	}
	assert.Equal(t, map[string]units.DBmPerHz{"in-band 2.5-29.5 MHz FDS": -70, "in-band 2.5-29.5 MHz FUS": -85}, limits)
	assert.Subset(t, names(spec), []string{"power FDS", "power FUS"})
	assert.NotContains(t, names(spec), "fdx-equal")
}

func TestEqualSubframesOnCoax(t *testing.T) {
	line := masks.Line{Profile: "424q", Duplex: masks.DuplexFDX, IAR: []string{"7000-7300"}}
	spec := build(t, line)
	equal := checkAt(spec, masks.FDXEqual, 100*mHz)
	assert.Equal(t, units.DB(1), equal.Tolerance)
	assert.True(t, equal.Assumed)
	assert.Empty(t, equal.Subframe)
	assert.False(t, equal.Contains(7150*kHz))
	assert.Empty(t, spec.Warnings)

	line.Limits.FDXTolerance, line.ShapingFDS = 0.5, shaping(39, -80)
	spec = build(t, line)
	equal = checkAt(spec, masks.FDXEqual, 100*mHz)
	assert.Equal(t, units.DB(0.5), equal.Tolerance)
	assert.False(t, equal.Assumed)
	assert.Len(t, spec.Warnings, 1)
}

func TestReplacedLimits(t *testing.T) {
	spec := build(t, masks.Line{Profile: "106a", Limits: masks.Limits{
		HighBand: []masks.Point{{Freq: 106 * mHz, PSD: -76}, {Freq: 116 * mHz, PSD: -110}, {Freq: 400 * mHz, PSD: -110}},
		LowBand:  []masks.Point{{Freq: 4 * kHz, PSD: -90}, {Freq: 400 * kHz, PSD: -110, LogFreq: true}},
	}})
	assertLimits(t, spec,
		want{masks.HighBand, 111.05 * mHz, 100 * kHz, -93, false},
		want{masks.LowBand, 45 * kHz, 10 * kHz, -100, false},
		want{masks.LowBand, mHz, 10 * kHz, -100, true})
	assert.False(t, checkAt(spec, masks.HighBand, 200*mHz).Assumed)
	assert.True(t, checkAt(spec, masks.LowBand, mHz).Assumed, "part of the row is still assumed")
}

func TestEveryAssumedLimitCanBeReplaced(t *testing.T) {
	flat := func(from, to units.Hz) []masks.Point {
		return []masks.Point{{Freq: from, PSD: -95}, {Freq: to, PSD: -95}}
	}
	for _, p := range masks.Profiles() {
		line := masks.Line{Profile: p.Name, Limits: masks.Limits{LowBand: flat(0, p.Band.From), HighBand: flat(p.Band.To, units.GHz)}}
		if p.Standard != "G.9700" {
			line.Limits.InBand, line.Limits.MaxPower, line.Limits.HighBandEnd = flat(p.Band.From, p.Band.To), new(units.DBm(7)), 700*mHz
		}
		switch p.Standard {
		case "G.9710":
			line.Duplex, line.Limits.FDXTolerance, line.IAR = masks.DuplexFDX, 2, []string{"50000-54000"}
		case "G.992.5":
			line.Limits.HighBandW = flat(3750*kHz, units.GHz)
		}
		spec := build(t, line)
		for _, c := range spec.Checks {
			assert.False(t, c.Assumed, "%s %s", p.Name, c.Name)
		}
		if p.Standard == "G.9710" {
			assert.Equal(t, units.DBm(7), spec.MaxPower)
			// With an LPM this low, the floors of 6.5 bind.
			assertLimits(t, spec, want{masks.NotchN, 52 * mHz, 10 * kHz, -100, false}, want{masks.NotchW, 52 * mHz, mHz, -112, false},
				want{masks.HighBand, 700 * mHz, 100 * kHz, -95, false})
		}
	}
}

func TestBuildRefuses(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	hz := func(from, to float64) []masks.Band {
		return []masks.Band{{Span: units.Span{From: units.Hz(from), To: units.Hz(to)}}}
	}
	curve := func(a, b units.Hz) []masks.Point { return []masks.Point{{Freq: a, PSD: -70}, {Freq: b, PSD: -70}} }
	for _, c := range []struct {
		line masks.Line
		want string
	}{
		{masks.Line{Profile: "106x"}, `profile: "106x" is unknown`},
		{masks.Line{Direction: "sideways"}, "direction: "},
		{masks.Line{Profile: "212a", LPM: masks.LPMHigh}, "lpm: only the 106 MHz"},
		{masks.Line{LPM: masks.LPMHigh, Direction: masks.Upstream}, "lpm: the high limit mask is for downstream"},
		{masks.Line{MaxPower: new(units.DBm(nan))}, "max_power_dbm: NaN"},
		{masks.Line{Shaping: shaping(39, -70, 39, -71)}, "shaping, item 2: tone 39 follows tone 39"},
		{masks.Line{Shaping: shaping(39, -70, 99, -90)}, "shaping, item 2: the level at tone 99 is -90"},
		{masks.Line{Shaping: shaping(39, nan)}, "shaping, item 1: "},
		{masks.Line{Shaping: shaping(39, 70)}, "minus sign"},
		{masks.Line{Shaping: shaping(1e9, -70)}, "shaping, item 1: tone 1000000000"},
		{masks.Line{Masked: []masks.Tones{{Start: 9, Stop: 8}}}, "masked, item 1: it stops at tone 8"},
		{masks.Line{RFI: []masks.Band{rfi(1, 2), rfi(-1, 2)}}, "rfi, item 2: "},
		{masks.Line{RFI: []masks.Band{rfi(1, math.MaxInt)}}, "rfi, item 1: "},
		{masks.Line{RFI: []masks.Band{{Name: "am"}}}, "choose from fm"},
		{masks.Line{RFI: hz(1e6, inf)}, "rfi, item 1: "},
		{masks.Line{RFI: hz(nan, 1e6)}, "rfi, item 1: "},
		{masks.Line{RFI: hz(8e6, 7e6)}, "below its start"},
		{masks.Line{RFI: hz(13.5, 13.9)}, "is a unit missing"},
		{masks.Line{RFI: make([]masks.Band, 1025)}, "the limit is 1024"},
		{masks.Line{IAR: []string{"219000-225000"}}, "iar, item 1: "},
		{masks.Line{LESM: 1.9 * mHz}, "lesm: "},
		{masks.Line{LESM: 30.1 * mHz}, "lesm: "},
		{masks.Line{LESM: units.Hz(nan)}, "lesm: "},
		{masks.Line{TDD: masks.TDD{MF: 30}}, "tdd.mf: "},
		{masks.Line{TDD: masks.TDD{MDS: 33}}, "tdd.mds: "},
		{masks.Line{TDD: masks.TDD{MF: 23}}, "no default for mds"},
		{masks.Line{TDD: masks.TDD{M: 11}}, "tdd.m: "},
		{masks.Line{Duplex: masks.DuplexFDX}, "duplex: profile 106a (G.9700) has no such setting"},
		{masks.Line{Overlapped: true}, "overlapped: "},
		{masks.Line{Profile: "424p", ShapingFUS: shaping(39, -70)}, "shaping_fus: only a line with `duplex: fdx`"},
		{masks.Line{Profile: "adsl2plus-a", Direction: masks.Upstream}, "direction: only the downstream"},
		{masks.Line{Profile: "adsl2plus-a", IAR: []string{"all"}}, "iar: profile adsl2plus-a"},
		{masks.Line{Limits: masks.Limits{InBand: curve(3*mHz, 4*mHz)}}, "given by G.9700 Table 7-2, and only assumed values"},
		{masks.Line{Limits: masks.Limits{MaxPower: new(units.DBm(9))}}, "limits.max_power_dbm: "},
		{masks.Line{Limits: masks.Limits{LowBand: curve(mHz, 3*mHz)}}, "limits.low_band, item 2: 3 MHz is outside"},
		{masks.Line{Limits: masks.Limits{LowBand: curve(mHz, kHz)}}, "must not fall"},
		{masks.Line{Limits: masks.Limits{LowBand: curve(mHz, mHz)}}, "two frequencies"},
		{masks.Line{Profile: "424p", Limits: masks.Limits{HighBandEnd: 400 * mHz}}, "limits.high_band_end: "},
	} {
		if c.line.Profile == "" {
			c.line.Profile = "106a"
		}
		_, err := masks.Build(c.line)
		var wrong *masks.LineError
		require.ErrorAs(t, err, &wrong, c.want)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestParseKind(t *testing.T) {
	kind, err := masks.ParseKind(" Notch-N")
	require.NoError(t, err)
	assert.Equal(t, masks.NotchN, kind)
	_, err = masks.ParseKind("notch")
	assert.ErrorContains(t, err, "notch-w")
}
