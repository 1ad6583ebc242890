package preflight

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"psdbench/instruments"
	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/job"
	"psdbench/sequences"
	"psdbench/units"
)

// enoughHeadroom is how far the analyzer's noise must lie under a limit to add less than 1 dB to a reading on it.
const enoughHeadroom units.DB = 6

// Doctor surveys a run's bench and writes what it finds. It returns exit.Inconclusive if even a good transmitter could not pass.
func Doctor(ctx context.Context, w io.Writer, r job.Run) error {
	if err := r.Validate(); err != nil {
		return err
	}
	m, err := r.Measurement()
	if err != nil {
		return err
	}
	r.Sim.Spec = m.Spec
	station, err := job.OpenStation(ctx, r.Bench, r.Sim, io.Discard, r.Log)
	if err != nil {
		return err
	}
	defer station.Release(r.Log)
	caps := station.Analyzer.Capabilities()
	fmt.Fprintf(w, "Analyzer:        %s; %v, %d to %d points\n", identity(station.Analyzer.Identity()), caps.Range, caps.MinPoints, caps.MaxPoints)
	if station.LineSimulator != nil {
		fmt.Fprintf(w, "Line simulator:  %s\n", identity(station.LineSimulator.Identity()))
	}
	for _, warning := range slices.Concat(r.Line.Warnings, r.Bench.Warnings, job.ExpiredCalibrations(r.Bench.Equipment, time.Now())) {
		fmt.Fprintf(w, "Warning:         %s\n", warning)
	}
	survey, err := m.Survey(ctx, station.Analyzer)
	if err != nil {
		return exit.Bench(err)
	}
	ready := writeSignal(w, survey, m)
	table := display.Columns(w)
	fmt.Fprintf(table, "\nCHECK (%s %s)\tNOISE UNDER LIMIT\tTHIS BENCH\n", m.Spec.Profile.Name, m.Spec.Line.Direction)
	for _, a := range survey.Checks {
		headroom := "-"
		if !math.IsNaN(float64(a.Headroom)) {
			headroom = fmt.Sprintf("%.0f dB", math.Floor(float64(a.Headroom)))
		}
		verdict, can := ability(a, r.Bench.Waive)
		ready = ready && can
		fmt.Fprintf(table, "%s\t%s\t%s\n", a.Check.Name, headroom, verdict)
	}
	if slices.ContainsFunc(survey.Checks, func(a sequences.Ability) bool { return a.PassOnly }) {
		fmt.Fprintln(table, "* The far end or the other sub-frame shares these readings, so an exceedance is INCONCLUSIVE.")
	}
	if !ready {
		fmt.Fprintln(table, "\nNOT READY: even a good transmitter cannot PASS on this bench.")
		return errors.Join(exit.Bench(table.Flush()), exit.Inconclusive)
	}
	fmt.Fprintln(table, "\nREADY")
	return exit.Bench(table.Flush())
}

func identity(id instruments.Identity) string {
	return strings.Trim(fmt.Sprintf("%+q", strings.Join(strings.Fields(id.Maker+" "+id.Model+" "+id.Serial+" "+id.Firmware), " ")), `"`)
}

// writeSignal writes what was seen of the signal, the trigger and the frame, and reports whether all are in order.
func writeSignal(w io.Writer, s *sequences.Survey, m sequences.Measurement) bool {
	wrongFrame := s.Timing != nil && !s.Timing.Matches && !s.Timing.Continuous
	switch {
	case !s.SignalSeen:
		fmt.Fprintln(w, "Signal:          none in band; check that the transmitter is on and connected, and the path loss")
	case wrongFrame:
		fmt.Fprintln(w, "Signal:          present, but not in the line's bursts: it may be the far end's alone, or tdd or direction may be wrong")
	default:
		fmt.Fprintf(w, "Signal:          %.1f dBm at the analyzer's input, for %g dB of attenuation\n", s.Power, s.Attenuation)
	}
	if m.Spec.Frame.Period == 0 {
		return s.SignalSeen
	}
	switch {
	case s.NotGated != "":
		fmt.Fprintf(w, "Trigger:         not used, since %s; readings take the duty correction\n", s.NotGated)
	case s.Trigger == instruments.FreeRun:
		fmt.Fprintln(w, "Trigger:         none in the bench file; readings take the duty correction")
	case s.Timing == nil:
		fmt.Fprintf(w, "Trigger:         %s, not tried in zero span\n", s.Trigger)
	default:
		fmt.Fprintf(w, "Trigger:         %s, and it fires\n", s.Trigger)
	}
	if s.Timing == nil {
		fmt.Fprintln(w, "TDD frame:       not checked: the analyzer gave no zero-span trace")
		return s.SignalSeen
	}
	fmt.Fprintf(w, "TDD frame:       %s\n", s.Timing.Summary)
	return s.SignalSeen && !wrongFrame
}

// ability says in words how well the bench does a check, and whether it could pass it.
func ability(a sequences.Ability, waived []string) (string, bool) {
	var notes []string
	can := true
	for _, spot := range a.BlindSpots {
		notes, can = append(notes, describe(spot, waived)), can && slices.Contains(waived, spot.Name)
	}
	switch {
	case a.Headroom < 0:
		notes, can = append(notes, fmt.Sprintf("the analyzer's noise is up to %.0f dB over the limit", math.Ceil(float64(-a.Headroom)))), false
	case a.Headroom < enoughHeadroom:
		notes = append(notes, "the analyzer's noise is close to the limit, so it will be slow and may be inconclusive")
	}
	verdict := "cannot"
	switch {
	case can && a.PassOnly:
		verdict = "can pass, not fail*"
	case can:
		verdict = "can"
	}
	if len(notes) == 0 {
		return verdict, can
	}
	return verdict + ": " + strings.Join(notes, "; "), can
}
