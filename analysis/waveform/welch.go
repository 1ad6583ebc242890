package waveform

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"runtime"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/integrate/quad"

	"psdbench/analysis"
	"psdbench/analysis/waveform/internal/fft"
	"psdbench/units"
)

const (
	// windowENBW is the noise bandwidth of the window, in cycles over its length.
	windowENBW = 1.37878
	// finer is how far the resolution goes beyond a check's MBW if it can, so that the sum
	// over the MBW is a true rectangle and holds all of a carrier.
	finer = 3
	// usualSize is the longest transform that finer may ask for, and maxSize the longest of all.
	usualSize, maxSize = 1 << 20, 1 << 21
	// transformBudget is the sum of the sizes of the transforms that run at once. A point takes 26 bytes.
	transformBudget = 1 << 21
	// noSignal stands for a bin of digital silence, which has no level in dB.
	noSignal = -300
)

// window is sin(π/2 · sin²(πx)) for x from 0 to 1. Its side lobes fall by 18 dB an octave, and
// the squares of two that overlap by half add up to one: every sample then has the same weight,
// so that Parseval's theorem holds exactly and it does not matter where a burst falls.
func window(x float64) float64 {
	sin := math.Sin(math.Pi * x)
	return math.Sin(math.Pi / 2 * sin * sin)
}

// welch sums the energy spectra of half-overlapping segments of a gated signal.
type welch struct {
	source samples
	gate   gate
	top    float64
	// offset is taken from every sample, and the rest divided by unit, which keeps single precision in range.
	offset, unit float64
	// The recording is hops stretches of hop samples, and a segment is two of them padded to size.
	hop, size int
	hops      int64
}

func newWelch(source samples, wanted need, g gate, sv *survey) *welch {
	w := &welch{source: source, gate: g, top: wanted.top, offset: float64(float32(sv.mean)), unit: max(sv.deviation, 1e-18)}
	least := windowENBW * source.rate / wanted.resolution
	length := float64(min(powerOfTwo(finer*least), usualSize))
	if length < least {
		length = maxSize
	}
	// A short recording gets several shorter segments if they still resolve enough, since the first
	// and the last half segment count for less.
	count := float64(source.count)
	w.hops = int64(max(math.Ceil(2*count/length), min(6, math.Floor(2*count/least)), 2))
	w.hop = max(int(source.count/w.hops), fft.MinSize/2)
	w.hops = source.count / int64(w.hop)
	w.size = powerOfTwo(float64(2 * w.hop))
	return w
}

func powerOfTwo(atLeast float64) int {
	return 1 << bits.Len(uint(min(max(math.Ceil(atLeast), fft.MinSize), 1<<30))-1)
}

// resolution returns the noise bandwidth of one bin.
func (w *welch) resolution() float64 { return windowENBW * w.source.rate / float64(2*w.hop) }

// capture returns the one-sided density 2·Σ|X|²/(rate²·T), where T is the time for which the
// transmitter sent. That is the symbol rate times the mean ESD of a symbol. Watts is the power of a sample of one.
func (w *welch) capture(ctx context.Context, watts float64) (analysis.Capture, error) {
	rate := w.source.rate
	spacing := rate / float64(w.size)
	energy, err := w.sum(ctx, int(min(float64(w.size/2), w.top/spacing+3)))
	if err != nil {
		return analysis.Capture{}, err
	}
	sending := w.weightedTime(0)
	if !(sending > 0) {
		return analysis.Capture{}, errors.New("its only bursts lie at its very ends: record for longer")
	}
	rbw := units.Hz(w.resolution())
	c := analysis.Capture{
		Freq: make([]units.Hz, len(energy)), Level: make([]units.DBm, len(energy)),
		Density: true, RBW: rbw, ENBW: rbw, Detector: analysis.RMS, Dwell: sending,
	}
	toMilliwattsPerHz := 2 * w.unit * w.unit * watts * 1e3 / (rate * rate * sending)
	for i, e := range energy {
		c.Freq[i] = units.Hz(float64(i) * spacing)
		c.Level[i] = units.DBm(max(units.Decibels(e*toMilliwattsPerHz), noSignal))
	}
	return c, nil
}

// weightedTime returns the time that the bursts cover if each lasts at least shortest. It is weighted
// as the windows weigh it: by one, except in the first and the last hop, which only one window covers.
func (w *welch) weightedTime(shortest float64) float64 {
	hop, hops := float64(w.hop)/w.source.rate, float64(w.hops)
	ramp := func(x float64) float64 {
		return quad.Fixed(func(x float64) float64 { return math.Pow(window(x/2), 2) }, 0, x, 16, nil, 0)
	}
	upTo := func(t float64) float64 {
		switch x := min(max(t/hop, 0), hops); {
		case x < 1:
			return ramp(x)
		case x > hops-1:
			return hops - 1 - ramp(hops-x)
		default:
			return x - 0.5
		}
	}
	total, covered := 0.0, 0.0
	for _, b := range w.gate.bursts {
		from := max(b.start, covered)
		covered = max(covered, b.end, b.start+shortest)
		total += upTo(covered) - upTo(from)
	}
	return total * hop
}

// sum returns Σ|X|² for the first bins. Each worker takes one unbroken share of the segments.
func (w *welch) sum(ctx context.Context, bins int) ([]float64, error) {
	taper := make([]float32, 2*w.hop)
	for i := range w.hop + 1 {
		taper[i] = float32(window(float64(i)/float64(len(taper))) / w.unit)
		taper[(len(taper)-i)%len(taper)] = taper[i]
	}
	plan, segments := fft.NewPlan(w.size), w.hops-1
	sums := make([]*fft.Sum, max(1, min(runtime.GOMAXPROCS(0), transformBudget/w.size, int(min(segments/4, 16)))))
	group, ctx := errgroup.WithContext(ctx)
	for i := range sums {
		sums[i] = plan.NewSum()
		workers := int64(len(sums))
		group.Go(func() error {
			return w.add(ctx, sums[i], taper, segments*int64(i)/workers, segments*int64(i+1)/workers)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	energy := make([]float64, bins)
	for _, sum := range sums {
		sum.AddTo(energy)
	}
	return energy, nil
}

// add transforms the segments from first up to end, two at a time.
func (w *welch) add(ctx context.Context, sum *fft.Sum, taper []float32, first, end int64) error {
	in, buffer, hop := reader{samples: w.source}, make([]float32, 3*w.hop), int64(w.hop)
	held := int64(0) // The samples at the start of the buffer that the last round left there.
	for segment := first; segment < end; segment += 2 {
		if err := ctx.Err(); err != nil {
			return err
		}
		from, to := segment*hop, (min(segment+2, end)+1)*hop
		if !w.gate.opens(float64(from)/w.source.rate, float64(to)/w.source.rate) {
			held = 0
			continue
		}
		fresh := buffer[held : to-from]
		if err := in.readAt(fresh, from+held); err != nil {
			return err
		}
		w.gate.apply(fresh, from+held, w.source.rate, float32(w.offset))
		var second []float32
		if segment+1 < end {
			second = buffer[hop:]
		}
		sum.Add(buffer[:2*hop], second, taper, float32(w.offset))
		held = int64(copy(buffer, buffer[2*hop:]))
	}
	return nil
}
