package sim

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"psdbench/internal/physics"
	"psdbench/internal/wire"
	"psdbench/internal/words"
	"psdbench/units"
)

// faults is what is wrong with the bench, sorted by the part that shows it.
type faults struct {
	transmitter []physics.Fault
	wire        []wire.Fault

	coercedRBW, coercedPoints, sentinels, asciiHeader, asciiComma, decimalComma bool
	unanswered, oldErrors, oldFirmware, frontPanel, noPreamp, hung              bool
	extraNoise                                                                  units.DBmPerHz
	lostTOI                                                                     units.DBm
	// refused names a setting that the analyzer will not change.
	refused string
}

// analyzerFault is a fault of the analyzer itself. read takes what follows the name and a colon.
type analyzerFault struct {
	name string
	read func(f *faults, parameter string) error
}

var analyzerFaults = []analyzerFault{
	{"coerced-rbw", switchOn(func(f *faults) { f.coercedRBW = true })},
	{"coerced-points", switchOn(func(f *faults) { f.coercedPoints = true })},
	{"sentinels", switchOn(func(f *faults) { f.sentinels = true })},
	{"ascii-header", switchOn(func(f *faults) { f.asciiHeader = true })},
	{"ascii-comma", switchOn(func(f *faults) { f.asciiComma = true })},
	{"decimal-comma", switchOn(func(f *faults) { f.decimalComma = true })},
	{"unanswered-query", switchOn(func(f *faults) { f.unanswered = true })},
	{"old-errors", switchOn(func(f *faults) { f.oldErrors = true })},
	{"old-firmware", switchOn(func(f *faults) { f.oldFirmware = true })},
	{"front-panel", switchOn(func(f *faults) { f.frontPanel = true })},
	{"no-preamp", switchOn(func(f *faults) { f.noPreamp = true })},
	{"hung-analyzer", switchOn(func(f *faults) { f.hung = true })},
	{"noisy-analyzer", byDecibels(40, func(f *faults, dB float64) { f.extraNoise = units.DBmPerHz(dB) })},
	{"low-toi", byDecibels(20, func(f *faults, dB float64) { f.lostTOI = units.DBm(dB) })},
	{"refuse", readRefused},
}

func switchOn(set func(*faults)) func(*faults, string) error {
	return func(f *faults, parameter string) error {
		if parameter != "" {
			return errors.New("it takes no parameter")
		}
		set(f)
		return nil
	}
}

func byDecibels(usual float64, set func(*faults, float64)) func(*faults, string) error {
	return func(f *faults, parameter string) error {
		dB, err := units.DB(usual), error(nil)
		if parameter != "" {
			dB, err = units.ParseDB(parameter)
		}
		if err != nil || !(dB >= 0 && dB <= 100) {
			return fmt.Errorf("after the colon, write 0 to 100 dB, such as %gdB", usual)
		}
		set(f, float64(dB))
		return nil
	}
}

func readRefused(f *faults, setting string) error {
	settings := []string{detectorSetting, rbwSetting, attenuationSetting, gateSetting, couplingSetting}
	if setting == "" {
		setting = settings[0]
	}
	if !slices.Contains(settings, setting) {
		return fmt.Errorf("after the colon, write one of %s", strings.Join(settings, ", "))
	}
	f.refused = setting
	return nil
}

// FaultNames returns what Config.Faults takes, without parameters, by where the fault lies.
func FaultNames() (transmitter, analyzer, link []string) {
	for _, fault := range analyzerFaults {
		analyzer = append(analyzer, fault.name)
	}
	for _, fault := range wire.Faults() {
		link = append(link, string(fault))
	}
	return physics.FaultNames(), analyzer, link
}

func parseFaults(texts []string) (faults, error) {
	var f faults
	for _, text := range texts {
		if err := f.parse(text); err != nil {
			return faults{}, err
		}
	}
	return f, nil
}

func (f *faults) parse(text string) error {
	clean := strings.ReplaceAll(strings.ToLower(strings.TrimSpace(text)), "_", "-")
	name, parameter, _ := strings.Cut(clean, ":")
	for _, kind := range analyzerFaults {
		if kind.name != name {
			continue
		}
		if err := kind.read(f, strings.TrimSpace(parameter)); err != nil {
			return fmt.Errorf("fault %q: %w", text, err)
		}
		return nil
	}
	if slices.Contains(wire.Faults(), wire.Fault(clean).Name()) {
		fault, err := wire.ParseFault(clean)
		f.wire = append(f.wire, fault)
		return err
	}
	fault, err := physics.ParseFault(text)
	if !errors.Is(err, physics.ErrUnknownFault) {
		f.transmitter = append(f.transmitter, fault)
		return err
	}
	transmitter, analyzer, link := FaultNames()
	return fmt.Errorf("unknown fault %q; the nearest is %q. The transmitter's are %s; the analyzer's are %s; the link's are %s",
		text, words.Nearest(name, slices.Concat(transmitter, analyzer, link)),
		strings.Join(transmitter, ", "), strings.Join(analyzer, ", "), strings.Join(link, ", "))
}

// plant leaves a new analyzer as its last user did.
func (f faults) plant(a *analyzer) {
	if f.oldErrors {
		a.report(errUndefinedHeader)
		a.report(errInterrupted)
		a.report(errOutOfRange)
	}
	if f.frontPanel {
		a.refOffset, a.frequencyOffset, a.unit, a.traceMode = -20, 1e6, "DBUV", minHold
		a.gated, a.preamp, a.detector = a.model.receiver.ACCorner > 0, !f.noPreamp, negativePeak
		// These two outlast *RST. A model gets only those that it has a command to undo.
		a.corrections = a.has("CORR:CSET:ALL") || a.has("CORR:TRAN") || a.has("CORR:OFF")
		if a.has("CORR:SA:GAIN") {
			a.externalGain = 10
		}
	}
}

func (a *analyzer) has(header string) bool {
	c, _ := a.root.find(header)
	return c != nil
}

func decimalComma(v float64) string { return strings.Replace(scientific(6)(v), ".", ",", 1) }
