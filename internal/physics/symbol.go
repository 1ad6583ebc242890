package physics

import (
	"math"
	"slices"

	"psdbench/masks"
)

const (
	// cellsPerTone is the density of the grid on which spectra are held. A symbol's spectrum
	// ripples at most once a tone, so that eight cells lose nothing.
	cellsPerTone = 8
	// reach is how many tones away a tone's side lobes are followed. All that lies beyond
	// is 90 dB under the band, and so under the DAC's noise.
	reach = 192
)

// symbol is the shape of a DMT symbol: 2N samples, a cyclic prefix, and raised-cosine
// edges of β samples that overlap the neighbours' (G.9701 10.4.4).
type symbol struct {
	spacing float64
	tones   int
	// period is the time from one symbol to the next, and edge that of the window's rise.
	period, edge float64
	// lobes[p][j] is the density that a tone of unit level makes p/cellsPerTone + reach − j tones above itself.
	lobes [cellsPerTone][2*reach + 1]float64
	// envelope[d] is the side lobe d tones away, with its ripple averaged out.
	envelope [reach + 1]float64
}

func newSymbol(spec *masks.Spec) *symbol {
	profile := spec.Profile
	// ADSL2plus leaves the window to the vendor: ours takes half of the prefix.
	window := slices.Max(append([]int{0}, profile.Windows...))
	if window == 0 {
		window = profile.Tones / 16
	}
	rate := 2 * float64(profile.Tones) * float64(profile.ToneSpacing)
	s := &symbol{
		spacing: float64(profile.ToneSpacing),
		tones:   profile.Tones,
		period:  float64(2*profile.Tones+spec.Frame.CyclicPrefix) / rate,
		edge:    float64(window) / rate,
	}
	for p := range s.lobes {
		for j := range s.lobes[p] {
			s.lobes[p][j] = s.lobe(float64(p)/cellsPerTone + float64(reach-j))
		}
	}
	s.envelope[0] = s.lobe(0)
	for d := 1; d <= reach; d++ {
		offset := float64(d) * s.spacing
		x := 2 * offset * s.edge
		rolloff := rollOff(x)
		if x > 2 {
			rolloff = 1 / (x*x - 1)
		}
		s.envelope[d] = s.envelope[0] * square(rolloff/(math.Pi*offset*s.period)) / 2
	}
	return s
}

// lobe returns |W(f)|² at so many tones from the carrier, scaled so that a flat band of
// tones of unit level has unit mean density. With T the period and Tβ the edge,
//
//	W(f) = T · sinc(f·T) · cos(π·f·Tβ) / (1 − (2·f·Tβ)²),   ∫|W|² df = T − Tβ/4.
func (s *symbol) lobe(tones float64) float64 {
	f := tones * s.spacing
	w := s.period * rollOff(2*f*s.edge)
	if x := math.Pi * f * s.period; x != 0 {
		w *= math.Sin(x) / x
	}
	return w * w * s.spacing / s.energy()
}

// energy returns the integral of the window's square.
func (s *symbol) energy() float64 { return s.period - s.edge/4 }

// cell returns the spacing of the grid.
func (s *symbol) cell() float64 { return s.spacing / cellsPerTone }

// cells returns the length of a grid that holds every tone with its side lobes.
func (s *symbol) cells() int { return (s.tones + reach) * cellsPerTone }

func rollOff(x float64) float64 {
	if math.Abs(x*x-1) < 1e-6 {
		return math.Pi / 4
	}
	return math.Cos(math.Pi*x/2) / (1 - x*x)
}

func square(x float64) float64 { return x * x }

// bandPass is a transmit filter: Butterworth high- and low-pass sections of the eighth
// order. The zero value passes everything.
type bandPass struct{ low, high float64 }

// gain returns |H(f)|².
func (b bandPass) gain(f float64) float64 {
	if b == (bandPass{}) {
		return 1
	}
	sixteenth := func(x float64) float64 { return square(square(square(square(x)))) }
	return 1 / (1 + sixteenth(b.low/max(f, 1))) / (1 + sixteenth(f/b.high))
}
