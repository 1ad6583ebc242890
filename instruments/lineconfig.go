package instruments

import (
	"github.com/rs/zerolog"

	"psdbench/scpi"
)

// LineSimulatorConfig says where a line simulator is and how to drive it.
type LineSimulatorConfig struct {
	// Address is a VISA resource string, or host:port.
	Address string
	// Driver is one of LineSimulatorDrivers. If it is empty and Map is nil, *IDN? decides.
	Driver string
	// Map, if not nil, is used in place of a built-in driver.
	Map *LineSimulatorMap
	// Channel is the line, or the slot, of a simulator that has several. Zero means the first.
	Channel int
	SCPI    scpi.Options
	Log     zerolog.Logger
}

// namedMap returns the map that the configuration names, or nil if *IDN? is to decide.
func (c LineSimulatorConfig) namedMap() (*LineSimulatorMap, error) {
	if c.Map != nil {
		return c.Map, c.Map.Validate()
	}
	if c.Driver == "" {
		return nil, nil
	}
	return lineFamilyNamed(c.Driver)
}

// CheckLoop refuses, without connecting, a loop that the configured driver is known not to set.
func (c LineSimulatorConfig) CheckLoop(want Loop) error {
	m, err := c.namedMap()
	if m == nil || err != nil {
		return err
	}
	_, err = m.cableFor(want)
	return err
}
