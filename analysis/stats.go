package analysis

import (
	"math"

	"psdbench/masks"
	"psdbench/units"
)

// MaxLooks is how often a point may be measured in one run. The confidence bounds allow for that many.
const MaxLooks = 32

// A reading of a noise-like signal is the mean of n = RBW·T independent exponential samples,
// so it is gamma-distributed with shape n. A shape of zero stands for "unknown" throughout.

// deviation returns the standard deviation of a reading, 4.34/√n dB.
func deviation(shape float64) units.DB {
	if shape == 0 {
		return 0
	}
	return units.DB(10 / math.Ln10 / math.Sqrt(shape))
}

// bounds returns how far the true level may lie above and below a reading, at z normal
// deviations. It uses the Wilson–Hilferty quantile (1 − 1/9n ± z/3√n)³, which errs on the
// wide side in both far tails.
func bounds(shape, z float64) (above, below units.DB) {
	if shape == 0 || z == 0 {
		return 0, 0
	}
	shape = max(shape, 1)
	centre, spread := 1-1/(9*shape), z/(3*math.Sqrt(shape))
	return -3 * units.Decibels(max(centre-spread, 0)), 3 * units.Decibels(centre+spread)
}

// deviationsFor returns the z at which one wrong decision anywhere in a run has a probability of at
// most 1 − confidence. It shares that probability equally (Bonferroni) among MaxLooks looks at
// each point of the finest grid that a run uses.
func deviationsFor(confidence float64, checks []masks.Check) float64 {
	points := 0.0
	for i := range checks {
		points++
		if c := &checks[i]; c.MBW > 0 {
			points += float64(rangesOf(c).width() / c.RBW * FinestGrid)
		}
	}
	return math.Sqrt2 * math.Erfcinv(2*(1-confidence)/(max(points, 1)*MaxLooks))
}

// scallop returns how much lower than a centred reading a swept RMS detector can show a
// carrier, which is worst when the carrier lies on the edge between two points: the mean of
// the Gaussian filter exp(−4·ln2·x²) over x = 0 … step/RBW.
func scallop(step, rbw units.Hz) units.DB {
	x := 2 * math.Sqrt(math.Ln2) * float64(step/rbw)
	if x <= 0 {
		return 0
	}
	return -units.Decibels(math.SqrtPi / 2 * math.Erf(x) / x)
}
