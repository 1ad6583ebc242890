package physics

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"psdbench/units"
)

// ErrUnknownFault means that a name is not that of a transmitter fault.
var ErrUnknownFault = errors.New("unknown transmitter fault")

const (
	shallowNotch = "shallow-notch"
	spur         = "spur"
	excessPower  = "excess-power"
	hump         = "hump"
	leak         = "leak"
	silent       = "silent"
	rideMask     = "ride-mask"
	offset       = "offset"
	wrongTDD     = "wrong-tdd"
	unmasked     = "unmasked"
	fdxUnequal   = "fdx-unequal"
	noTrigger    = "no-trigger"

	maxFaultLevel units.DB = 60
)

// faultKind says which parameters a fault takes.
type faultKind struct {
	name               string
	aliases            []string
	at, level, symbols bool
	usualLevel         units.DB
	example            string
}

var faultKinds = []faultKind{
	{name: shallowNotch, aliases: []string{"notch"}, at: true, level: true, usualLevel: 6, example: ":7.1MHz:+3dB"},
	{name: spur, aliases: []string{"spurious", "cw"}, at: true, level: true, usualLevel: 6, example: ":150MHz:+3dB"},
	{name: excessPower, aliases: []string{"power"}, level: true, usualLevel: 2, example: ":+1dB"},
	{name: hump, aliases: []string{"in-band-hump", "inband-hump", "bump"}, at: true, level: true, usualLevel: 3, example: ":60MHz:+0.5dB"},
	{name: leak, aliases: []string{"lesm-leak", "lesm"}, at: true, level: true, usualLevel: 6, example: ":10MHz:+3dB"},
	{name: silent, aliases: []string{"silence", "silent-transmitter"}},
	{name: rideMask, level: true, usualLevel: 1.5, example: ":1.5dB"},
	{name: offset, level: true, usualLevel: 2, example: ":-2dB"},
	{name: wrongTDD, symbols: true, example: ":20"},
	{name: unmasked},
	{name: fdxUnequal, level: true, usualLevel: 3, example: ":3dB"},
	{name: noTrigger},
}

// Fault is one thing wrong with the transmitter. Make one with ParseFault.
type Fault struct {
	name string
	// at and symbols are zero where the fault's usual place applies.
	at         units.Hz
	symbols    int
	level      units.DB
	levelGiven bool
}

// FaultNames lists the faults, without their aliases.
func FaultNames() []string {
	names := make([]string, len(faultKinds))
	for i, kind := range faultKinds {
		names[i] = kind.name
	}
	return names
}

// ParseFault reads a fault's name and its optional parameters, such as "spur",
// "spur:150MHz" or "spur:150MHz:+3dB". An unknown name gives ErrUnknownFault.
func ParseFault(text string) (Fault, error) {
	fields := strings.Split(strings.ToLower(text), ":")
	name := strings.ReplaceAll(strings.TrimSpace(fields[0]), "_", "-")
	i := slices.IndexFunc(faultKinds, func(k faultKind) bool { return k.name == name || slices.Contains(k.aliases, name) })
	if i < 0 {
		return Fault{}, fmt.Errorf("%w %q: choose one of %s", ErrUnknownFault, text, strings.Join(FaultNames(), ", "))
	}
	kind := faultKinds[i]
	fault := Fault{name: kind.name, level: kind.usualLevel}
	for _, field := range fields[1:] {
		if field = strings.TrimSpace(field); !fault.set(kind, field) {
			return Fault{}, fmt.Errorf("fault %q cannot take %q: write it like %s%s", text, field, kind.name, kind.example)
		}
	}
	return fault, nil
}

// set reads one parameter, and reports whether the fault has a use for it.
func (f *Fault) set(kind faultKind, field string) bool {
	number, isLevel := strings.CutSuffix(field, "db")
	switch {
	case kind.level && !f.levelGiven && (isLevel || !kind.at):
		level, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		f.level, f.levelGiven = units.DB(level), true
		return err == nil && math.Abs(level) <= float64(maxFaultLevel)
	case kind.at && f.at == 0:
		at, err := units.ParseHz(field)
		f.at = at
		return err == nil && at >= 1 && at <= 1000*units.GHz
	case kind.symbols && f.symbols == 0:
		symbols, err := strconv.Atoi(field)
		f.symbols = symbols
		return err == nil && symbols > 0
	}
	return false
}

// String prints the fault as ParseFault reads it.
func (f Fault) String() string {
	text := f.name
	if f.at != 0 {
		text += ":" + strings.ReplaceAll(f.at.String(), " ", "")
	}
	if f.symbols != 0 {
		text += ":" + strconv.Itoa(f.symbols)
	}
	if f.levelGiven {
		text += fmt.Sprintf(":%+gdB", float64(f.level))
	}
	return text
}
