package analysis

import (
	"math"
	"slices"
	"sort"

	"psdbench/units"
)

// dense reports whether v has several readings to each listed point, and whether a
// reading with more margin is then sure to fare no worse. Noise and a guard band can
// differ from one reading to the next, so they rule that out.
func (f *finding) dense(v view) bool {
	return v.s.Sweep == nil && v.s.shape == 0 && !f.j.GuardBand && v.check.RBW == f.MBW &&
		2*listedPerMBW*v.s.step <= f.MBW && v.centres.Width() > 2*f.MBW && v.s.widest*tolerance < f.MBW && !v.s.bridge
}

// judgeDense gives the result of judging each of the view's readings, in far less time.
func (vj *viewJudge) judgeDense() {
	s, r := vj.s, vj.centres
	cells := s.freq[vj.st.first:vj.st.end]
	first := sort.Search(len(cells), func(i int) bool { return cells[i] > r.From || r.Contains(cells[i]) })
	end := sort.Search(len(cells), func(i int) bool { return cells[i] > r.From && !r.Contains(cells[i]) })
	at := cells[first:end]
	if s.direct(vj.check) {
		vj.judgeSlots(at, s.psd[vj.st.first:][first:end])
		return
	}
	var means []float64
	judge := func(at ...units.Hz) {
		means = slices.Grow(means[:0], len(at))[:len(at)]
		s.windowMeans(vj.st, at, vj.check.MBW/2, means)
		vj.judgeSlots(at, means)
	}
	if vj.endsRange(r.From) && !slices.Contains(at[:min(1, len(at))], r.From) {
		judge(r.From)
	}
	for rest := at; len(rest) > 0; {
		n, _ := slices.BinarySearch(rest, rest[0]+vj.check.MBW)
		judge(rest[:n]...)
		rest = rest[n:]
	}
	if vj.endsRange(r.To) && !slices.Contains(at[max(len(at)-1, 0):], r.To) {
		judge(r.To)
	}
}

// windowMeans finds the mean density over at[i] ± half, cut to the stretch. The centres lie within
// 2·half of the first, so all the windows hold one frequency. Each is the sum of two integrals
// that run outwards from there, and nothing is subtracted, for the reason that window gives.
func (s *series) windowMeans(st stretch, at []units.Hz, half units.Hz, means []float64) {
	has := s.cells(st.first, st.end)
	pivot := min(at[0]+half, has.To)
	start := min(max(s.cellAt(pivot), st.first), st.end-1)

	cell, reached, sum := start, pivot, 0.0
	for i, bottom := len(at)-1, s.edge(cell); i >= 0; i-- {
		from := at[i] - half
		if from < has.From {
			from = has.From
		}
		for bottom > from {
			sum += s.psd[cell] * float64(reached-bottom)
			cell--
			reached, bottom = bottom, s.edge(cell)
		}
		means[i] = sum + s.psd[cell]*float64(reached-from)
	}

	cell, reached, sum = start, pivot, 0.0
	for i, top := 0, s.edge(cell+1); i < len(at); i++ {
		from, to := at[i]-half, at[i]+half
		if from < has.From || to > has.To {
			from, to = max(from, has.From), min(to, has.To)
		}
		for top < to {
			sum += s.psd[cell] * float64(top-reached)
			cell++
			reached, top = top, s.edge(cell+1)
		}
		means[i] = (means[i] + sum + s.psd[cell]*float64(to-reached)) / float64(to-from)
	}
}

func (vj *viewJudge) judgeSlots(at []units.Hz, psd []float64) {
	for first := 0; first < len(at); {
		slot, end, top := vj.f.slot(at[first]), first+1, first
		for ; end < len(at) && vj.f.slot(at[end]) == slot; end++ {
			if psd[end] > psd[top] {
				top = end
			}
		}
		vj.judgeSlot(at[first:end], psd[first:end], top-first)
		first = end
	}
}

// judgeSlot judges the highest reading of a slot. If that passes or fails outright, only
// a reading with less margin can matter. No limit in the slot is under the mask's maximum
// over the part that all their windows share, so such a reading lies within that
// difference, d dB, of the highest: above it times 10^(−d/10) ≥ 1 − d·ln(10)/10.
func (vj *viewJudge) judgeSlot(at []units.Hz, psd []float64, top int) {
	limit, settled := vj.judge(at[top], estimate{psd: psd[top]})
	harmless := math.Inf(-1)
	if settled {
		lowest, _ := vj.check.Mask.Max(units.Span{From: at[len(at)-1] - vj.check.MBW/2, To: at[0] + vj.check.MBW/2})
		harmless = psd[top] * (1 - float64(limit-lowest)*(math.Ln10/10))
	}
	for i := range at {
		if i != top && !(psd[i] <= harmless) {
			vj.judge(at[i], estimate{psd: psd[i]})
		}
	}
}
