package main

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"psdbench/instruments/sim"
	"psdbench/internal/physics"
	"psdbench/internal/recording"
	"psdbench/units"
)

// recordingFlags make `sim` write a recording of the line, and serve nothing.
type recordingFlags struct {
	set        *pflag.FlagSet
	path, rate string
	duration   time.Duration
	settings   physics.Recording
}

func (f *recordingFlags) add(cmd *cobra.Command) {
	f.set = pflag.NewFlagSet("recording", pflag.ContinueOnError)
	f.set.StringVar(&f.path, "waveform", "", "record the line's voltage in a `FILE` (.f32, .i16, .npy, .csv or .sigmf-meta) and exit")
	f.set.StringVar(&f.rate, "sample-rate", "", "the recording's `rate`, such as 500MHz (default: enough for every check)")
	f.set.DurationVar(&f.duration, "duration", 0, "the recording's length, such as 5ms (default: enough for a verdict)")
	f.set.IntVar(&f.settings.Quiet, "quiet-symbols", 0, "leave this `number` of symbols empty at the end of each recorded burst")
	f.set.BoolVar(&f.settings.Continuous, "continuous", false, "record a transmitter that never pauses, with no far end")
	cmd.Flags().AddFlagSet(f.set)
}

// given reports whether any of the flags was used.
func (f *recordingFlags) given() bool {
	given := false
	f.set.VisitAll(func(flag *pflag.Flag) { given = given || flag.Changed })
	return given
}

// write records the line of a simulated bench, and prints the command that judges the recording.
func (f *recordingFlags) write(cmd *cobra.Command, config sim.Config) error {
	settings, err := f.complete(config)
	if err != nil {
		return err
	}
	scene, err := recording.Scene(config)
	if err != nil {
		return err
	}
	title := fmt.Sprintf("%s %s", config.Spec.Profile.Name, config.Spec.Line.Direction)
	saved, err := recording.Save(cmd.Context(), f.path, scene, settings, title)
	if err != nil {
		return err
	}
	report := fmt.Sprintf("Wrote %s: %d samples at %s of a SIMULATED %s line.\n", saved.Path, settings.Samples, settings.Rate, title)
	if !saved.HasStamp {
		report += "This format cannot be stamped SIMULATED, so reports on it will not be.\n"
	}
	if !saved.HasRate {
		report += fmt.Sprintf("'psdbench check' needs --sample-rate %gMHz", float64(settings.Rate/units.MHz))
		if saved.Scale != 0 {
			report += fmt.Sprintf(" --scale %g", saved.Scale)
		}
		report += "\n"
	}
	_, err = fmt.Fprint(cmd.OutOrStdout(), report)
	return err
}

// complete fills in the defaults.
func (f *recordingFlags) complete(config sim.Config) (physics.Recording, error) {
	const maxSamples = 1e11
	if f.path == "" {
		return f.settings, errors.New("--sample-rate, --duration, --quiet-symbols and --continuous need --waveform FILE")
	}
	settings, symbol := f.settings, config.Spec.Frame.Symbol
	// As on an oscilloscope, a little is kept from before the trigger.
	settings.Rate, settings.Seed, settings.Start = recording.RateFor(config.Spec), config.Seed, -symbol/4
	if f.rate != "" {
		var err error
		if settings.Rate, err = units.ParseHz(f.rate); err != nil {
			return settings, fmt.Errorf("--sample-rate: %w", err)
		}
	}
	seconds := recording.DurationFor(config.Spec)
	if f.set.Changed("duration") {
		seconds = f.duration.Seconds()
	}
	samples := math.Round(seconds * float64(settings.Rate))
	if !(samples >= 1 && samples <= maxSamples) {
		return settings, fmt.Errorf("%g s at %s is %g samples: a recording has 1 to %g", seconds, settings.Rate, samples, maxSamples)
	}
	settings.Samples = int64(samples)
	return settings, nil
}
