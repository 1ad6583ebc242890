package analysis

import (
	"fmt"
	"slices"
	"strings"
)

// warnings lists what a reader should know, but that changes no verdict.
func (j *judge) warnings(masked []MaskedResult) []string {
	out := []string{}
	for i := range j.captures {
		if c := &j.captures[i]; !c.Detector.unbiased() {
			out = append(out, fmt.Sprintf("%s: the detector is %s, not RMS, and %s.", c.name(i), c.Detector, c.Detector.effect()))
		}
	}
	judged := j.judgedSpan(j.spec, j.captures)
	for _, part := range j.Path {
		if has, short := part.fallsShort(judged); short && judged.Width() >= 0 {
			out = append(out, fmt.Sprintf("%s spans only %v; its end values were held beyond that.", part.Name, has))
		}
	}
	swept := slices.ContainsFunc(j.captures, func(c Capture) bool { return c.Sweep != nil && c.Role == Measure })
	switch {
	case j.timing.continuous():
		out = append(out, j.timing.Summary)
	case j.timing == nil && swept && j.spec.Frame.Period > 0:
		out = append(out, "The TDD frame was not checked against the line file: the analyzer gave no zero-span trace. "+
			"An ungated reading cannot then show which end of the line is sending.")
	case j.timing != nil && j.timing.Matches && j.timing.OtherBurst > 3 && len(j.spec.Transmissions) == 1:
		out = append(out, fmt.Sprintf("The other direction's burst is %.0f dB stronger than the %s one: check that the analyzer is at the right end of the line.",
			j.timing.OtherBurst, j.spec.Line.Direction))
	}
	for _, m := range masked {
		name := strings.TrimSpace(fmt.Sprintf("Masked tones %d-%d %s", m.Tones.Start, m.Tones.Stop, m.Subframe))
		switch {
		case m.Level == nil || m.Neighbours == nil:
			out = append(out, name+" were not measured finely enough to show that they are off.")
		case !m.Clear:
			out = append(out, fmt.Sprintf("%s read %.1f dBm/Hz, not clearly below their neighbours at %.1f dBm/Hz.", name, *m.Level, *m.Neighbours))
		}
	}
	return slices.Compact(out)
}

func (d Detector) effect() string {
	switch d {
	case Peak:
		return "reads high on a noise-like signal, so a failure may be the detector's"
	case Sample:
		return "scatters widely on a noise-like signal, so a failure may be chance"
	case LogAverage:
		return "reads up to 2.51 dB low, so a smaller margin is inconclusive"
	default:
		return "reads low by any amount, so it cannot show a pass"
	}
}
