package units_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/units"
)

func TestParseHz(t *testing.T) {
	for text, want := range map[string]units.Hz{
		"7100000": 7.1e6, "7.1MHz": 7.1e6, " 7100 kHz ": 7.1e6, "17.7 mhz": 17_700_000, "1e3": 1000, "10k": 1e4, "5351.5\u00a0kHz": 5_351_500,
	} {
		got, err := units.ParseHz(text)
		require.NoError(t, err, text)
		assert.Zero(t, want-got, text)
	}
	for _, text := range []string{"", "MHz", "-1", "NaN", "7,1 MHz", "7 dB", "1e999", "0x10"} {
		_, err := units.ParseHz(text)
		assert.Error(t, err, text)
	}
}

func TestParseDB(t *testing.T) {
	for text, want := range map[string]units.DB{"10": 10, "-0.5dB": -0.5, "+3 db": 3} {
		got, err := units.ParseDB(text)
		require.NoError(t, err, text)
		assert.Zero(t, want-got, text)
	}
	for _, text := range []string{"", "dB", "NaN", "inf", "1e999", "0,5", "3 dBm"} {
		_, err := units.ParseDB(text)
		assert.Error(t, err, text)
	}
}

func TestParseMetres(t *testing.T) {
	got, err := units.ParseMetres("1000 ft")
	require.NoError(t, err)
	assert.Equal(t, "304.8 m", got.String())
	_, err = units.ParseMetres("100")
	assert.ErrorContains(t, err, "unit is missing")
}

func TestPrinting(t *testing.T) {
	assert.Equal(t, "0 Hz", units.Hz(0).String())
	assert.Equal(t, "100 kHz to 6.9345 MHz", units.Span{From: 1e5, To: 6_934_500.2}.String())
}

func TestDecibels(t *testing.T) {
	assert.InDelta(t, 100, units.DB(20).Ratio(), 1e-12)
	assert.InDelta(t, 3.0103, float64(units.Decibels(2)), 1e-4)
}

func FuzzParseHz(f *testing.F) {
	f.Add("7.1 MHz")
	f.Add("1e308GHz")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := units.ParseHz(text); err == nil {
			assert.True(t, got >= 0 && !math.IsInf(float64(got), 0))
		}
	})
}
