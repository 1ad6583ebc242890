package recording

import (
	"fmt"

	"psdbench/instruments/sim"
	"psdbench/internal/physics"
	"psdbench/masks"
	"psdbench/units"
)

// Scene returns the line of a simulated bench, with no instruments on it.
func Scene(config sim.Config) (*physics.Scene, error) {
	line := physics.Config{Spec: config.Spec, FarEndSilent: config.FarEndSilent}
	if config.Loop != nil {
		line.Cable, line.Length = config.Loop.Cable, config.Loop.Length
	}
	for _, text := range config.Faults {
		fault, err := physics.ParseFault(text)
		if err != nil {
			return nil, fmt.Errorf("a recording has no analyzer and no link: %w", err)
		}
		line.Faults = append(line.Faults, fault)
	}
	return physics.NewScene(line)
}

// DurationFor returns a length that settles every check of a good transmitter: 300 symbols
// in each transmission period, or for ADSL2plus the time that its 100 Hz row needs.
func DurationFor(spec *masks.Spec) (seconds float64) {
	if spec.Frame.Period == 0 {
		return 0.25
	}
	for _, sent := range spec.Transmissions {
		seconds = max(seconds, 300*spec.Frame.Symbol/sent.Duty)
	}
	return seconds
}

// RateFor returns the lowest of the rates usual in digitizers whose Nyquist frequency is above every check.
func RateFor(spec *masks.Spec) units.Hz {
	var top units.Hz
	for i := range spec.Checks {
		top = max(top, spec.Checks[i].Span().To+spec.Checks[i].MBW)
	}
	for _, rate := range []units.Hz{40 * units.MHz, 625 * units.MHz, 1250 * units.MHz} {
		if rate > 2*top {
			return rate
		}
	}
	return 2500 * units.MHz
}
