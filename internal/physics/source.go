package physics

import (
	"math"
	"math/rand/v2"
	"sync"
)

const (
	pulseTaps   = 64
	pulsePhases = 512
)

// pulses holds a Blackman-windowed sinc at each fraction of its own sample period.
var pulses = sync.OnceValue(func() *[pulsePhases][pulseTaps]float64 {
	var table [pulsePhases][pulseTaps]float64
	for p := range table {
		for j := range pulseTaps {
			x := math.Pi * (float64(j-pulseTaps/2+1) - (float64(p)+0.5)/pulsePhases)
			table[p][j] = math.Sin(x) / x * (0.42 + 0.5*math.Cos(2*x/pulseTaps) + 0.08*math.Cos(4*x/pulseTaps))
		}
	}
	return &table
})

// source makes an emission in time: a carrier, or complex noise that is drawn at the rate of the
// emission's width, smoothed by a sinc pulse, and moved up to its centre.
type source struct {
	centre, width float64
	// volts is the RMS value.
	volts  float64
	random *rand.Rand
	// noise holds the values around the one at index.
	noise [pulseTaps]complex128
	index int64
}

func newSource(e emission, ohms float64, random *rand.Rand) *source {
	return &source{
		centre: float64(middle(e.span)), width: float64(e.span.Width()),
		volts: math.Sqrt(e.power * 1e-3 * ohms), random: random, index: -pulseTaps,
	}
}

// at returns the voltage at time t, which is not negative and never falls from call to call.
func (s *source) at(t float64) float64 {
	_, turn := math.Modf(s.centre * t)
	sin, cos := math.Sincos(2 * math.Pi * turn)
	if s.width == 0 {
		return math.Sqrt2 * s.volts * cos
	}
	whole, fraction := math.Modf(t * s.width)
	for s.index = max(s.index, int64(whole)-pulseTaps); s.index < int64(whole); s.index++ {
		copy(s.noise[:], s.noise[1:])
		s.noise[pulseTaps-1] = complex(s.random.NormFloat64(), s.random.NormFloat64())
	}
	var i, q float64
	for j, tap := range &pulses()[int(fraction*pulsePhases)] {
		i += tap * real(s.noise[j])
		q += tap * imag(s.noise[j])
	}
	return s.volts * (i*cos - q*sin)
}
