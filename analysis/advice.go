package analysis

import (
	"fmt"
	"math"
	"strings"

	"psdbench/masks"
	"psdbench/units"
)

// advice is why a check is inconclusive, and what to do about it.
type advice struct{ reason, remedy string }

const (
	quieten        = "Take loss out of the path, filter the passband out ahead of the analyzer, or use a quieter analyzer."
	narrowTheGuard = "Reduce the lab's uncertainty, or agree on simple acceptance with the customer."
	findTheChange  = "The transmitter or the bench is not steady: find what changed, and measure again."
)

func join(sentences ...string) string {
	return strings.Join(strings.Fields(strings.Join(sentences, " ")), " ")
}

func (f *finding) advise(why cause, r reading) advice {
	side := "under"
	if r.margin < 0 {
		side = "over"
	}
	reads := fmt.Sprintf("The reading%s is %.2f dB %s the limit", f.where(&r.at), math.Abs(float64(r.margin)), side)
	switch why {
	case analyzersOwn:
		return advice{
			fmt.Sprintf("%s, but it moves with the attenuation, so it is the analyzer's own noise or distortion: %.1f dB of dynamic range are missing.", reads, -r.margin),
			quieten,
		}
	case mixedSignal:
		return advice{reads + ", but it also holds " + f.otherSignal(r) + ", so it is only an upper bound.", f.unmix(r)}
	case steepEdge:
		return advice{
			fmt.Sprintf("%s, but it lies beside a step in the mask, where a resolution of %v reads high.", reads, r.resolution()),
			f.sweepNarrow(r),
		}
	case notAttributed:
		return advice{
			reads + ", but it has not been told from the analyzer's own noise.",
			"Measure this line again, with enough time (--max-time) to step the attenuation there.",
		}
	case biasedDetector:
		return advice{
			fmt.Sprintf("%s, but a %s trace can read low by more than that.", reads, r.s.Detector),
			"Sweep again with the RMS detector and power averaging.",
		}
	case guardBand:
		return advice{fmt.Sprintf("%s, inside the guard band of %.2f dB.", reads, f.ruleFor(r.s).guard(r.at)), narrowTheGuard}
	case unsteady:
		if r.s.Sweep == nil {
			return advice{reads + ", and a finer trace does not show it.", "Find why the two differ, and leave out the one that is wrong."}
		}
		return advice{reads + ", and a later sweep with the same settings did not show it.", findTheChange}
	case tooCoarse:
		return advice{fmt.Sprintf("%s, which is too close to call with a %v filter.", reads, r.s.RBW), f.sweepNarrow(r)}
	default:
		return f.adviseNoise(reads, r)
	}
}

func (f *finding) adviseNoise(reads string, r reading) advice {
	rule := f.ruleFor(r.s)
	above, below := bounds(r.shape, rule.z)
	doubt := above + rule.mayHide
	if r.margin < 0 {
		doubt = below + rule.mayAdd
	}
	reason := fmt.Sprintf("%s, and may be off by %.2f dB.", reads, doubt)
	if math.IsInf(float64(doubt), 0) {
		reason = reads + ", from too few samples to bound it."
	}
	guard := rule.guard(r.at)
	if guard > 0 {
		reason += fmt.Sprintf(" It must be clear of the guard band of %.2f dB.", guard)
	}
	switch {
	case guard > 0 && (above <= settled || units.DB(math.Abs(float64(r.margin))) < guard):
		return advice{reason, narrowTheGuard}
	case r.s.Sweep == nil:
		return advice{reason, "Record for longer."}
	case f.nominalFloor(r) > r.psd/4:
		return advice{reason + " Much of it is the analyzer's own noise.", quieten + " More time (--max-time) may also settle it."}
	case rule.moreDwell(r) == 0:
		return advice{reason, "The transmitter is on the limit itself: lower its level there, or measure with --dwell fixed to take the reading as it stands."}
	default:
		return advice{reason, "Allow more time with --max-time."}
	}
}

func (f *finding) otherSignal(r reading) string {
	if len(f.j.spec.Transmissions) > 1 && !r.s.gated() {
		return "the other sub-frame"
	}
	return "the far end's signal"
}

func (f *finding) unmix(r reading) string {
	switch {
	case len(f.j.spec.Transmissions) > 1 && !r.s.gated():
		return "Gate the analyzer on this sub-frame, with a split of the frame that leaves it long enough for the RBW to settle."
	case r.s.gated():
		return "Silence the far end, and say so with far_end: silent in the bench file."
	default:
		return "Gate the analyzer, or silence the far end and say so with far_end: silent in the bench file."
	}
}

func (f *finding) sweepNarrow(r reading) string {
	window := f.check.Window(r.at)
	window.From, window.To = window.From-f.MBW/2, window.To+f.MBW/2
	if f.Kind == masks.Power {
		window = f.Span
	}
	return fmt.Sprintf("Sweep %v with an RBW of at most %v.", window, r.resolution()/10)
}

// resolution is the RBW behind a reading, or a saved trace's spacing there if that is wider.
func (r reading) resolution() units.Hz {
	if r.s.Sweep != nil {
		return r.s.RBW
	}
	return max(r.s.RBW, units.Hz(math.Round(float64(r.s.spacingAt(r.at)))))
}
