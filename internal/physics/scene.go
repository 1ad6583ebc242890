// Package physics models what an analyzer sees on a DSL line: a DMT transmitter that obeys
// its line file (or has a planted fault), the far end through a cable, the TDD frame, and
// the analyzer's own filter, gate, detectors, noise and distortion.
package physics

import (
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"psdbench/internal/cable"
	"psdbench/masks"
	"psdbench/units"
)

const usualPathLoss units.DB = 10

// Config describes the line and the two transmitters on it.
type Config struct {
	Spec   *masks.Spec
	Faults []Fault
	// PathLoss lies between the line and the analyzer. Nil means 10 dB.
	PathLoss     func(units.Hz) units.DB
	FarEndSilent bool
	// Cable and Length lead to the far end. No cable means the bypass.
	Cable  string
	Length units.Metres
}

// Scene is a line with its transmitters. It is safe for concurrent use.
type Scene struct {
	spec     *masks.Spec
	shape    *symbol
	pathLoss func(units.Hz) units.DB
	// frame is the true timing, which a fault can make differ from the line file's.
	frame     masks.Frame
	noTrigger bool
	periods   []period
	line      atomic.Pointer[line]
}

// period is one transmission period, with the ends that send in it. Either may be nil.
type period struct {
	subframe  masks.Subframe
	burst     masks.Burst
	near, far *transmitter
}

// NewScene designs the transmitters and plants the faults. A fault that cannot apply to the line is an error.
func NewScene(config Config) (*Scene, error) {
	spec, planted := config.Spec, faults(config.Faults)
	if spec == nil {
		return nil, errors.New("the simulated transmitter needs a line")
	}
	if err := planted.validate(spec); err != nil {
		return nil, err
	}
	frame, err := planted.frame(spec.Frame)
	if err != nil {
		return nil, err
	}
	s := &Scene{spec: spec, shape: newSymbol(spec), pathLoss: config.PathLoss, frame: frame, noTrigger: planted.has(noTrigger)}
	if s.pathLoss == nil {
		s.pathLoss = func(units.Hz) units.DB { return usualPathLoss }
	}
	s.periods = []period{{burst: frame.Downstream}}
	if frame.Period > 0 {
		s.periods = append(s.periods, period{burst: frame.Upstream})
	}
	for _, sent := range spec.Transmissions {
		p := s.periodOf(spec, sent)
		p.subframe = sent.Subframe
		if p.near, err = newDesigner(spec, sent, s.shape).build(planted, sent.Subframe); err != nil {
			return nil, err
		}
	}
	if !config.FarEndSilent {
		if err := s.addFarEnd(); err != nil {
			return nil, err
		}
	}
	if err := s.SetLoop(config.Cable, config.Length); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Scene) periodOf(spec *masks.Spec, sent masks.Transmission) *period {
	if sent.Subframe == masks.FUS || sent.Subframe == "" && spec.Line.Direction == masks.Upstream {
		return &s.periods[len(s.periods)-1]
	}
	return &s.periods[0]
}

// addFarEnd puts a good transmitter of the other direction at the end of the cable.
func (s *Scene) addFarEnd() error {
	line, modelled := s.spec.Line.FarEnd()
	if !modelled {
		return nil
	}
	spec, err := masks.Build(line)
	if err != nil {
		return fmt.Errorf("the far end's line: %w", err)
	}
	for _, sent := range spec.Transmissions {
		s.periodOf(spec, sent).far = newDesigner(spec, sent, s.shape).design(goodGoal(spec))
	}
	return nil
}

// SetLoop changes the cable to the far end. No name means the bypass.
func (s *Scene) SetLoop(name string, length units.Metres) error {
	loss := func(units.Hz) units.DB { return 0 }
	if name != "" {
		pair, err := cable.Find(name)
		if err != nil {
			return err
		}
		if !(length >= 0) || math.IsInf(float64(length), 0) {
			return fmt.Errorf("a cable cannot be %s long", length)
		}
		loss = func(f units.Hz) units.DB { return pair.Loss(f, length) }
	}
	s.line.Store(newLine(s, loss))
	return nil
}

// near returns the transmitter under test in one sub-frame, or in the first that it has.
func (s *Scene) near(subframe masks.Subframe) *transmitter {
	if last := s.periods[len(s.periods)-1]; last.near != nil && last.subframe == subframe {
		return last.near
	}
	return s.periods[0].near
}

// PSD returns the true mean density that the transmitter under test puts in a window at its
// U interface while it sends. A window with no width is taken to be 1 Hz wide.
func (s *Scene) PSD(subframe masks.Subframe, window units.Span) units.DBmPerHz {
	window.To = max(window.To, window.From+1)
	return units.DBmPerHz(units.Decibels(s.near(subframe).mean(window)))
}

// Margin returns the transmitter's true worst margin on a check of its line, and where it is.
// Every reading is the mean over the check's rectangular window.
func (s *Scene) Margin(c *masks.Check) (units.DB, units.Hz) {
	t := s.near(c.Subframe)
	switch c.Kind {
	case masks.Power:
		return units.DB(c.MaxPower) - units.Decibels(t.power(c.Span())), middle(c.Span())
	case masks.FDXEqual:
		worst, at := 0.0, c.Span().From
		eachCentre(c, c.Span(), c.MBW/2, func(f units.Hz) {
			if gap := math.Abs(float64(s.PSD(masks.FDS, c.Window(f)) - s.PSD(masks.FUS, c.Window(f)))); gap > worst {
				worst, at = gap, f
			}
		})
		return c.Tolerance - units.DB(worst), at
	default:
		return t.margin(c)
	}
}
