package physics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"psdbench/units"
)

const (
	// distortionBins divide the band. Distortion products are smooth, so few will do.
	distortionBins = 128
	// secondOverThird is how far the second-order intercept lies above the third-order one.
	secondOverThird units.DB = 35
)

// drive is the signal at the analyzer's input during one period.
type drive struct {
	power float64
	// second and third are the densities of the square and the cube of that signal, less the
	// parts that follow the signal itself. Each integrates to one, over bins of this width from 0 Hz.
	second, third []float64
	bin           float64
}

// inputGain returns the power ratio from the line to the analyzer's attenuator. AC coupling is a
// second-order high-pass that is 0.05 dB down at its corner, and 3 dB down at a third of it.
func (s *Scene) inputGain(f float64, corner units.Hz) float64 {
	gain := 1 / s.pathLoss(units.Hz(f)).Ratio()
	if corner > 0 {
		gain /= 1 + square(square(float64(corner)/3/max(f, 1)))
	}
	if math.IsNaN(gain) {
		return 0
	}
	return gain
}

func (s *Scene) drives(l *line, corner units.Hz) []drive {
	const remembered = 8
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.drives[corner] == nil {
		if len(l.drives) == remembered {
			clear(l.drives)
		}
		for i := range l.signals {
			l.drives[corner] = append(l.drives[corner], s.newDrive(&l.signals[i], corner))
		}
	}
	return l.drives[corner]
}

func (s *Scene) newDrive(sig *signal, corner units.Hz) drive {
	const toneDepth = 3 // the grid with one cell a tone
	d := drive{bin: s.shape.cell() * float64(s.shape.cells()) / distortionBins}
	// Two-sided, with 0 Hz in the middle.
	powers := make([]float64, 2*distortionBins+1)
	add := func(f, power float64) {
		power *= s.inputGain(f, corner)
		d.power += power
		if bin := int(f/d.bin + 0.5); bin <= distortionBins {
			powers[distortionBins+bin] += power / 2
			powers[distortionBins-bin] += power / 2
		}
	}
	for k, density := range sig.grids[toneDepth] {
		add((float64(k)+0.5)*s.shape.spacing, density*s.shape.spacing)
	}
	for _, e := range sig.emissions {
		add(float64(middle(e.span)), e.power)
	}
	if sum := floats.Sum(powers); sum > 0 {
		floats.Scale(1/sum, powers)
	}
	oneSided := func(twoSided []float64) []float64 {
		density := slices.Clone(twoSided[len(twoSided)/2:])
		floats.Scale(2/d.bin, density)
		return density
	}
	squared := convolve(powers, powers)
	d.second, d.third = oneSided(squared), oneSided(convolve(squared, powers))
	return d
}

func convolve(a, b []float64) []float64 {
	sum := make([]float64, len(a)+len(b)-1)
	for i, x := range b {
		floats.AddScaled(sum[i:i+len(a)], x, a)
	}
	return sum
}

// mixer is what the analyzer's first mixer does to one period's signal, referred to the input.
type mixer struct {
	*drive
	// gain is under one by the compression.
	gain                    float64
	secondPower, thirdPower float64
	overloaded              bool
}

// newMixer applies the intercept points to a Gaussian signal. With P the power at the mixer,
// the second-order products sum to P²/SOI and the third-order ones to (8/3)·P³/TOI².
func newMixer(d *drive, r Receiver, attenuation units.DB) mixer {
	power, toi := d.power/attenuation.Ratio(), r.TOI.Milliwatts()
	return mixer{
		drive:       d,
		gain:        1 / (1 + (units.DB(1).Ratio()-1)*power/r.P1dB.Milliwatts()),
		secondPower: d.power * power / (toi * secondOverThird.Ratio()),
		thirdPower:  d.power * square(power/toi) * 8 / 3,
		overloaded:  power > r.OverloadAt.Milliwatts(),
	}
}

// distortion returns the density of the products at f.
func (m *mixer) distortion(f float64) float64 {
	position := f / m.bin
	at := func(density []float64) float64 {
		if position >= float64(len(density)-1) {
			return 0
		}
		i := int(position)
		return density[i] + (position-float64(i))*(density[i+1]-density[i])
	}
	return m.secondPower*at(m.second) + m.thirdPower*at(m.third)
}

// noiseRise is the analyzer's noise at f over its nominal floor: 10 dB at DC and 0.4 dB at 1 MHz.
func noiseRise(f float64) float64 { return 1 + 9/(1+f/10e3) }
