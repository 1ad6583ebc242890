package waveform

import (
	"math"

	"psdbench/masks"
)

// side is a transmission period of the TDD frame.
type side int

const (
	downstream side = iota
	upstream
	neither
)

func (s side) String() string { return [...]string{"downstream", "upstream", "neither"}[s] }

const (
	// slack is how many symbols a burst may lie from its place. The gap after the downstream
	// burst depends on the loop, and is within 0.2 of half a symbol.
	slack = 0.27
	// framesPerFit is few enough that the digitizer's clock cannot drift from the line's within them.
	framesPerFit = 8
)

// framer sorts bursts into the two periods of the frame, by their timing alone.
type framer struct {
	frame masks.Frame
	// own is the period that wins where the timing fits either.
	own side
}

func (f framer) window(s side) masks.Burst {
	if s == upstream {
		return f.frame.Upstream
	}
	return f.frame.Downstream
}

// place returns the period in which a burst lies on whole symbol positions, if a frame
// starts at phase, and whether it fills that period.
func (f framer) place(b burst, phase float64) (s side, full bool) {
	for _, s := range []side{downstream, upstream} {
		w, symbol := f.window(s), f.frame.Symbol
		since := b.start - phase - w.Start + slack*symbol
		from := (since-math.Floor(since/f.frame.Period)*f.frame.Period)/symbol - slack
		to := from + b.length()/symbol
		onGrid := func(x float64) bool { return math.Abs(x-math.Round(x)) <= slack }
		if to <= float64(w.Symbols)+slack && (b.cutStart || onGrid(from)) && (b.cutEnd || onGrid(to)) {
			return s, to-from > float64(w.Symbols)-2*slack
		}
	}
	return neither, false
}

// score is the time that fits. A burst that fills its period counts double, and the
// louder bursts in the transmitter's own period break a tie.
func (f framer) score(bursts []burst, phase, loudest float64) (score float64) {
	for _, b := range bursts {
		s, full := f.place(b, phase)
		if s == neither {
			continue
		}
		score += b.length()
		if full {
			score += b.length()
		}
		if s == f.own {
			score += b.length() * b.power / loudest / 100
		}
	}
	return score
}

// sort returns the bursts of each side. It finds the frame's phase afresh every few
// frames, by trying each burst's edges as those of each period.
func (f framer) sort(bursts []burst) (sorted [3][]burst) {
	loudest, previous := 0.0, 0.0
	for _, b := range bursts {
		loudest = max(loudest, b.power)
	}
	for from := 0; from < len(bursts); {
		to := from + 1
		for to < len(bursts) && bursts[to].start < bursts[from].start+framesPerFit*f.frame.Period {
			to++
		}
		// A few bursts from before steady the fit where only a scrap of the recording is left.
		context := bursts[max(0, from-4):to]
		phase, best := previous, 0.0
		if from > 0 {
			best = f.score(context, previous, loudest)
		}
		for _, b := range bursts[from:to] {
			for _, w := range []masks.Burst{f.frame.Downstream, f.frame.Upstream} {
				for _, candidate := range []float64{b.start - w.Start, b.end - w.Start - w.Length} {
					if score := f.score(context, candidate, loudest); score > best {
						phase, best = candidate, score
					}
				}
			}
		}
		for _, b := range bursts[from:to] {
			s, _ := f.place(b, phase)
			sorted[s] = append(sorted[s], b)
		}
		from, previous = to, phase
	}
	return sorted
}

func totalTime(bursts []burst) (total float64) {
	for _, b := range bursts {
		total += b.length()
	}
	return total
}

func meanPower(bursts []burst) (power float64) {
	for _, b := range bursts {
		power += b.power * b.length()
	}
	return power / totalTime(bursts)
}
