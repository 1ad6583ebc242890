package instruments

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"psdbench/units"
)

// LineSimulatorMap is a line simulator's driver as data. In its commands and in
// LengthPattern, "{channel}" stands for the channel, and "{channel:02}" for the same in two digits.
type LineSimulatorMap struct {
	Name string
	// NoIdentity says that *IDN? must not be sent.
	NoIdentity bool
	// Setup is sent after connecting, and Finish before disconnecting.
	Setup, Finish []string

	// Cable selects a cable. Without it the cable is fixed, and Cables has one entry to name it.
	Cable Command
	// Cables lists what may be asked for. If it is empty, any plain name is passed on to the simulator.
	Cables []CableName

	// Length counts in Unit, to the nearest Step of them if Step is not zero.
	Length Command
	Unit   units.Metres
	Step   float64
	// Tolerance is how far the length that is read back may lie from the one that was sent.
	Tolerance units.Metres
	// LengthPattern is a regular expression whose one group finds the length in the
	// reply. If it is empty, the reply is a number, with or without a unit.
	LengthPattern string

	// Bypass takes BypassOn and BypassOff. Without it, a bypass is a length of zero.
	Bypass              Command
	BypassOn, BypassOff string

	Done Completion
	// UnsureQueries says that the simulator may lack the queries of Cable and Length. If it
	// ignores them, its event status must vouch for the loop.
	UnsureQueries bool
	// Settle is the wait for the relays, after the last command and before reading back.
	Settle time.Duration
}

// CableName pairs the user's name for a cable with the simulator's word for it.
type CableName struct{ Name, Word string }

// Completion is the way in which a line simulator says that a command has worked.
type Completion string

// The kinds of completion.
const (
	// Silent leaves it all to the read-back.
	Silent Completion = "none"
	// ErrorQueue asks *OPC?, then SYST:ERR?.
	ErrorQueue Completion = "error-queue"
	// EventStatus asks *ESR?, whose error bits must be clear.
	EventStatus Completion = "esr"
	// Asterisk reads a reply to each command: "*" if it worked.
	Asterisk Completion = "asterisk"
)

// fitted names the cable of a simulator that can neither choose nor report its cable.
const fitted = "fitted"

// lineFamily is a built-in line simulator driver.
type lineFamily struct {
	// identity matches "MAKER,MODEL". It is nil if the driver must be named.
	identity *regexp.Regexp
	LineSimulatorMap
}

var lineFamilies = []lineFamily{ownLine, dls400, dls6100, dls6700, telebyte458}

var ownLine = lineFamily{regexp.MustCompile(`^psdbench,Line`), LineSimulatorMap{
	Name:   "sim",
	Cable:  Header("LOOP:CABL"),
	Length: Header("LOOP:LENG"), Unit: 1, Tolerance: 0.001,
	Bypass: Header("LOOP:BYP"), BypassOn: "ON", BypassOff: "OFF",
	Done: ErrorQueue,
}}

// LineSimulatorDrivers returns the names that LineSimulatorConfig.Driver takes.
func LineSimulatorDrivers() []string {
	names := make([]string, len(lineFamilies))
	for i, f := range lineFamilies {
		names[i] = f.Name
	}
	return names
}

func lineFamilyNamed(name string) (*LineSimulatorMap, error) {
	for _, f := range lineFamilies {
		if strings.EqualFold(f.Name, name) {
			return &f.LineSimulatorMap, nil
		}
	}
	return nil, fmt.Errorf("there is no line simulator driver %q: choose from %s", name, strings.Join(LineSimulatorDrivers(), ", "))
}

func lineFamilyOf(id Identity) (*LineSimulatorMap, error) {
	for _, f := range lineFamilies {
		if f.identity != nil && f.identity.MatchString(id.Maker+","+id.Model) {
			return &f.LineSimulatorMap, nil
		}
	}
	return nil, fmt.Errorf("no driver knows the line simulator %q: in the bench file, name the nearest of %s with driver:, or give a command map with map: (%w)",
		strings.TrimSpace(id.Maker+" "+id.Model), strings.Join(LineSimulatorDrivers(), ", "), ErrUnsupported)
}

// plainName is what may be put into a command as it was typed.
var plainName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,39}$`)

// cableFor finds the cable that a loop asks for. For the bypass it returns the first, if any is listed.
func (m *LineSimulatorMap) cableFor(want Loop) (CableName, error) {
	if want == (Loop{}) {
		if len(m.Cables) > 0 {
			return m.Cables[0], nil
		}
		return CableName{}, nil
	}
	if !(want.Length >= 0 && want.Length < 1e6) {
		return CableName{}, fmt.Errorf("%v is not the length of a loop", want.Length)
	}
	if len(m.Cables) == 0 {
		if !plainName.MatchString(want.Cable) {
			return CableName{}, fmt.Errorf("%q is not the name of a cable: use letters, digits, _ . and -", want.Cable)
		}
		return CableName{Name: want.Cable, Word: want.Cable}, nil
	}
	names := make([]string, len(m.Cables))
	for i, cable := range m.Cables {
		if strings.EqualFold(cable.Name, want.Cable) {
			return cable, nil
		}
		names[i] = cable.Name
	}
	if names[0] == fitted {
		return CableName{}, fmt.Errorf("the driver %s can set only the length of whatever cable is fitted, not choose %q: ask for %v, or name the cable in a command map (%w)",
			m.Name, want.Cable, Loop{Cable: fitted, Length: want.Length}, ErrUnsupported)
	}
	return CableName{}, fmt.Errorf("the driver %s cannot select the cable %q: ask for %s, or name the cable in a command map (%w)",
		m.Name, want.Cable, strings.Join(names, " or "), ErrUnsupported)
}
