package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/units"
)

// traceFlags supply or override what a saved trace says of itself.
type traceFlags struct {
	rbw, unit, frequencyUnit, trace, detector, coupling string
	impedance                                           float64
}

func (f *traceFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.rbw, "rbw", "", "resolution `BANDWIDTH` of the traces, such as 10kHz")
	flags.StringVar(&f.unit, "unit", "", "`UNIT` of the levels: dBm, dBm/Hz, dBuV, dBmV, V, W, mW, ...")
	flags.StringVar(&f.frequencyUnit, "frequency-unit", "", "`UNIT` of the frequencies, for a table that does not say: Hz, kHz, MHz or GHz")
	flags.StringVar(&f.trace, "trace", "", "number or `NAME` of the trace, in a file that has several")
	flags.StringVar(&f.detector, "detector", "", "`DETECTOR` of the traces: rms, peak, sample, log-average or minimum")
	flags.StringVar(&f.coupling, "coupling", "", "`COUPLING` of the analyzer's input: ac or dc")
	flags.Float64Var(&f.impedance, "impedance", 0, "the analyzer's input impedance in `OHMS` (default: the file's, or 50)")
	complete(cmd, "detector", "rms", "peak", "sample", "log-average", "minimum")
	complete(cmd, "coupling", "ac", "dc")
	complete(cmd, "unit", "dBm", "dBm/Hz", "dBuV", "dBmV", "V", "W", "mW")
}

func (f *traceFlags) options() (tracefile.Options, error) {
	o := tracefile.Options{
		FrequencyUnit: f.frequencyUnit, Trace: f.trace, Unit: f.unit, Impedance: units.Ohms(f.impedance),
		Detector: analysis.Detector(strings.ToLower(f.detector)), Coupling: tracefile.Coupling(strings.ToLower(f.coupling)),
	}
	if f.rbw != "" {
		var err error
		if o.RBW, err = units.ParseHz(f.rbw); err != nil {
			return o, fmt.Errorf("--rbw: %w", err)
		}
		if o.RBW == 0 {
			return o, fmt.Errorf("--rbw: %s is not a bandwidth", f.rbw)
		}
	}
	return o, o.Validate()
}
