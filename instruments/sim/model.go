package sim

import (
	"math"
	"strings"
	"time"

	"psdbench/internal/physics"
)

// model is the fixed data of one analyzer. It is written from the makers' documents, and
// shares nothing with the drivers, so that a mistake in either shows.
type model struct {
	// name is also that of the model's driver.
	name                     string
	maker, product, firmware string
	receiver                 physics.Receiver
	style                    style

	highest, minSpan     float64
	minPoints, maxPoints float64
	minRBW, maxRBW       float64
	maxVBW               float64
	// snap returns the bandwidth that the model takes when it is asked for another.
	snap                            func(float64) float64
	maxAttenuation, attenuationStep float64
	minSweepTime, maxSweepTime      float64
	// sweepFactor is k in the shortest sweep time, k·span/RBW².
	sweepFactor float64
	setupTime   time.Duration
	// asciiBlock and asciiComma say that an ASCII trace has a block header, or ends in a comma.
	asciiBlock, asciiComma bool
	// blockDigits is the least number of digits in a block's length.
	blockDigits int

	// preset changes what *RST gives on this model, and dialect adds its commands.
	preset  func(*state)
	dialect func(*analyzer)
}

var models = []model{n9020a, fsv3004, fsw26, fpl1003, ssa3032x, dsa815, rsa3045}

// Models lists the analyzers that can be simulated, by the names of their drivers. The first is the default.
func Models() []string {
	names := make([]string, len(models))
	for i, m := range models {
		names[i] = m.name
	}
	return names
}

// findModel takes a driver's name or a product's.
func findModel(name string) (model, bool) {
	for _, m := range models {
		if name == "" || strings.EqualFold(name, m.name) || strings.EqualFold(name, m.product) {
			return m, true
		}
	}
	return model{}, false
}

// nearest returns a snap to the nearest of some values in each decade, on a logarithmic scale.
func nearest(mantissas ...float64) func(float64) float64 {
	return func(v float64) float64 {
		decade := math.Pow10(int(math.Floor(math.Log10(v))))
		best := 10 * decade
		for _, m := range mantissas {
			if math.Abs(math.Log(m*decade/v)) < math.Abs(math.Log(best/v)) {
				best = math.Round(m*decade*10) / 10
			}
		}
		return best
	}
}

// downTo1310 snaps down to a 1-3-10 value.
func downTo1310(v float64) float64 {
	decade := math.Pow10(int(math.Floor(math.Log10(v) + 1e-9)))
	if v >= 3*decade {
		return 3 * decade
	}
	return decade
}
