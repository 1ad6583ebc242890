package sim

import (
	"context"
	"math"
	"strconv"
	"strings"

	"psdbench/internal/wire"
)

func text(s string) wire.Reply { return wire.Reply{Data: []byte(s)} }

// answer returns a query with no parameter.
func answer(get func() string) command {
	return command{query: func(_ context.Context, argument string) (wire.Reply, error) {
		if argument != "" {
			return wire.Reply{}, errNoParameter
		}
		return text(get()), nil
	}}
}

// action returns a command with no parameter.
func action(do func()) command {
	return command{set: func(_ context.Context, argument string) error {
		if argument != "" {
			return errNoParameter
		}
		do()
		return nil
	}}
}

// toggle returns a Boolean setting.
func toggle(state *bool) command {
	c := answer(func() string {
		if *state {
			return "1"
		}
		return "0"
	})
	c.set = func(_ context.Context, argument string) error {
		switch strings.ToUpper(argument) {
		case "ON", "1":
			*state = true
		case "OFF", "0":
			*state = false
		case "":
			return errMissing
		default:
			return errIllegalValue
		}
		return nil
	}
	return c
}

// option is a word that a setting takes, written as in a manual, and what it means.
type option[T comparable] struct {
	word  string
	value T
}

// choice returns a setting that takes one of some words. The query gives the short form of the first word with the value.
func choice[T comparable](state *T, options ...option[T]) command {
	c := answer(func() string {
		for _, o := range options {
			if o.value == *state {
				return shortForm(o.word)
			}
		}
		return shortForm(options[0].word)
	})
	c.set = func(_ context.Context, argument string) error {
		if argument == "" {
			return errMissing
		}
		argument = strings.ReplaceAll(argument, " ", "")
		for _, o := range options {
			if isWord(argument, o.word) {
				*state = o.value
				return nil
			}
		}
		return errIllegalValue
	}
	return c
}

// oneOf is choice for a setting whose value is the word itself.
func oneOf(state *string, words ...string) command {
	options := make([]option[string], len(words))
	for i, word := range words {
		options[i] = option[string]{word, shortForm(word)}
	}
	return choice(state, options...)
}

func isWord(argument, word string) bool {
	return strings.EqualFold(argument, word) || strings.EqualFold(argument, shortForm(word))
}

// suffixes are the units that a number may carry, with their factors.
type suffixes map[string]float64

var (
	counts   = suffixes{}
	hertz    = suffixes{"HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}
	seconds  = suffixes{"S": 1, "MS": 1e-3, "US": 1e-6, "NS": 1e-9}
	decibels = suffixes{"DB": 1}
	dBm      = suffixes{"DBM": 1}
	metres   = suffixes{"M": 1, "KM": 1e3, "FT": 0.3048}
)

// numeric is a setting that takes a number.
type numeric struct {
	unit        suffixes
	least, most float64
	whole       bool
	get         func() float64
	put         func(float64)
}

func variable(state *float64, unit suffixes, least, most float64) numeric {
	return numeric{
		unit: unit, least: least, most: most, whole: len(unit) == 0,
		get: func() float64 { return *state }, put: func(v float64) { *state = v },
	}
}

// rangePolicy is what an instrument does with a number past its limits.
type rangePolicy int

const (
	reject rangePolicy = iota
	clipAndReport
	clipSilently
)

// style is a maker's way with numbers.
type style struct {
	outOfRange rangePolicy
	// print writes a number that is not a count. Nil means plain decimals.
	print func(float64) string
}

func plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// scientific prints as in 1.000000000E+06.
func scientific(digits int) func(float64) string {
	return func(v float64) string { return strconv.FormatFloat(v, 'E', digits, 64) }
}

func (n numeric) limit(argument string) (float64, bool) {
	switch {
	case isWord(argument, "MINimum"):
		return n.least, true
	case isWord(argument, "MAXimum"):
		return n.most, true
	}
	return 0, false
}

func (n numeric) parse(argument string) (float64, error) {
	if argument == "" {
		return 0, errMissing
	}
	if limit, ok := n.limit(argument); ok {
		return limit, nil
	}
	end := strings.LastIndexAny(argument, "0123456789.") + 1
	value, err := strconv.ParseFloat(argument[:end], 64)
	if err != nil || strings.ContainsAny(argument, "xX_") {
		return 0, errDataType
	}
	if suffix := strings.TrimSpace(argument[end:]); suffix != "" {
		factor, ok := n.unit[strings.ToUpper(suffix)]
		if !ok {
			return 0, errSuffix
		}
		value *= factor
	}
	if n.whole {
		value = math.Round(value)
	}
	return value, nil
}

func (n numeric) command(s style) command {
	format := s.print
	if n.whole || format == nil {
		format = plain
	}
	return command{
		set: func(_ context.Context, argument string) error {
			value, err := n.parse(argument)
			if err != nil {
				return err
			}
			clipped := min(max(value, n.least), n.most)
			if clipped != value && s.outOfRange == reject {
				return errOutOfRange
			}
			n.put(clipped)
			if clipped != value && s.outOfRange == clipAndReport {
				return errClipped
			}
			return nil
		},
		query: func(_ context.Context, argument string) (wire.Reply, error) {
			if argument == "" {
				return text(format(n.get())), nil
			}
			if limit, ok := n.limit(argument); ok {
				return text(format(limit)), nil
			}
			return wire.Reply{}, errIllegalValue
		},
	}
}
