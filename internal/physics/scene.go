// Package physics models what an analyzer sees on a DSL line.
package physics

import (
	"errors"
	"math/rand/v2"

	"psdbench/masks"
	"psdbench/units"
)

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
type Scene struct{}

var errUnfinished = errors.New("the physical model is not finished")

// NewScene designs the transmitters and plants the faults.
func NewScene(Config) (*Scene, error) { return nil, errUnfinished }

// SetLoop changes the cable to the far end.
func (s *Scene) SetLoop(string, units.Metres) error { return errUnfinished }

// Sweep takes one trace.
func (s *Scene) Sweep(Receiver, Sweep, *rand.Rand) (Reading, error) { return Reading{}, errUnfinished }
