// Package preflight tells a user, before a run, what it will take and whether the bench is up to it.
package preflight

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/job"
	"psdbench/sequences"
)

// Plan writes the sweeps that a run begins with, and the time that they need.
func Plan(w io.Writer, r job.Run) error {
	m, err := r.Measurement()
	if err != nil {
		return err
	}
	caps, err := r.NominalCapabilities()
	if err != nil {
		return err
	}
	plan, err := m.Plan(caps)
	if err != nil {
		return err
	}
	var out bytes.Buffer
	table := display.Columns(&out)
	fmt.Fprintln(table, "#\tSTAGE\tSPAN\tRBW\tPOINTS\tINPUT\tGATE\tTIME")
	for i, s := range plan.Sweeps {
		fmt.Fprintf(table, "%d\t%s\t%s\t%v\t%d\t%s\t%s\t%.2f s\n", i+1, strings.TrimSpace(s.Stage+" "+string(s.Subframe)),
			span(s.Settings), s.Settings.RBW, s.Settings.Points, input(s.Settings), gate(s, m), s.Time.Seconds())
	}
	if err := table.Flush(); err != nil {
		return err
	}
	fmt.Fprintln(&out)
	if plan.NotGated != "" {
		fmt.Fprintf(&out, "Not gated: %s.\n", plan.NotGated)
	}
	opts := m.JudgeOptions(caps)
	for i := range m.Spec.Checks {
		if c := &m.Spec.Checks[i]; opts.Selects(c.Kind) {
			for _, spot := range opts.Reach.BlindSpots(c) {
				fmt.Fprintf(&out, "%s: %s.\n", c.Name, describe(spot, opts.Waive))
			}
		}
	}
	fmt.Fprintf(&out, "Instrument time: %.1f s (%v) in %d sweeps.\n", plan.Time.Seconds(), plan.Time.Round(time.Second), len(plan.Sweeps))
	if r.Method.Dwell != sequences.Fixed {
		fmt.Fprintf(&out, "The run then dwells where a verdict is in doubt and on each worst margin, up to %v in all.\n", plan.MaxTime.Round(time.Second))
	}
	_, err = out.WriteTo(w)
	return exit.Bench(err)
}

func span(s instruments.Settings) string {
	if s.Span.Width() == 0 {
		return "zero span"
	}
	return s.Span.String()
}

func input(s instruments.Settings) string {
	if s.Preamp {
		return fmt.Sprintf("%g dB, preamp", s.Attenuation)
	}
	return fmt.Sprintf("%g dB", s.Attenuation)
}

func gate(s sequences.Sweep, m sequences.Measurement) string {
	g := s.Settings.Gate
	switch {
	case g.Length > 0:
		return fmt.Sprintf("%d µs from %d µs", g.Length.Microseconds(), g.Delay.Microseconds())
	case m.Spec.Frame.Period == 0 || s.Stage == "level" || s.Stage == "timing":
		return "-"
	default:
		return "duty correction"
	}
}

func describe(spot analysis.BlindSpot, waived []string) string {
	if slices.Contains(waived, spot.Name) {
		return fmt.Sprintf("%v is waived, since %s", spot.Span, spot.Why)
	}
	return fmt.Sprintf("%v cannot pass, since %s (waive: [%s] accepts that)", spot.Span, spot.Why, spot.Name)
}
