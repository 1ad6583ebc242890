package instruments

import (
	"math"
	"strconv"
	"strings"
)

// Command sets one value and reads it back. The zero value means that the instrument lacks the setting.
type Command struct {
	// Set holds "{value}" where the value goes: hertz, seconds, dB or dBm as a plain number, or a word.
	Set   string
	Query string
}

// Header returns the usual SCPI pair for a header: "HEADER {value}" and "HEADER?".
func Header(header string) Command { return Command{Set: header + " {value}", Query: header + "?"} }

func (c Command) present() bool { return c != Command{} }

func (c Command) with(value string) string { return strings.ReplaceAll(c.Set, "{value}", value) }

// Rule is a setting that is the same for every measurement. It is sent after each connection.
type Rule struct {
	Set string
	// Query, if any, must be answered with one of Expect. Letter case, long forms of a
	// word, ON for 1 and the notation of a number do not matter.
	Query  string
	Expect []string
	// Optional lets the instrument reject the command or ignore the query. A wrong answer is still an error.
	Optional bool
}

// must returns the rule that header is value. An instrument that answers in other words needs them listed.
func must(header, value string, otherAnswers ...string) Rule {
	return Rule{Set: header + " " + value, Query: header + "?", Expect: append([]string{value}, otherAnswers...)}
}

// should is like must, for a command that some firmware lacks.
func should(header, value string, otherAnswers ...string) Rule {
	rule := must(header, value, otherAnswers...)
	rule.Optional = true
	return rule
}

// offer returns an optional rule with nothing to read back.
func offer(message string) Rule { return Rule{Set: message, Optional: true} }

func (r Rule) accepts(reply string) bool {
	for _, want := range r.Expect {
		if sameValue(reply, want) {
			return true
		}
	}
	return false
}

// understands reports whether a reply can be an answer to the rule's query at all. Some
// firmware answers a query that it does not know with an empty line or a zero.
func (r Rule) understands(reply string) bool {
	_, err := strconv.ParseFloat(canonical(r.Expect[0]), 64)
	return reply != "" && (reply != "0" || err == nil)
}

var booleans = map[string]string{"ON": "1", "OFF": "0"}

func canonical(text string) string {
	text = strings.ToUpper(strings.Trim(text, " \t\"'"))
	if digit, ok := booleans[text]; ok {
		return digit
	}
	return text
}

// sameValue compares a reply with the value that was sent, field by field.
func sameValue(reply, want string) bool {
	got, wanted := strings.Split(reply, ","), strings.Split(want, ",")
	if len(got) != len(wanted) {
		return false
	}
	for i := range got {
		if !sameField(canonical(got[i]), canonical(wanted[i])) {
			return false
		}
	}
	return true
}

func sameField(got, want string) bool {
	if wanted, err := strconv.ParseFloat(want, 64); err == nil {
		number, err := strconv.ParseFloat(got, 64)
		return err == nil && math.Abs(number-wanted) < 1e-6
	}
	if long, ok := longForms[got]; ok {
		return got == want || long == want
	}
	return got == want
}

// longForms gives the short form of each word that an instrument may spell out. It is a
// list, not a test of the prefix, because DBMV begins with DBM.
var longForms = map[string]string{
	"ASCII": "ASC", "ABSOLUTE": "ABS", "AVERAGE": "AVER", "EXTERNAL": "EXT", "EXTERNAL1": "EXT1",
	"IMMEDIATE": "IMM", "LINEAR": "LIN", "NORMAL": "NORM", "POSITIVE": "POS", "POWER": "POW",
	"RAVERAGE": "RAV", "RFBURST": "RFB", "SWAPPED": "SWAP", "SWEEP": "SWE", "SWEPT": "SWE", "WRITE": "WRIT",
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func onOff(on bool) string {
	if on {
		return "ON"
	}
	return "OFF"
}
