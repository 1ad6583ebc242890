package masks

import (
	"cmp"
	"slices"
)

// cyclicExtensions are the values of m in G.9700 Table 7-1.
var cyclicExtensions = []int{4, 8, 10, 12, 14, 16, 20, 24, 30, 33}

// downstreamSymbols gives the lowest and the highest Mds for each frame length MF (G.9701 10.5).
var downstreamSymbols = map[int][2]int{36: {10, 32}, 23: {6, 19}}

// complete fills in the defaults and checks the result.
func (t *TDD) complete() error {
	t.MF, t.M = cmp.Or(t.MF, 36), cmp.Or(t.M, 10)
	if t.MF == 36 {
		t.MDS = cmp.Or(t.MDS, 28)
	}
	allowed, known := downstreamSymbols[t.MF]
	switch {
	case !known:
		return keyError("tdd.mf", "a frame has 36 or 23 symbol periods, not %d", t.MF)
	case t.MDS == 0:
		return keyError("tdd", "a frame of %d has no default for mds: give %d to %d", t.MF, allowed[0], allowed[1])
	case !within(t.MDS, allowed[0], allowed[1]):
		return keyError("tdd.mds", "a frame of %d has %d to %d downstream symbols, not %d", t.MF, allowed[0], allowed[1], t.MDS)
	case !slices.Contains(cyclicExtensions, t.M):
		return keyError("tdd.m", "%d is not a cyclic extension: choose from %s", t.M, list(cyclicExtensions))
	}
	return nil
}

// frame returns the timing. A symbol lasts (1 + m/128)/fSC. The two gaps add up to one symbol;
// how they share it depends on the loop, so each is taken as half.
func (t TDD) frame(p *Profile) Frame {
	symbol := (1 + float64(t.M)/128) / float64(p.ToneSpacing)
	mus := t.MF - 1 - t.MDS
	return Frame{
		CyclicPrefix: p.Tones / 64 * t.M,
		Symbol:       symbol,
		Period:       float64(t.MF) * symbol,
		Downstream:   Burst{Length: float64(t.MDS) * symbol, Symbols: t.MDS},
		Upstream:     Burst{Start: (float64(t.MDS) + 0.5) * symbol, Length: float64(mus) * symbol, Symbols: mus},
	}
}

// transmissions returns the periods in which the device sends, with no masks yet.
func (f Frame) transmissions(l *Line) []Transmission {
	during := func(subframe Subframe, b Burst) Transmission {
		return Transmission{Subframe: subframe, Burst: b, Duty: b.Length / f.Period}
	}
	switch {
	case l.Duplex == DuplexFDX:
		return []Transmission{during(FDS, f.Downstream), during(FUS, f.Upstream)}
	case l.Direction == Upstream:
		return []Transmission{during("", f.Upstream)}
	}
	return []Transmission{during("", f.Downstream)}
}
