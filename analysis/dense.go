package analysis

import (
	"math"

	"psdbench/units"
)

// dense reports whether v has several readings to each listed point, and whether a
// reading with more margin is then sure to fare no worse. Noise and a guard band can
// differ from one reading to the next, so they rule that out.
func (f *finding) dense(v view) bool {
	return v.s.Sweep == nil && v.s.shape == 0 && !f.j.GuardBand && 2*listedPerMBW*v.s.step <= f.MBW
}

// sample is a reading before its logarithm is taken and its limit found, which is most of the work.
type sample struct {
	at  units.Hz
	psd float64
}

// judgeDense gives the result of judging every reading of the view, a slot at a time.
func (vj *viewJudge) judgeDense() {
	var batch []sample
	slot, top := math.NaN(), 0
	for at, e := range vj.readings() {
		if next := vj.f.slot(at); next != slot {
			vj.judgeSlot(batch, top)
			batch, slot, top = batch[:0], next, 0
		}
		if batch = append(batch, sample{at, e.psd}); e.psd > batch[top].psd {
			top = len(batch) - 1
		}
	}
	vj.judgeSlot(batch, top)
}

// judgeSlot judges the highest reading of a slot. If that passes or fails outright, only
// a reading with less margin can matter. No limit in the slot is under the mask's maximum
// over the part that all their windows share, so such a reading lies within that
// difference, d dB, of the highest: above it times 10^(−d/10) ≥ 1 − d·ln(10)/10.
func (vj *viewJudge) judgeSlot(batch []sample, top int) {
	if len(batch) == 0 {
		return
	}
	limit, settled := vj.judge(batch[top].at, estimate{psd: batch[top].psd})
	harmless := math.Inf(-1)
	if settled {
		shared := units.Span{From: batch[len(batch)-1].at - vj.check.MBW/2, To: batch[0].at + vj.check.MBW/2}
		lowest, _ := vj.check.Mask.Max(shared)
		harmless = batch[top].psd * (1 - float64(limit-lowest)*(math.Ln10/10))
	}
	for i, s := range batch {
		if i != top && !(s.psd <= harmless) {
			vj.judge(s.at, estimate{psd: s.psd})
		}
	}
}
