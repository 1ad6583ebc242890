package analysis_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

const (
	kHz = units.KHz
	mHz = units.MHz
)

type shape func(units.Hz) float64

func build(t testing.TB, line masks.Line) *masks.Spec {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	return spec
}

// quiet is a 106a transmitter that passes: flat at −78 dBm/Hz in the band, and −130 outside it.
func quiet(f units.Hz) float64 {
	if f > 2.2*mHz && f < 105*mHz {
		return -78
	}
	return -130
}

// with returns base, set to level from one frequency to another.
func with(base shape, from, to units.Hz, level float64) shape {
	return func(f units.Hz) float64 {
		if f >= from && f <= to {
			return level
		}
		return base(f)
	}
}

// trace samples a PSD in dBm/Hz.
func trace(from, to, step, rbw units.Hz, psd shape) analysis.Capture {
	c := analysis.Capture{RBW: rbw, Density: true}
	for i := range int(math.Round(float64((to-from)/step))) + 1 {
		f := from + step*units.Hz(i)
		c.Freq, c.Level = append(c.Freq, f), append(c.Level, units.DBm(psd(f)))
	}
	return c
}

// everything covers all of a 106 MHz profile's checks.
func everything(psd shape) []analysis.Capture {
	return []analysis.Capture{trace(3*kHz, 21*kHz, kHz, kHz, psd), trace(10*kHz, 301*mHz, 10*kHz, 10*kHz, psd)}
}

func judge(t testing.TB, spec *masks.Spec, opts analysis.Options, captures ...analysis.Capture) *analysis.Result {
	t.Helper()
	result, err := analysis.Judge(spec, captures, opts)
	require.NoError(t, err)
	return result
}

// checkAt returns the result of the check of one kind whose range holds f.
func checkAt(t testing.TB, r *analysis.Result, kind masks.Kind, f units.Hz) analysis.CheckResult {
	t.Helper()
	for _, c := range r.Checks {
		if c.Kind == kind && c.Contains(f) {
			return c
		}
	}
	require.FailNow(t, "no such check", "%s at %v", kind, f)
	return analysis.CheckResult{}
}

func linear(db float64) float64 { return math.Pow(10, db/10) }

func decibels(ratio float64) float64 { return 10 * math.Log10(ratio) }
