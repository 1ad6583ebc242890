package masks

// shapingOf returns the breakpoints that apply in a sub-frame.
func (l *Line) shapingOf(subframe Subframe) []Breakpoint {
	switch {
	case subframe == FDS && len(l.ShapingFDS) > 0:
		return l.ShapingFDS
	case subframe == FUS && len(l.ShapingFUS) > 0:
		return l.ShapingFUS
	}
	return l.Shaping
}

// shape returns the mask that joins the breakpoints over linear frequency, or the zero Mask for none.
func (src source) shape(p *Profile, breakpoints []Breakpoint) Mask {
	if len(breakpoints) == 0 {
		return Mask{}
	}
	// Starting from 0 Hz and ending a tone higher gives a single breakpoint a segment too.
	points := []Point{pt(0, breakpoints[0].PSD)}
	for _, b := range breakpoints {
		points = append(points, pt(p.frequency(b.Tone), b.PSD))
	}
	last := breakpoints[len(breakpoints)-1]
	return src.through(append(points, pt(p.frequency(last.Tone+1), last.PSD))...)
}

// validateShaping applies 6.4 to each list of breakpoints.
func (f *fastStandard) validateShaping(s *Spec) error {
	for _, set := range []struct {
		key         string
		breakpoints []Breakpoint
	}{{"shaping", s.Line.Shaping}, {"shaping_fds", s.Line.ShapingFDS}, {"shaping_fus", s.Line.ShapingFUS}} {
		if len(set.breakpoints) > 0 && set.key != "shaping" && s.Line.Duplex != DuplexFDX {
			return keyError(set.key, "only a line with `duplex: fdx` has sub-frames")
		}
		if err := validateTones(set.key, set.breakpoints, f.topTone); err != nil {
			return err
		}
		for i, b := range set.breakpoints {
			if !(b.PSD > -90) {
				return itemError(set.key, i, "the level at tone %d is %g dBm/Hz, and must be above -90 (%s)", b.Tone, b.PSD, f.cite("6.4"))
			}
			if b.PSD > 0 {
				return itemError(set.key, i, "the level at tone %d is %g dBm/Hz: is its minus sign missing?", b.Tone, b.PSD)
			}
		}
	}
	return nil
}

// validateTones checks that the breakpoints' tones exist and rise.
func validateTones(key string, breakpoints []Breakpoint, top int) error {
	for i, b := range breakpoints {
		if !within(b.Tone, 0, top) {
			return itemError(key, i, "tone %d is not within 0 to %d", b.Tone, top)
		}
		if i > 0 && b.Tone <= breakpoints[i-1].Tone {
			return itemError(key, i, "tone %d follows tone %d, but tones must rise", b.Tone, breakpoints[i-1].Tone)
		}
	}
	return nil
}
