package analysis

import (
	"errors"
	"fmt"
	"math"

	"psdbench/masks"
	"psdbench/units"
)

// Validate returns the error that Judge would, without the work of judging.
func (o Options) Validate(spec *masks.Spec, captures []Capture) error {
	if c := o.confidence(); !(c >= 0.5 && c < 1) {
		return fmt.Errorf("a confidence of %g is not at least 0.5 and under 1", c)
	}
	for i := range captures {
		if err := captures[i].validate(); err != nil {
			return fmt.Errorf("%s: %w", captures[i].name(i), err)
		}
	}
	if span := o.judgedSpan(spec, captures); span.Width() >= 0 {
		return o.Path.Covers(span)
	}
	return nil
}

func (c *Capture) name(i int) string {
	if c.Source != "" {
		return c.Source
	}
	return fmt.Sprintf("capture %d", i+1)
}

func (c *Capture) validate() error {
	switch {
	case len(c.Freq) != len(c.Level):
		return fmt.Errorf("%d frequencies but %d levels", len(c.Freq), len(c.Level))
	case !c.Density && !(c.RBW > 0 && c.ENBW > 0), !(c.RBW >= 0):
		return errors.New("a level in dBm needs its RBW and noise bandwidth")
	case !(c.Duty >= 0 && c.Duty <= 1):
		return fmt.Errorf("a duty of %g is not between 0 and 1", c.Duty)
	case !(c.Dwell >= 0):
		return fmt.Errorf("a dwell of %g s is negative", c.Dwell)
	case c.Role == Timing:
		return nil
	}
	last := units.Hz(math.Inf(-1))
	for i, f := range c.Freq {
		if !(f > last && f < math.MaxFloat32) {
			return fmt.Errorf("the frequency of point %d does not rise", i+1)
		}
		last = f
	}
	return nil
}

// judgedSpan returns the lowest and the highest centre frequency that is both measured and selected.
// Its width is negative if there is none.
func (o Options) judgedSpan(spec *masks.Spec, captures []Capture) units.Span {
	all := units.Span{From: units.Hz(math.Inf(1))}
	for i := range captures {
		freq := captures[i].Freq
		if captures[i].Role != Measure || len(freq) == 0 {
			continue
		}
		for k := range spec.Checks {
			c := &spec.Checks[k]
			if part := overlap(c.Span(), units.Span{From: freq[0], To: freq[len(freq)-1]}); part.Width() > 0 && o.Selects(c.Kind) {
				all = units.Span{From: min(all.From, part.From), To: max(all.To, part.To)}
			}
		}
	}
	return all
}
