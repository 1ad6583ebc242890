package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/internal/benchfile"
	"psdbench/internal/job"
	"psdbench/sequences"
)

// deviceFlags say who tested what, for the report.
type deviceFlags struct {
	device             analysis.Device
	operator, customer string
}

func (f *deviceFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.device.Vendor, "dut-vendor", "", "`NAME` of the device's vendor, for the report")
	flags.StringVar(&f.device.Model, "dut-model", "", "the device's `MODEL`")
	flags.StringVar(&f.device.Serial, "dut-serial", "", "the device's serial `NUMBER`")
	flags.StringVar(&f.device.Firmware, "dut-firmware", "", "the device's firmware `VERSION`")
	flags.StringVar(&f.operator, "operator", "", "`NAME` of the operator (default: the bench file's, or the login name)")
	flags.StringVar(&f.customer, "customer", "", "`NAME` of the customer")
}

// benchFlags choose the bench.
type benchFlags struct {
	path string
	sim  simFlags
}

func (f *benchFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.path, "bench", "", "bench `FILE`, or sim for the built-in simulated bench")
	f.sim.add(cmd)
}

// load sets the bench of r, and how it is simulated.
func (f *benchFlags) load(r *job.Run) (err error) {
	if f.path == "" {
		return errors.New("no bench: give --bench FILE, or --bench sim for the simulated one")
	}
	if r.Bench, err = benchfile.Load(f.path); err != nil {
		return err
	}
	if f.sim.given() && !r.Bench.Simulated {
		return fmt.Errorf("the --sim flags shape a simulated bench, and %s is not one", f.path)
	}
	r.Sim = f.sim.over(r.Bench.Sim)
	return nil
}

// runFlags are the flags that run and plan share.
type runFlags struct {
	line                  lineFlags
	bench                 benchFlags
	scope                 scopeFlags
	device                deviceFlags
	out                   string
	resume                bool
	loop, dwell, sureness string
	maxTime               time.Duration
}

func (f *runFlags) add(cmd *cobra.Command) {
	f.line.add(cmd)
	f.bench.add(cmd)
	f.scope.add(cmd)
	f.device.add(cmd)
	flags := cmd.Flags()
	addOutFlag(cmd, &f.out)
	flags.BoolVar(&f.resume, "resume", false, "go on with the run in --out from its last finished sweep")
	flags.StringVar(&f.loop, "loop", "", "set the line simulator to `CABLE:LENGTH`, such as B05a:100m, or bypass")
	flags.StringVar(&f.dwell, "dwell", string(sequences.Adaptive), "`METHOD`: adaptive, or fixed for equal dwell at every point")
	flags.StringVar(&f.sureness, "confidence", "99%", "confidence for the run as a whole, as a `PERCENTAGE` or a fraction")
	flags.DurationVar(&f.maxTime, "max-time", 0, "cap on the instrument `TIME`, such as 10m (default: 1h beyond the first pass)")
	complete(cmd, "dwell", string(sequences.Adaptive), string(sequences.Fixed))
}

// base returns all that the flags say of a run but its line and bench.
func (f *runFlags) base(cmd *cobra.Command) (job.Run, error) {
	r := job.Run{
		Out: f.out, Resume: f.resume, Scope: f.scope.scope(), Sim: f.bench.sim.config(), Log: newLogger(cmd),
		Device: f.device.device, Operator: f.device.operator, Customer: f.device.customer,
		Method: sequences.Method{Dwell: sequences.Dwell(strings.ToLower(f.dwell)), MaxTime: f.maxTime},
	}
	number, percent := strings.CutSuffix(strings.TrimSpace(f.sureness), "%")
	confidence, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(confidence > 0) {
		return r, fmt.Errorf("--confidence: write it like 99%% or 0.99, not %q", f.sureness)
	}
	if r.Method.Confidence = confidence; percent || confidence > 1 {
		r.Method.Confidence /= 100
	}
	if f.loop != "" {
		loop, err := instruments.ParseLoop(f.loop)
		if err != nil {
			return r, fmt.Errorf("--loop: %w", err)
		}
		r.Loop = &loop
	}
	if f.resume && f.out == "" {
		return r, errors.New("--resume needs --out, to name the run to go on with")
	}
	return r, r.Method.Validate()
}

// single returns the one run that the flags describe, validated.
func (f *runFlags) single(cmd *cobra.Command) (job.Run, error) {
	r, err := f.base(cmd)
	if err != nil {
		return r, err
	}
	if r.Line, err = f.line.load(); err != nil {
		return r, err
	}
	if err := f.bench.load(&r); err != nil {
		return r, err
	}
	return r, r.Validate()
}
