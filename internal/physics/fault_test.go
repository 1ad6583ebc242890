package physics

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

// failures returns the place of each kind's worst failure.
func failures(scene *Scene) map[masks.Kind]units.Hz {
	failed := map[masks.Kind]units.Hz{}
	for i := range scene.spec.Checks {
		if margin, at := scene.Margin(&scene.spec.Checks[i]); margin < 0 {
			failed[scene.spec.Checks[i].Kind] = at
		}
	}
	return failed
}

func worstMargin(scene *Scene, kinds ...masks.Kind) float64 {
	worst := math.Inf(1)
	for i := range scene.spec.Checks {
		for _, kind := range kinds {
			if c := &scene.spec.Checks[i]; c.Kind == kind {
				margin, _ := scene.Margin(c)
				worst = min(worst, float64(margin))
			}
		}
	}
	return worst
}

func TestEachFaultFailsOnlyItsOwnCheck(t *testing.T) {
	iar := masks.Line{Profile: "106a", IAR: []string{"all"}, LESM: 6 * units.MHz}
	adsl := masks.Line{Profile: "adsl2plus-a"}
	for _, c := range []struct {
		line     masks.Line
		fault    string
		kind     masks.Kind
		at, near units.Hz
	}{
		{iar, "notch", masks.NotchN, 7.15e6, 0.22e6},
		{iar, "shallow-notch:14.2MHz", masks.NotchN, 14.175e6, 0.25e6},
		{iar, "spur", masks.HighBand, 150e6, 0.05e6},
		{masks.Line{Profile: "212a"}, "spur", masks.HighBand, 256e6, 0.05e6},
		{masks.Line{Profile: "424p", Duplex: masks.DuplexFDX}, "spur", masks.HighBand, 512e6, 0.05e6},
		{iar, "power", masks.Power, 54e6, 1},
		{masks.Line{Profile: "106b"}, "excess-power", masks.Power, 54e6, 1},
		{masks.Line{Profile: "106a"}, "in-band-hump", masks.InBand, 68e6, 1.5e6},
		{iar, "hump", masks.InBand, 88e6, 1.5e6},
		{iar, "hump:13.7MHz", masks.InBand, 12.5e6, 1.5e6},
		{iar, "lesm-leak", masks.LESMW, 3.9e6, 1e6},
		{masks.Line{Profile: "106a"}, "ride-mask", masks.Power, 54e6, 1},
		{masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}, "fdx-unequal", masks.FDXEqual, 213e6, 211e6},
		{adsl, "spur", masks.HighBand, 7e6, 5e3},
		{adsl, "hump", masks.InBand, 1.173e6, 25e3},
		{adsl, "excess-power", masks.Power, 1.173e6, 1.1e6},
	} {
		t.Run(c.line.Profile+" "+c.fault, func(t *testing.T) {
			failed := failures(alone(t, c.line, c.fault))
			assert.Len(t, failed, 1, "%v", failed)
			assert.InDelta(t, float64(c.at), float64(failed[c.kind]), float64(c.near), "%v", failed)
		})
	}
}

func TestHumpHasTheTrueMarginAskedFor(t *testing.T) {
	for at, kind := range map[string]masks.Kind{
		"16MHz": masks.InBand, "31MHz": masks.InBand, "60MHz": masks.InBand, "14.2MHz": masks.NotchN,
		"100MHz": masks.NotchN, "8MHz": masks.LESMN, "200MHz": masks.HighBand, "300kHz": masks.LowBand, "10kHz": masks.LowBand,
	} {
		for level, margin := range map[string]float64{"+0.5dB": -0.5, "-0.5dB": 0.5} {
			scene := alone(t, notched("106a"), "hump:"+at+":"+level)
			assert.InDelta(t, margin, worstMargin(scene, kind), 0.01, "%s %s", at, level)
			assert.Equal(t, margin < 0, len(failures(scene)) == 1, "%s %s: %v", at, level, failures(scene))
		}
	}
}

func TestExcessPowerGoesOverTheMaskOnlyWhereItMust(t *testing.T) {
	line := masks.Line{Profile: "106a", IAR: []string{"all"}, LESM: 17.7 * units.MHz}
	assert.Equal(t, map[masks.Kind]units.Hz{masks.Power: 54e6}, failures(alone(t, line, "excess-power")))

	line.Profile = "106b"
	scene := alone(t, line, "excess-power")
	assert.InDelta(t, -2, worstMargin(scene, masks.Power), 0.01)
	assert.Negative(t, worstMargin(scene, masks.InBand))
}

func TestRideMaskAndOffset(t *testing.T) {
	line := masks.Line{Profile: "106a"}
	riding := alone(t, line, "ride-mask:1.5dB")
	assert.InDelta(t, -66.5, float64(riding.PSD("", around(29.5e6, 1e6))), 0.1)
	assert.InDelta(t, -74.5, float64(riding.PSD("", around(30.5e6, 1e6))), 0.4, "side lobes spill over the step")

	good, shifted := alone(t, line), alone(t, line, "offset:-2dB")
	for _, f := range []units.Hz{1e6, 50e6, 200e6} {
		assert.InDelta(t, -2, float64(shifted.PSD("", around(f, 1e5))-good.PSD("", around(f, 1e5))), 1e-6)
	}
}

func TestAFaultThatCannotApplyIsAnError(t *testing.T) {
	plain, adsl := masks.Line{Profile: "106a"}, masks.Line{Profile: "adsl2plus-a"}
	for _, c := range []struct {
		line          masks.Line
		fault, reason string
	}{
		{plain, "notch", "no notch"},
		{notched("106a"), "notch:40MHz", "no notch at 40 MHz"},
		{plain, "leak", "no low-edge stop band"},
		{notched("106a"), "leak:20MHz", "stop band runs from"},
		{plain, "unmasked", "no masked tones"},
		{plain, "fdx-unequal", "424q"},
		{plain, "spur:900MHz", "no check measures at 900 MHz"},
		{plain, "hump:60MHz:-10dB", "already less than 10 dB under"},
		{plain, "wrong-tdd:28", "other than the line's own 28"},
		{adsl, "wrong-tdd", "continuously"},
		{adsl, "no-trigger", "continuously"},
	} {
		_, err := NewScene(Config{Spec: build(t, c.line), Faults: planted(t, c.fault), FarEndSilent: true})
		assert.ErrorContains(t, err, c.reason, c.fault)
	}
}

func TestParseFault(t *testing.T) {
	for text, want := range map[string]string{
		"Spur": "spur", "spur: 150 MHz : +3 dB": "spur:150MHz:+3dB", "spur:-3dB": "spur:-3dB",
		"in_band_hump:6e7": "hump:60MHz", "offset:2": "offset:+2dB", "wrong-tdd:20": "wrong-tdd:20",
	} {
		fault, err := ParseFault(text)
		require.NoError(t, err)
		assert.Equal(t, want, fault.String())
	}
	for _, text := range []string{"spur:", "spur:1MHz:2MHz", "spur:NaNdB", "silent:3dB", "offset:99dB", "wrong-tdd:0", "offset:1:2"} {
		_, err := ParseFault(text)
		assert.ErrorContains(t, err, "write it like", text)
	}
	_, err := ParseFault("gremlin")
	assert.ErrorIs(t, err, ErrUnknownFault)
}

func FuzzParseFault(f *testing.F) {
	for _, seed := range append(FaultNames(), "spur:150MHz:+3dB", "wrong-tdd:20") {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if fault, err := ParseFault(text); err == nil {
			again, err := ParseFault(fault.String())
			require.NoError(t, err)
			assert.Equal(t, fault.level, again.level)
		}
	})
}
