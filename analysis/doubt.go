package analysis

import (
	"cmp"
	"slices"

	"psdbench/masks"
	"psdbench/units"
)

// Need is the kind of measurement that would settle a Doubt.
type Need int

// The needs.
const (
	// MoreDwell asks for the same sweep with Factor times the dwell.
	MoreDwell Need = iota
	// NarrowerRBW asks for a tenth of the RBW or less, to be summed over the window.
	NarrowerRBW
	// AttenuationSteps asks for Step captures at two other attenuations, with Factor times the dwell.
	AttenuationSteps
	// OtherAttenuation asks for the sweep at Attenuation. If that is the present one, only a preamplifier can help.
	OtherAttenuation
)

// Doubt is one reading that does not yet decide, and what would settle it.
type Doubt struct {
	At     units.Hz
	Margin units.DB
	// Capture gave the reading. It has one cell each Step, of CellSamples independent samples,
	// and the reading as a whole has Samples.
	Capture              *Capture
	Step                 units.Hz
	CellSamples, Samples float64

	Need        Need
	Factor      float64
	Attenuation units.DB
	// Likely says that the reading will probably turn out to be a failure.
	Likely bool
}

// Review is what is still worth measuring of one check.
type Review struct {
	Check  *masks.Check
	Doubts []Doubt
	// Lost says that some reading can be neither passed nor failed, so that the check can no longer pass.
	Lost bool
	// Worst are the readings most likely to be the check's true worst point, the likeliest first.
	Worst []Doubt
}

// rivalsKept is the length of Review.Worst.
const rivalsKept = 32

// Reviews tells an adaptive measurement what is still in doubt. It returns nothing if the
// transmitter is silent or its frame is not the line's, since no sweep can mend that.
func Reviews(spec *masks.Spec, captures []Capture, opts Options) ([]Review, error) {
	j, err := newJudge(spec, captures, opts)
	if err != nil {
		return nil, err
	}
	if j.signal() == signalAbsent {
		return nil, nil
	}
	j.findWorst = true
	var out []Review
	for _, f := range j.judgeChecks() {
		lost := f.open[mixedSignal] != nil || f.open[guardBand] != nil
		out = append(out, Review{Check: f.check, Doubts: f.doubts, Lost: lost, Worst: f.likelyWorst()})
	}
	return out, nil
}

func (r reading) doubt(need Need, factor float64) Doubt {
	return Doubt{
		At: r.at, Margin: r.margin, Capture: r.s.Capture, Step: r.s.step, CellSamples: r.s.shape, Samples: r.shape,
		Need: need, Factor: factor, Likely: r.margin < -2*deviation(r.shape),
	}
}

// doubt records a doubt about a swept reading, and returns it to be added to.
func (f *finding) doubt(r reading, need Need, factor float64) *Doubt {
	d := r.doubt(need, factor)
	if r.s.Sweep == nil {
		return &d
	}
	f.doubts = append(f.doubts, d)
	return &f.doubts[len(f.doubts)-1]
}

// likelyWorst ranks readings by their margin plus 2.5 deviations, so that a chance peak of
// the prescan does not outrank a point that was measured with care.
func (f *finding) likelyWorst() []Doubt {
	score := func(r reading) units.DB { return r.margin + 2.5*deviation(r.shape) }
	var best []reading
	for _, r := range f.rivals {
		if len(best) == rivalsKept && score(r) >= score(best[rivalsKept-1]) {
			continue
		}
		i, _ := slices.BinarySearchFunc(best, r, func(a, b reading) int { return cmp.Compare(score(a), score(b)) })
		best = slices.Insert(best[:min(len(best), rivalsKept-1)], i, r)
	}
	out := make([]Doubt, len(best))
	for i, r := range best {
		out[i] = r.doubt(MoreDwell, 1)
	}
	return out
}
