package job

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os/user"
	"slices"
	"strconv"
	"strings"
	"time"

	"psdbench/analysis"
	"psdbench/instruments"
	"psdbench/internal/linefile"
	"psdbench/internal/version"
	"psdbench/sequences"
)

// stamp fills in what every run records of itself.
func stamp(p analysis.Provenance) analysis.Provenance {
	p.Started, p.Software = time.Now().Truncate(time.Millisecond), version.String()
	p.ID = p.Started.UTC().Format("20060102-150405-") + rand.Text()[:6]
	if p.Operator == "" {
		if account, err := user.Current(); err == nil {
			p.Operator = account.Username
		}
	}
	return p
}

func (r Run) provenance(m sequences.Measurement) analysis.Provenance {
	farEnd, coupling := "active", "AC"
	if m.FarEndSilent {
		farEnd = "silent"
	}
	if r.Bench.Analyzer.DCCoupling {
		coupling = "DC"
	}
	settings := []analysis.Setting{
		lineSetting(r.Line),
		{Name: "Bench", Value: cmp.Or(r.Bench.File, "the built-in simulator")},
		{Name: "Gate", Value: cmp.Or(string(r.Bench.Gate), "none")},
		{Name: "Coupling", Value: coupling},
		{Name: "Far end", Value: farEnd},
	}
	if r.Bench.Simulated {
		settings = append(settings, analysis.Setting{Name: "Simulator", Value: fmt.Sprintf("seed %d, planted faults: %s", r.Sim.Seed, cmp.Or(strings.Join(r.Sim.Faults, ", "), "none"))})
	}
	return stamp(analysis.Provenance{
		Simulated: r.Bench.Simulated, Device: r.Device, Lab: r.Bench.Lab, Customer: r.Customer, Operator: cmp.Or(r.Operator, r.Bench.Operator),
		Method: describeMethod(r.Method), Equipment: slices.Clone(r.Bench.Equipment), Settings: settings,
	})
}

const lineSettingName = "Line file"

func lineSetting(line *linefile.File) analysis.Setting {
	return analysis.Setting{Name: lineSettingName, Value: cmp.Or(line.Path, "none: the profile's defaults")}
}

func describeMethod(m sequences.Method) string {
	confidence := strconv.FormatFloat(100*cmp.Or(m.Confidence, analysis.DefaultConfidence), 'g', 8, 64)
	text := "Swept with the RMS detector: a prescan, then more dwell where a verdict was in doubt at " + confidence + " % confidence"
	if m.Dwell == sequences.Fixed {
		text = "Swept with the RMS detector at equal dwell, enough to resolve 0.5 dB at " + confidence + " % confidence"
	}
	if m.MaxTime > 0 {
		text += ", within " + m.MaxTime.String()
	}
	return text + "."
}

// identify records the instruments as they name themselves. A resumed run must find the same ones.
func (a *attempt) identify(station *Station) error {
	if err := a.record("analyzer", a.Bench.Analyzer.Address, station.Analyzer.Identity()); err != nil || station.LineSimulator == nil {
		return err
	}
	return a.record("line simulator", a.Bench.LineSimulator.Address, station.LineSimulator.Identity())
}

func (a *attempt) record(role, address string, id instruments.Identity) error {
	p := &a.manifest.Provenance
	i := slices.IndexFunc(p.Equipment, func(e analysis.Equipment) bool { return e.Role == role })
	if i < 0 {
		i, p.Equipment = len(p.Equipment), append(p.Equipment, analysis.Equipment{Role: role})
	}
	was, now := p.Equipment[i], p.Equipment[i]
	now.Maker, now.Model, now.Serial = cmp.Or(id.Maker, was.Maker), cmp.Or(id.Model, was.Model), cmp.Or(id.Serial, was.Serial)
	now.Firmware, now.Address = cmp.Or(id.Firmware, was.Firmware), address
	if a.resumed && now != was {
		return fmt.Errorf("%s cannot be resumed: the %s has changed from %s to %s", a.Out, role, name(was), name(now))
	}
	if was.Serial != "" && was.Serial != now.Serial && !id.Simulated {
		a.manifest.Warnings = append(a.manifest.Warnings, fmt.Sprintf(
			"The bench file gives the %s's serial number as %s, but it answers as %s: the calibration dates may be another instrument's.", role, was.Serial, now.Serial))
	}
	p.Equipment[i], p.Simulated = now, p.Simulated || id.Simulated
	return nil
}

func name(e analysis.Equipment) string {
	return strings.Join(strings.Fields(strings.Join([]string{e.Maker, e.Model, e.Serial, e.Firmware}, " ")), " ")
}

// ExpiredCalibrations warns of each piece of equipment that was past its due date on a given day.
func ExpiredCalibrations(equipment []analysis.Equipment, on time.Time) []string {
	var out []string
	for _, e := range equipment {
		if e.CalibrationDue != "" && e.CalibrationDue < on.Format(time.DateOnly) {
			out = append(out, fmt.Sprintf("The calibration of the %s expired on %s.", strings.TrimSpace(e.Role+" "+name(e)), e.CalibrationDue))
		}
	}
	return out
}
