package physics

import (
	"math"

	"psdbench/masks"
)

// triggers returns the times in the frame at which the sweep's trigger fires. Drives are
// the periods' powers at the analyzer's input.
func (s *Scene) triggers(sweep Sweep, drives []drive) ([]float64, error) {
	var times []float64
	switch {
	case s.noTrigger || s.frame.Period == 0:
	case sweep.Trigger == External:
		times = []float64{0}
	case sweep.Trigger == Burst:
		for i, p := range s.periods {
			if drives[i].power > sweep.TriggerLevel.Milliwatts() {
				times = append(times, p.burst.Start)
			}
		}
	}
	if len(times) == 0 {
		return nil, ErrNoTrigger
	}
	return times, nil
}

// duty returns a burst's share of the frame.
func (s *Scene) duty(b masks.Burst) float64 {
	if s.frame.Period == 0 {
		return 1
	}
	return b.Length / s.frame.Period
}

// share returns the mean, over a stretch of time, of a repeated burst's power at the output of the
// RBW filter, as a share of its steady level. A Gaussian filter's power envelope is a Gaussian of
// deviation √(ln 2 / 2)/(π·RBW), and a real one delays it by about 1/RBW: it has settled by 2/RBW.
func (s *Scene) share(b masks.Burst, start, length, rbw float64) float64 {
	frame := s.frame.Period
	sigma := math.Sqrt(math.Ln2/2) / (math.Pi * rbw)
	if frame == 0 || sigma > frame {
		return s.duty(b)
	}
	rest := math.Mod(length, frame)
	from := math.Mod(start-1/rbw-b.Start, frame)
	seen := 0.0
	for k := math.Floor((from - 8*sigma) / frame); k*frame < from+rest+8*sigma; k++ {
		seen += blur(k*frame, k*frame+b.Length, from, from+rest, sigma)
	}
	return (seen*rest + s.duty(b)*(length-rest)) / length
}

// gateShares returns each period's share of a gate that opens after every trigger, and how
// much longer the closed gates make the sweep.
func (s *Scene) gateShares(sweep Sweep, triggers []float64) (shares []float64, stretch float64) {
	shares = make([]float64, len(s.periods))
	for i, p := range s.periods {
		for _, trigger := range triggers {
			shares[i] += s.share(p.burst, trigger+sweep.GateDelay, sweep.GateLength, float64(sweep.RBW)) / float64(len(triggers))
		}
	}
	// A trigger that comes before the gate has closed is lost.
	frames := math.Ceil((sweep.GateDelay+sweep.GateLength)/s.frame.Period - 1e-9)
	return shares, max(1, frames*s.frame.Period/sweep.GateLength/float64(len(triggers)))
}
