package physics

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"psdbench/masks"
	"psdbench/units"
)

// digitizerNoise is in every sample of a recording, the gaps included.
const digitizerNoise units.DBmPerHz = -150

// Recording says how to record the line's voltage at the U interface.
type Recording struct {
	Rate    units.Hz
	Samples int64
	// Start is the time of the first sample within the frame, from the start of the downstream burst.
	Start float64
	// Seed fixes the data. The transmitter under test sends the same run of symbols however they are spaced.
	Seed uint64
	// Quiet is the number of symbol positions that it leaves empty at the end of each of its bursts.
	Quiet int
	// Continuous makes it send without a pause, as in a test mode, with no far end.
	Continuous bool
}

// slot is one symbol position of the frame, and one end's signal in it.
type slot struct {
	start      float64
	amplitudes []float64
	data       *rand.Rand
}

// hiss is the part of a transmitter's signal that is not its tones.
type hiss struct {
	burst   masks.Burst
	floor   float64
	sources []*source
}

// recorder is one recording in progress.
type recorder struct {
	Recording
	shape     *symbol
	ohms      float64
	modulator *modulator
	filter    *digitalFilter
	noise     *rand.Rand
	// frame is the time after which slots repeat.
	frame  float64
	slots  []slot
	hisses []hiss
}

// Volts returns the RMS voltage on the line during its strongest burst.
func (s *Scene) Volts() float64 {
	strongest := 0.0
	for _, sig := range s.line.Load().signals {
		power := 0.0
		for _, density := range sig.grids[0] {
			power += density * s.shape.cell()
		}
		for _, e := range sig.emissions {
			power += e.power
		}
		strongest = max(strongest, power)
	}
	return math.Sqrt(strongest * 1e-3 * float64(s.spec.Profile.Termination))
}

// Record runs the transmitters in time, and hands the line's voltage to write piece by piece.
// Each piece is valid only during the call.
func (s *Scene) Record(ctx context.Context, settings Recording, write func([]float64) error) error {
	r, err := s.newRecorder(settings)
	if err != nil {
		return err
	}
	const piece = 64 << 10
	rate := float64(r.Rate)
	// The buffer has room for the whole of a symbol that begins in the piece.
	buffer := make([]float64, piece+int((r.shape.period+r.shape.edge)*rate)+2)
	// A frame early, for the symbols that the start of the recording cuts.
	next, frames := 0, math.Floor(r.Start/r.frame)-1
	for first := int64(0); first < r.Samples; first += piece {
		out, now := buffer[:min(piece, r.Samples-first)], r.Start+float64(first)/rate
		for len(r.slots) > 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			start := frames*r.frame + r.slots[next].start - now
			if (start-r.shape.edge/2)*rate >= float64(len(out)) {
				break
			}
			if start+r.shape.period > 0 {
				r.modulator.add(buffer, start, r.slots[next].amplitudes, r.slots[next].data)
			}
			if next++; next == len(r.slots) {
				next, frames = 0, frames+1
			}
		}
		r.filter.apply(out)
		r.addHiss(out, first)
		if err := write(out); err != nil {
			return err
		}
		clear(buffer[copy(buffer, buffer[piece:]):])
	}
	return nil
}

func (s *Scene) newRecorder(settings Recording) (*recorder, error) {
	const slowest, fastest = units.MHz, 20 * units.GHz
	if !(settings.Rate >= slowest && settings.Rate <= fastest) {
		return nil, fmt.Errorf("a sample rate of %s is not within %s to %s", settings.Rate, slowest, fastest)
	}
	rate := float64(settings.Rate)
	stream := func(n uint64) *rand.Rand { return rand.New(rand.NewPCG(settings.Seed, n)) }
	r := &recorder{
		Recording: settings, shape: s.shape, ohms: float64(s.spec.Profile.Termination), frame: s.frame.Period,
		modulator: newModulator(s.shape, rate), filter: newDigitalFilter(s.near("").filter, rate), noise: stream(0),
	}
	periods := s.periods
	if r.Continuous = r.Continuous || r.frame == 0; r.Continuous {
		r.frame = s.shape.period
		periods = []period{{burst: masks.Burst{Length: r.frame, Symbols: 1}, near: s.near("")}}
	}
	nearData, farData, cableGain := stream(1), stream(2), s.line.Load().cableGain
	for _, p := range periods {
		var near, far []float64
		if p.near != nil {
			if r.Quiet < 0 || r.Quiet >= p.burst.Symbols {
				return nil, fmt.Errorf("%d quiet symbols do not fit: the transmitter can leave out 0 to %d of a burst", r.Quiet, p.burst.Symbols-1)
			}
			near = r.modulator.amplitudes(func(k int) float64 { return p.near.level(k) * r.equaliser(p.near, k) }, r.ohms)
			r.hisses = append(r.hisses, r.newHiss(p))
		}
		if p.far != nil {
			far = r.modulator.amplitudes(func(k int) float64 { return p.far.level(k) * cableGain[k] }, r.ohms)
		}
		for i := range p.burst.Symbols {
			start := p.burst.Start + float64(i)*s.shape.period
			if near != nil && i < p.burst.Symbols-r.Quiet {
				r.slots = append(r.slots, slot{start, near, nearData})
			}
			if far != nil {
				r.slots = append(r.slots, slot{start, far, farData})
			}
		}
	}
	return r, nil
}

// equaliser undoes, at a tone, what the bilinear transform has changed in the transmit filter.
func (r *recorder) equaliser(t *transmitter, tone int) float64 {
	if t.level(tone) == 0 {
		return 0
	}
	f := float64(tone) * r.shape.spacing
	return min(2, t.filter.gain(f)/r.filter.gain(f))
}

func (r *recorder) newHiss(p period) hiss {
	h := hiss{burst: p.burst, floor: r.whiteVolts(p.near.floor)}
	h.burst.Length -= float64(r.Quiet) * r.shape.period
	for _, e := range p.near.emissions {
		if e.span.To < r.Rate/2 {
			h.sources = append(h.sources, newSource(e, r.ohms, r.noise))
		}
	}
	return h
}

// whiteVolts returns the RMS voltage of a density that reaches to the Nyquist frequency.
func (r *recorder) whiteVolts(density float64) float64 {
	return math.Sqrt(density * 1e-3 * r.ohms * float64(r.Rate) / 2)
}

func (r *recorder) addHiss(out []float64, first int64) {
	digitizer := r.whiteVolts(digitizerNoise.MilliwattsPerHz())
	for i := range out {
		t := float64(first+int64(i)) / float64(r.Rate)
		variance := square(digitizer)
		for _, h := range r.hisses {
			on := 1.0
			if !r.Continuous {
				since := r.Start + t - h.burst.Start + r.shape.edge
				on = r.shape.window(since-math.Floor(since/r.frame)*r.frame-r.shape.edge, h.burst.Length)
			}
			variance += square(on * h.floor)
			for _, s := range h.sources {
				if on > 0 {
					out[i] += on * s.at(t)
				}
			}
		}
		out[i] += math.Sqrt(variance) * r.noise.NormFloat64()
	}
}
