package physics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

func build(t testing.TB, line masks.Line) *masks.Spec {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	return spec
}

func planted(t testing.TB, texts ...string) []Fault {
	t.Helper()
	var all []Fault
	for _, text := range texts {
		fault, err := ParseFault(text)
		require.NoError(t, err)
		all = append(all, fault)
	}
	return all
}

// alone returns a scene whose far end is silent.
func alone(t testing.TB, line masks.Line, faults ...string) *Scene {
	t.Helper()
	scene, err := NewScene(Config{Spec: build(t, line), Faults: planted(t, faults...), FarEndSilent: true})
	require.NoError(t, err)
	return scene
}

func around(f, width units.Hz) units.Span { return units.Span{From: f - width/2, To: f + width/2} }

func notched(profile string) masks.Line {
	return masks.Line{Profile: profile, IAR: []string{"all"}, RFI: []masks.Band{{Name: "fm"}}, LESM: 12 * units.MHz}
}

func assertGood(t *testing.T, line masks.Line) {
	t.Helper()
	scene := alone(t, line)
	for i := range scene.spec.Checks {
		c := &scene.spec.Checks[i]
		want, listed := map[masks.Kind]float64{masks.InBand: 2, masks.Power: 0.5, masks.FDXEqual: float64(c.Tolerance)}[c.Kind]
		if !listed {
			want = 9.5
		}
		margin, at := scene.Margin(c)
		assert.GreaterOrEqual(t, float64(margin), want, "%s at %s of %+v", c.Name, at, line)
	}
}

func TestGoodTransmitterKeepsItsMargins(t *testing.T) {
	for _, profile := range masks.Profiles() {
		t.Run(profile.Name, func(t *testing.T) {
			assertGood(t, masks.Line{Profile: profile.Name})
			if profile.Standard == "G.992.5" {
				assertGood(t, masks.Line{Profile: profile.Name, Overlapped: true})
				return
			}
			line := notched(profile.Name)
			line.Direction = masks.Upstream
			assertGood(t, line)
		})
	}
	assertGood(t, masks.Line{Profile: "106b", LPM: masks.LPMHigh})
	assertGood(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX, ShapingFUS: []masks.Breakpoint{{Tone: 39, PSD: -70}, {Tone: 8000, PSD: -89}}})
	assertGood(t, masks.Line{
		Profile: "adsl2plus-a", RFI: []masks.Band{{Tones: masks.Tones{Start: 420, Stop: 460}}},
		Shaping: []masks.Breakpoint{{Tone: 32, PSD: -40}, {Tone: 400, PSD: -50}, {Tone: 420, PSD: -80}, {Tone: 460, PSD: -80}, {Tone: 480, PSD: -50}, {Tone: 512, PSD: -50}},
	})
	assertGood(t, masks.Line{Profile: "adsl2plus-a", Shaping: []masks.Breakpoint{{Tone: 175, PSD: -95}, {Tone: 200, PSD: -40}, {Tone: 512, PSD: -50}}})
}

func TestGoodTransmitterOnRandomLines(t *testing.T) {
	runs := testkit.Size(10, 500)
	random := rand.New(rand.NewPCG(1, 2))
	for range runs {
		line := masks.Line{Profile: "106b", TDD: masks.TDD{M: []int{4, 10, 33}[random.IntN(3)]}}
		for tone := 39; tone < 2048 && len(line.Shaping) < 32; tone += 1 + random.IntN(2)*random.IntN(400) {
			line.Shaping = append(line.Shaping, masks.Breakpoint{Tone: tone, PSD: units.DBmPerHz(-60 - 29.5*random.Float64())})
		}
		for range random.IntN(8) {
			start := 40 + random.IntN(1900)
			line.RFI = append(line.RFI, masks.Band{Tones: masks.Tones{Start: start, Stop: start + random.IntN(60)}})
		}
		if random.IntN(2) == 0 {
			line.LESM = units.Hz(2+28*random.Float64()) * units.MHz
		}
		assertGood(t, line)
	}
}

func TestCeilingSpendsThePowerLimit(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "212a", Shaping: []masks.Breakpoint{{Tone: 39, PSD: -65}, {Tone: 4096, PSD: -65}}})
	margin, _ := scene.Margin(findCheck(scene.spec, masks.Power))
	assert.InDelta(t, 0.55, float64(margin), 0.01)

	scene = alone(t, masks.Line{Profile: "106c"})
	// 1.45 dBm spread evenly from about 3 MHz to 106 MHz.
	assert.InDelta(t, 1.45-10*math.Log10(102.5e6), float64(scene.PSD("", around(20*units.MHz, units.MHz))), 0.1)
	assert.InDelta(t, -138, float64(scene.PSD("", around(200*units.MHz, units.MHz))), 0.01, "the DAC's noise")
}

func TestCyclicPrefixRipplesTheBand(t *testing.T) {
	scene := alone(t, masks.Line{Profile: "106a"})
	// The window's autocorrelation at a lag of 2N samples is Lcp over its energy, 2N + Lcp − β/4.
	r := 320.0 / (4096 + 320 - 32)
	on, between := scene.PSD("", around(400*51750, 1)), scene.PSD("", around(400.5*51750, 1))
	assert.InDelta(t, 10*math.Log10((1+2*r)/(1-2*r)), float64(on-between), 0.01)
}

func TestMaskedTonesAreOffUnlessTheFaultIsPlanted(t *testing.T) {
	line := masks.Line{Profile: "106a", Masked: []masks.Tones{{Start: 300, Stop: 320}}}
	depth := func(s *Scene) float64 {
		return float64(s.PSD("", around(200*51750, 207e3)) - s.PSD("", around(310*51750, 207e3)))
	}
	assert.Greater(t, depth(alone(t, line)), 20.0)
	assert.InDelta(t, 0, depth(alone(t, line, "unmasked")), 0.01)
}

func BenchmarkNewScene(b *testing.B) {
	for _, line := range []masks.Line{notched("106a"), notched("212a"), {Profile: "424q", Duplex: masks.DuplexFDX}, {Profile: "adsl2plus-a"}} {
		spec := build(b, line)
		b.Run(fmt.Sprint(line.Profile, line.Duplex), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, err := NewScene(Config{Spec: spec, Cable: "B05a", Length: 100})
				require.NoError(b, err)
			}
		})
	}
}
