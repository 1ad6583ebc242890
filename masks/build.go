package masks

import (
	"fmt"
	"slices"

	"psdbench/units"
)

// standard is one Recommendation: its profiles as data, and the code that makes checks of them.
type standard struct {
	name string
	// keys are the settings that it has, beyond those that every line has.
	keys           []string
	downstreamOnly bool
	// topTone is the highest tone that a setting may name.
	topTone  int
	profiles []profile
}

// profile is one profile of a standard.
type profile struct {
	Profile
	standard *standard
	// build fills in a Spec whose Line and Profile are set.
	build func(*Spec) error
}

// standards lists every Recommendation. A new one is a file of its own and an entry here.
var standards = []*standard{g9700.standard(), g9710.standard(), g9925()}

// Profiles lists the profiles of every standard. An ADSL2plus profile has the band that does not overlap.
func Profiles() []Profile {
	var all []Profile
	for _, std := range standards {
		for _, p := range std.profiles {
			p.Windows = slices.Clone(p.Windows)
			all = append(all, p.Profile)
		}
	}
	return all
}

func findProfile(name string) (profile, error) {
	var names []string
	for _, std := range standards {
		for _, p := range std.profiles {
			if p.Name == fold(name) {
				p.standard, p.Windows = std, slices.Clone(p.Windows)
				return p, nil
			}
			names = append(names, p.Name)
		}
	}
	if name == "" {
		return profile{}, keyError("profile", "it is required: choose from %s", list(names))
	}
	return profile{}, keyError("profile", "%q is unknown: choose from %s", name, list(names))
}

// Build validates a line and works out its masks and checks. Its error is a *LineError.
func Build(line Line) (*Spec, error) {
	p, err := findProfile(line.Profile)
	if err != nil {
		return nil, err
	}
	line.Profile = p.Name
	if err := p.standard.admit(&line); err != nil {
		return nil, err
	}
	spec := &Spec{Line: line, Profile: p.Profile}
	if err := p.build(spec); err != nil {
		return nil, err
	}
	return spec, nil
}

// maxItems bounds every list of a line. The standards ask for 32.
const maxItems = 1024

// admit checks what does not depend on the profile, and brings the named choices to one spelling.
func (std *standard) admit(l *Line) error {
	for _, err := range []error{
		choose("direction", &l.Direction, Downstream, Upstream),
		choose("lpm", &l.LPM, LPMStandard, LPMHigh),
		choose("duplex", &l.Duplex, DuplexTDD, DuplexFDX),
	} {
		if err != nil {
			return err
		}
	}
	if std.downstreamOnly && l.Direction == Upstream {
		return keyError("direction", "only the downstream masks of %s are covered", std.name)
	}
	for _, s := range l.settings() {
		if s.size > maxItems {
			return keyError(s.key, "it has %d entries, and the limit is %d", s.size, maxItems)
		}
		if s.size > 0 && !s.everyLine && !slices.Contains(std.keys, s.key) {
			return keyError(s.key, "profile %s (%s) has no such setting", l.Profile, std.name)
		}
	}
	if l.MaxPower != nil && !within(*l.MaxPower, lowestPower, highestPower) {
		return keyError("max_power_dbm", "%g is not a power from %g to %g dBm", *l.MaxPower, lowestPower, highestPower)
	}
	for i, tones := range l.Masked {
		if err := tones.validate(std.topTone); err != nil {
			return itemError("masked", i, "%v", err)
		}
	}
	return nil
}

// The range of a configured power, as in G.997.2.
const lowestPower, highestPower units.DBm = -31, 31

// setting says how much of one key a line holds: the length of a list, or one if a value is not its default.
type setting struct {
	key       string
	size      int
	everyLine bool
}

func (l *Line) settings() []setting {
	one := func(given bool) int {
		if given {
			return 1
		}
		return 0
	}
	return []setting{
		{"shaping", len(l.Shaping), true},
		{"masked", len(l.Masked), true},
		{"rfi", len(l.RFI), true},
		{"lpm", one(l.LPM == LPMHigh), false},
		{"iar", len(l.IAR), false},
		{"lesm", one(l.LESM != 0), false},
		{"tdd", one(l.TDD != TDD{}), false},
		{"duplex", one(l.Duplex == DuplexFDX), false},
		{"shaping_fds", len(l.ShapingFDS), false},
		{"shaping_fus", len(l.ShapingFUS), false},
		{"overlapped", one(l.Overlapped), false},
		{"dpbo", one(l.DPBO != nil), false},
		{"limits.high_band_w", len(l.Limits.HighBandW), false},
		{"limits.high_band_end", one(l.Limits.HighBandEnd != 0), false},
		{"limits.passband_start", one(l.Limits.PassbandStart != 0), false},
		{"limits.max_power_dbm", one(l.Limits.MaxPower != nil), false},
		{"limits.fdx_tolerance_db", one(l.Limits.FDXTolerance != 0), false},
	}
}

// choose checks that a value is one of the choices, of which the first is the default.
func choose[T ~string](key string, value *T, choices ...T) error {
	folded := T(fold(string(*value)))
	if folded == "" {
		folded = choices[0]
	}
	if !slices.Contains(choices, folded) {
		return keyError(key, "%q is unknown: choose from %s", *value, list(choices))
	}
	*value = folded
	return nil
}

func (t Tones) validate(top int) error {
	switch {
	case t.Stop < t.Start:
		return fmt.Errorf("it stops at tone %d, below its start at tone %d", t.Stop, t.Start)
	case t.Start < 0 || t.Stop > top:
		return fmt.Errorf("tones %d to %d are not all within 0 to %d", t.Start, t.Stop, top)
	}
	return nil
}

// frequency returns the centre of a tone.
func (p *Profile) frequency(tone int) units.Hz { return units.Hz(tone) * p.ToneSpacing }

// limitPower sets MaxPower to the lower of the profile's limit and the configured one,
// and reports whether the one that applies is assumed.
func (s *Spec) limitPower(limit units.DBm, assumed bool) bool {
	if replaced := s.Line.Limits.MaxPower; replaced != nil {
		limit, assumed = *replaced, false
	}
	if configured := s.Line.MaxPower; configured != nil && *configured <= limit {
		limit, assumed = *configured, false
	}
	s.MaxPower = limit
	return assumed
}

func (s *Spec) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}
