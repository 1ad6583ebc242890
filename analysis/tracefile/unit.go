package tracefile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unsafe"

	"psdbench/internal/bigslice"
	"psdbench/units"
)

// levelUnit says how a reading becomes dBm, or dBm/Hz.
type levelUnit struct {
	// reference is the unit's size in dB above 1 mW, or above 1 V for a voltage.
	reference float64
	// decibels is the factor before log10 for a linear unit, and zero for a unit in dB.
	decibels float64
	voltage  bool
	density  bool
}

var levelUnits = map[string]levelUnit{
	"dbm": {}, "dbmw": {}, "dbw": {reference: 30}, "dbuw": {reference: -30}, "dbpw": {reference: -90},
	"dbv": {voltage: true}, "dbmv": {reference: -60, voltage: true}, "dbuv": {reference: -120, voltage: true},
	"w": {reference: 30, decibels: 10}, "mw": {decibels: 10}, "uw": {reference: -30, decibels: 10},
	"nw": {reference: -60, decibels: 10}, "pw": {reference: -90, decibels: 10},
	"v": {decibels: 20, voltage: true}, "mv": {reference: -60, decibels: 20, voltage: true},
	"uv": {reference: -120, decibels: 20, voltage: true}, "nv": {reference: -180, decibels: 20, voltage: true},
	"v2": {decibels: 10, voltage: true},
}

var (
	// æ is what the µ of a DOS code page looks like in Windows-1252.
	unitSpelling = strings.NewReplacer("µ", "u", "μ", "u", "æ", "u", "\ufffd", "u", "²", "2", "^", "", "√", "sqrt",
		"watts", "w", "watt", "w", "volts", "v", "volt", "v", "vrms", "v", "_per_", "/", "per", "/", "_", "/",
		" ", "", "(", "", ")", "")
	perBandwidth  = regexp.MustCompile(`^(dbm[vw]|db[up]w|dbuv|db[mvw]|v2|[munp]?[vw])[-/.·*]?(sqrt|rt|root)?/?(\d+(?:\.\d+)?)?([km]?hz)(-1)?$`)
	fieldStrength = regexp.MustCompile(`/(c?m2?|met(er|re)2?)$|^db(pt|g|uvm)$`)
	current       = regexp.MustCompile(`^(db)?[mu]?a(mps?)?$`)
)

// parseUnit returns an error that says why, if the unit cannot become a power.
func parseUnit(text string) (levelUnit, error) {
	name := unitSpelling.Replace(strings.ToLower(text))
	if u, ok := levelUnits[name]; ok {
		return u, nil
	}
	if m := perBandwidth.FindStringSubmatch(name); m != nil {
		u, known := levelUnits[m[1]]
		if m[3] == "" {
			m[3] = "1"
		}
		// Volts go with the root of a bandwidth. In dB the two ways of writing it are one.
		rootFits := u.decibels == 0 || (u.decibels == 20) == (m[2] != "")
		if per, err := units.ParseHz(m[3] + m[4]); known && rootFits && err == nil && per > 0 {
			u.density = true
			u.reference -= 10 * math.Log10(float64(per))
			return u, nil
		}
	}
	switch {
	case strings.HasPrefix(name, "dbc/"):
		return levelUnit{}, fmt.Errorf("%.30s is relative to a carrier: this is phase noise, not a spectrum", text)
	case fieldStrength.MatchString(name):
		return levelUnit{}, fmt.Errorf("%.30s is a field strength, which cannot become a power without the antenna factor", text)
	case current.MatchString(name):
		return levelUnit{}, fmt.Errorf("%.30s is a current, which cannot become a power without the impedance that it flowed in", text)
	case name == "db" || name == "dbc" || name == "dbr" || name == "db/hz" || strings.HasPrefix(name, "dbfs") || name == "%":
		return levelUnit{}, fmt.Errorf("%.30s is a ratio, which cannot become a power", text)
	}
	return levelUnit{}, fmt.Errorf("%.30q is not a unit that can become a power, such as dBm, dBm/Hz, dBuV, dBmV, V, W or mW", text)
}

// toDBm converts readings. A voltage V is the power V²/R in the input's resistance R.
// What no analyzer can read, such as 0 W or +999 dBm, becomes missing.
func (u levelUnit) toDBm(readings []float64, input units.Ohms) ([]units.DBm, error) {
	offset := u.reference
	if u.voltage {
		offset += 30 - 10*math.Log10(float64(input))
	}
	if offset == 0 && u.decibels == 0 && !slices.ContainsFunc(readings, func(v float64) bool { return v > -lowestLevel }) {
		// The readings are already what is wanted, and a copy of a million would cost as much as parsing them.
		return unsafe.Slice((*units.DBm)(unsafe.SliceData(readings)), len(readings)), nil
	}
	levels := bigslice.Make[units.DBm](len(readings))
	for i, v := range readings {
		if u.decibels != 0 {
			if v < 0 {
				return nil, fmt.Errorf("the reading %g is negative, so it is not a voltage or a power: if it is in dB, say which with --unit", v)
			}
			v = u.decibels * math.Log10(v)
		}
		if v += offset; v < lowestLevel || v > -lowestLevel {
			v = math.NaN()
		}
		levels[i] = units.DBm(v)
	}
	return levels, nil
}

var (
	bracketed   = regexp.MustCompile(`[(\[]((?:[^()\[\]]|\([^()]*\))+)[)\]]`)
	decibelUnit = regexp.MustCompile(`(?:^|[^a-zA-Z]|[a-z]+?)((?i:db[a-zµμæ\x{fffd}]*(?:(?:[_ ]per[_ ]|\s*/\s*)(?:\d+ ?)?[^\s,;()\[\]_]+(?:\(hz\))?|[-_. ]hz|_\d*[km]hz|_m\b)?))`)
	linearUnit  = regexp.MustCompile(`(?i)(?:^|[_ /])([munpµμ]?(?:v|w|vrms|volts?|watts?|v\^?2|v²)(?:(?:_per_|[_/])\S*(?:hz|m))?)$`)
)

// splitDecibels matches the "dB(µV)" and "dB µV" that stand for dBµV.
var splitDecibels = regexp.MustCompile(`(?i)db ?\(([mµμu]?[vw][^()]*)\)|db[ _]([mµμu]?[vw]\b)`)

// unitIn finds the unit in a heading such as "Level [dBm]" or "psd_dbm_hz", or returns "".
func unitIn(heading string) string {
	heading = splitDecibels.ReplaceAllString(heading, "dB$1$2")
	for _, at := range bracketed.FindAllStringSubmatchIndex(heading, -1) {
		unit, rest := strings.TrimSpace(heading[at[2]:at[3]]), strings.TrimSpace(heading[at[1]:])
		if _, err := parseUnit(unit); err == nil || fieldStrength.MatchString(strings.ToLower(unit)) {
			if strings.HasPrefix(rest, "/") {
				unit += rest
			}
			return respell(unit)
		}
	}
	for _, pattern := range []*regexp.Regexp{decibelUnit, linearUnit} {
		if m := pattern.FindStringSubmatch(heading); m != nil {
			return respell(m[1])
		}
	}
	return ""
}

// respell gives the usual spelling of a unit that was flattened into a heading.
func respell(unit string) string {
	meaning, err := parseUnit(unit)
	for _, usual := range []string{"dBm", "dBm/Hz", "dBuV", "dBmV", "dBV", "dBW", "V", "mV", "uV", "W", "mW", "W/Hz", "mW/Hz"} {
		if same, _ := parseUnit(usual); err == nil && same == meaning {
			return usual
		}
	}
	return unit
}
