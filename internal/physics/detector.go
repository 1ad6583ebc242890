package physics

import (
	"math"
	"math/rand/v2"
)

// part is the power at the RBW filter's output for a share of one point's time.
type part struct {
	share float64
	// noise fluctuates, and carrier does not.
	noise, carrier float64
}

// detector reduces the parts of one point to a reading.
type detector struct {
	kind Detector
	// looks is the number of independent values of the envelope in a point, RBW × dwell,
	// and smoothing the number that the video filter averages.
	looks, smoothing float64
	random           *rand.Rand
}

const (
	// logMean is e^−γ: the geometric mean of noise power over its mean, or −2.51 dB.
	logMean = 0.5614594835668851
	// voltageMean is the square of a Rayleigh envelope's mean over its mean square, or −1.05 dB.
	voltageMean = math.Pi / 4
	// glimpse is the least share of a point that a peak detector notices.
	glimpse = 1e-3
)

func (d detector) read(parts []part) float64 {
	switch d.kind {
	case Peak, NegativePeak:
		return d.extreme(parts)
	case Sample:
		u := d.random.Float64()
		for ; len(parts) > 1 && u >= parts[0].share; parts = parts[1:] {
			u -= parts[0].share
		}
		return parts[0].noise*d.mean(d.smoothing) + parts[0].carrier
	default:
		return d.average(parts)
	}
}

func (d detector) average(parts []part) float64 {
	luck, sum := d.mean(d.looks), 0.0
	switch d.kind {
	case LogAverage:
		for _, p := range parts {
			sum += p.share * math.Log(logMean*p.noise*luck+p.carrier)
		}
		return math.Exp(sum)
	case VoltageAverage:
		for _, p := range parts {
			sum += p.share * math.Sqrt(voltageMean*p.noise*luck+p.carrier)
		}
		return sum * sum
	default:
		for _, p := range parts {
			sum += p.share * (p.noise*luck + p.carrier)
		}
		return sum
	}
}

// extreme draws the greatest or the least of each part's exponentially distributed looks.
func (d detector) extreme(parts []part) float64 {
	highest, lowest := 0.0, math.Inf(1)
	for _, p := range parts {
		if p.share < glimpse {
			continue
		}
		least := d.random.ExpFloat64() / max(1, d.looks*p.share/d.smoothing)
		factor := least
		if d.kind == Peak {
			factor = -math.Log(-math.Expm1(-least))
		}
		level := p.noise*(1+(factor-1)/math.Sqrt(d.smoothing)) + p.carrier
		highest, lowest = max(highest, level), min(lowest, level)
	}
	if d.kind == Peak {
		return highest
	}
	return lowest
}

// mean draws the mean of n ≥ 1 exponential variables of mean one: a gamma variable
// of shape n, by the method of Marsaglia and Tsang, divided by n.
func (d detector) mean(n float64) float64 {
	shape := n - 1.0/3
	scale := 1 / math.Sqrt(9*shape)
	for {
		x := d.random.NormFloat64()
		v := 1 + scale*x
		if v <= 0 {
			continue
		}
		v *= v * v
		if u := d.random.Float64(); u < 1-0.0331*square(x*x) || math.Log(u) < x*x/2+shape*(1-v+math.Log(v)) {
			return shape * v / n
		}
	}
}
