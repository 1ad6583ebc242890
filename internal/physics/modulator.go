package physics

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
)

// The IFFT runs at twice the profile's own rate, and a short kernel reads the symbol between its
// samples. The tones are divided by the kernel's response first, so that the result is their exact
// sum at any instant, to 1 part in 10⁶: the recording's sample rate need not suit the tone spacing.
const (
	oversampling = 2
	kernelTaps   = 8
	kernelPhases = 1024
)

// kernel is the "exponential of semicircle" of Barnett, Magland and af Klinteberg (2019), at x samples from its centre.
func kernel(x float64) float64 {
	return math.Exp(2.3 * kernelTaps * (math.Sqrt(max(0, 1-square(2*x/kernelTaps))) - 1))
}

// modulator turns random data into DMT symbols, in volts.
type modulator struct {
	shape *symbol
	rate  float64
	ifft  *fourier.FFT
	// response is the kernel's gain at each tone.
	response []float64
	taps     [kernelPhases + 1][kernelTaps]float64

	points []complex128
	// cycle is one period of the IFFT's output, and then its first samples again.
	cycle []float64
}

func newModulator(shape *symbol, rate float64) *modulator {
	size := 2 * oversampling * shape.tones
	m := &modulator{
		shape: shape, rate: rate, ifft: fourier.NewFFT(size), response: make([]float64, shape.tones),
		points: make([]complex128, size/2+1), cycle: make([]float64, size+kernelTaps),
	}
	for p := range m.taps {
		for j := range kernelTaps {
			m.taps[p][j] = kernel(float64(j-kernelTaps/2+1) - float64(p)/kernelPhases)
		}
	}
	const step = 1.0 / 8
	for x := -kernelTaps / 2.0; x <= kernelTaps/2; x += step {
		weight := kernel(x) * step
		for k := range m.response {
			m.response[k] += weight * math.Cos(2*math.Pi*float64(k)*x/float64(size))
		}
	}
	return m
}

// amplitudes returns the IFFT's input for a constellation point of unit power on each tone. A tone of
// density S carries S·Δf, less what the window's edges take. Tones near the Nyquist frequency and
// above it are left out, as by an ideal anti-aliasing filter.
func (m *modulator) amplitudes(level func(tone int) float64, ohms float64) []float64 {
	amplitudes := make([]float64, min(m.shape.tones, int(m.rate/2/m.shape.spacing)+1))
	for k := range amplitudes {
		watts := level(k) * 1e-3 * m.shape.spacing * m.shape.period / m.shape.energy()
		amplitudes[k] = math.Sqrt(watts*ohms/2) / m.response[k]
	}
	return amplitudes
}

// add overlaps one symbol of random 256-QAM points with out. The symbol's period begins
// start seconds after out[0], and its window reaches half an edge beyond each end of the period.
func (m *modulator) add(out []float64, start float64, amplitudes []float64, data *rand.Rand) {
	unit := 1 / math.Sqrt(170) // The mean of I² + Q² over the odd numbers from −15 to 15.
	clear(m.points)
	for k, amplitude := range amplitudes {
		bits := data.Uint32()
		m.points[k] = complex(amplitude*unit*(2*float64(bits&15)-15), amplitude*unit*(2*float64(bits>>4&15)-15))
	}
	size := m.ifft.Len()
	m.ifft.Sequence(m.cycle[:size], m.points)
	copy(m.cycle[size:], m.cycle)

	shape := m.shape
	prefix := shape.period - 1/shape.spacing
	first := max(0, int(math.Ceil((start-shape.edge/2)*m.rate)))
	for i := first; float64(i) < (start+shape.period+shape.edge/2)*m.rate; i++ {
		t := float64(i)/m.rate - start
		// The prefix is the end of the cycle, so reading the cycle round and round makes it.
		position := ((t-prefix)*shape.spacing+1)*float64(size) - (kernelTaps/2 - 1)
		whole := int(position)
		phase := (position - float64(whole)) * kernelPhases
		below, above := &m.taps[int(phase)], &m.taps[int(phase)+1]
		near := (*[kernelTaps]float64)(m.cycle[whole%size:])
		var low, high float64
		for j, x := range near {
			low += below[j] * x
			high += above[j] * x
		}
		out[i] += (low + (high-low)*(phase-math.Floor(phase))) * shape.window(t, shape.period)
	}
}

// window returns the raised-cosine window of a stretch of the given length, t seconds after its start.
func (s *symbol) window(t, length float64) float64 {
	inside := min(t, length-t) / s.edge
	switch {
	case inside >= 0.5:
		return 1
	case inside <= -0.5:
		return 0
	}
	return (1 + math.Sin(math.Pi*inside)) / 2
}

// biquad is one second-order section of a recursive filter.
type biquad struct{ b0, b1, a1, a2, z1, z2 float64 }

// digitalFilter is a bandPass made by the bilinear transform.
type digitalFilter struct {
	sections []biquad
	// warped is the analogue filter that has the same gain at warp(f).
	warped bandPass
	rate   float64
}

func newDigitalFilter(analogue bandPass, rate float64) *digitalFilter {
	d := &digitalFilter{rate: rate}
	if analogue == (bandPass{}) {
		return d
	}
	// A corner cannot lie at the Nyquist frequency or above it.
	d.warped = bandPass{low: d.warp(min(analogue.low, 0.45*rate)), high: d.warp(min(analogue.high, 0.499*rate))}
	for pair := range 4 {
		damping := 2 * math.Sin(math.Pi*float64(2*pair+1)/16)
		for i, k := range []float64{d.warped.low / rate, d.warped.high / rate} {
			norm := 1 / (1 + damping*k + k*k)
			section := biquad{b0: norm, b1: -2 * norm, a1: 2 * (k*k - 1) * norm, a2: (1 - damping*k + k*k) * norm}
			if i == 1 {
				section.b0, section.b1 = k*k*norm, 2*k*k*norm
			}
			d.sections = append(d.sections, section)
		}
	}
	return d
}

func (d *digitalFilter) warp(f float64) float64 { return d.rate * math.Tan(math.Pi*f/d.rate) }

// gain returns |H(f)|².
func (d *digitalFilter) gain(f float64) float64 { return d.warped.gain(d.warp(f)) }

func (d *digitalFilter) apply(x []float64) {
	for i := range d.sections {
		s := d.sections[i]
		for j, in := range x {
			out := s.b0*in + s.z1
			s.z1, s.z2 = s.b1*in-s.a1*out+s.z2, s.b0*in-s.a2*out
			x[j] = out
		}
		d.sections[i] = s
	}
}
