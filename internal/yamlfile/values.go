package yamlfile

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"psdbench/internal/words"
	"psdbench/units"
)

// Verbatim returns a scalar exactly as written: 1.10 stays "1.10", and no stays "no".
func (n *Node) Verbatim() string {
	switch n.kind {
	case empty:
		n.Errorf("the value is missing")
	case list, mapping:
		n.Errorf("expected a single value, but found %s (a text that starts with a bracket or holds a colon needs quotes)", n.describe())
	}
	return n.text
}

var dashBeforeDigit = regexp.MustCompile(`[` + dashes + `]( ?\.?\d)`)

// Text is Verbatim, but a typographic minus or dash before a digit becomes a hyphen.
func (n *Node) Text() string { return dashBeforeDigit.ReplaceAllString(n.Verbatim(), "-$1") }

// Path returns a file's name. A relative one is taken from the folder of the document, and
// may be written with backslashes.
func (n *Node) Path() string {
	name := n.Verbatim()
	if n.kind == scalar && name == "" {
		n.Errorf("the file name is empty")
	}
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(filepath.Dir(n.doc.file), strings.ReplaceAll(name, `\`, "/"))
}

// word returns the trimmed text of a scalar, and false if there is none.
func (n *Node) word() (string, bool) { return strings.TrimSpace(n.Text()), n.kind == scalar }

const commaAdvice = "a comma could mark decimals or thousands; write decimals with a point, and no thousands separator"

// quantity is word for a number that may have decimals.
func (n *Node) quantity() (string, bool) {
	text, ok := n.word()
	if n.beforeComma {
		n.Errorf("the comma after %s could mark decimals; write decimals with a point, or put a space after the comma", text)
		return "", false
	}
	return text, ok
}

var (
	decimal   = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*(\D*)$`)
	withComma = regexp.MustCompile(`\d,\d`)
)

// Float returns a finite number. One of unitNames may follow it, in any letter case.
func (n *Node) Float(unitNames ...string) float64 {
	text, ok := n.quantity()
	if !ok {
		return 0
	}
	m := decimal.FindStringSubmatch(text)
	switch {
	case withComma.MatchString(text):
		n.Errorf("%s is not a number: %s", quote(text), commaAdvice)
	case m == nil:
		n.Errorf("%s is not a number", quote(text))
	case m[2] != "" && len(unitNames) == 0:
		n.Errorf("%s is not a number: write it with no unit", quote(text))
	case m[2] != "" && !slices.ContainsFunc(unitNames, func(unit string) bool { return strings.EqualFold(unit, m[2]) }):
		n.Errorf("%s is not a number of %s", quote(text), unitNames[0])
	default:
		if number, err := strconv.ParseFloat(m[1], 64); err == nil {
			return number
		}
		n.Errorf("%s is too large", quote(text))
	}
	return 0
}

// Int returns a whole number. It is decimal even with a leading zero, and may end in ".0".
func (n *Node) Int() int {
	text, ok := n.word()
	if !ok {
		return 0
	}
	number, err := strconv.Atoi(strings.TrimSuffix(text, ".0"))
	switch {
	case err == nil:
		return number
	case withComma.MatchString(text):
		n.Errorf("%s is not a whole number: %s", quote(text), commaAdvice)
	default:
		n.Errorf("%s is not a whole number", quote(text))
	}
	return 0
}

// IntIn is Int for a number from least to most.
func (n *Node) IntIn(least, most int) int {
	number := n.Int()
	if n.kind == scalar && (number < least || number > most) {
		n.Errorf("%d is outside %d to %d", number, least, most)
		return 0
	}
	return number
}

// Bool reads true, yes or on, and false, no or off.
func (n *Node) Bool() bool {
	text, ok := n.word()
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		if ok {
			n.Errorf("%s is neither true nor false", quote(text))
		}
	}
	return false
}

// Enum returns the choice that the value names in any letter case, spelled as in choices, or "".
func (n *Node) Enum(choices ...string) string { return Enum(n, choices...) }

// Enum is Node.Enum for choices of a type of their own.
func Enum[T ~string](n *Node, choices ...T) T {
	text, ok := n.word()
	if !ok {
		return ""
	}
	for _, choice := range choices {
		if strings.EqualFold(string(choice), text) {
			return choice
		}
	}
	n.Errorf("%s is not one of %s", quote(text), words.List(choices))
	return ""
}

// As reads a scalar with parse, and records parse's error on the node.
func As[T any](n *Node, parse func(string) (T, error)) T {
	var zero T
	text, ok := n.quantity()
	if !ok {
		return zero
	}
	value, err := parse(text)
	if !n.Check(err) {
		return zero
	}
	return value
}

// Hz returns a frequency: a number of hertz, or a number with a unit.
func (n *Node) Hz() units.Hz { return As(n, units.ParseHz) }

// Metres returns a length, which must have its unit.
func (n *Node) Metres() units.Metres { return As(n, units.ParseMetres) }

var timeUnits = map[string]time.Duration{
	"ms": time.Millisecond,
	"s":  time.Second, "sec": time.Second, "second": time.Second, "seconds": time.Second,
	"min": time.Minute, "minute": time.Minute, "minutes": time.Minute,
	"hour": time.Hour, "hours": time.Hour,
}

// Duration returns a time that is not negative and has its unit: 500ms, 5 s, 2 min, 1h30m.
func (n *Node) Duration() time.Duration {
	text, ok := n.quantity()
	if !ok {
		return 0
	}
	lower := strings.ToLower(text)
	if d, err := time.ParseDuration(strings.ReplaceAll(lower, " ", "")); err == nil && d >= 0 {
		return d
	}
	if m := decimal.FindStringSubmatch(lower); m != nil && timeUnits[m[2]] != 0 {
		number, err := strconv.ParseFloat(m[1], 64)
		if d := number * float64(timeUnits[m[2]]); err == nil && d >= 0 && d < math.MaxInt64 {
			return time.Duration(d)
		}
	}
	if withComma.MatchString(text) {
		n.Errorf("%s is not a duration: %s", quote(text), commaAdvice)
	} else {
		n.Errorf("%s is not a duration: write it with a unit, like 500ms, 10s or 5min", quote(text))
	}
	return 0
}

// Date returns a day, as midnight UTC. The year must come first or the month be a word,
// since 01/02/2026 is January in some countries and February in others.
func (n *Node) Date() time.Time {
	text, ok := n.word()
	if !ok {
		return time.Time{}
	}
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2006.1.2", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "Jan 2, 2006", "January 2, 2006"} {
		if day, err := time.Parse(layout, text); err == nil {
			return day
		}
	}
	n.Errorf("%s is not a date that can be read in only one way: write year-month-day, like 2026-03-31", quote(text))
	return time.Time{}
}
