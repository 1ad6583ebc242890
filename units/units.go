// Package units gives each physical quantity its own type, so that the compiler
// refuses a level where a frequency belongs. A missing reading is NaN in any of them.
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// DB is a ratio of two powers in decibels: a loss, a gain or a margin.
type DB float64

// DBm is a power in decibels above one milliwatt.
type DBm float64

// DBmPerHz is a one-sided power spectral density.
type DBmPerHz float64

// Ohms is a resistance.
type Ohms float64

const nepersPerDB = math.Ln10 / 10

// ParseDB reads a finite number of decibels, with or without its unit: "10", "-0.5dB", "+3 db".
func ParseDB(text string) (DB, error) {
	number := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "db")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0, fmt.Errorf("%q is not a number of decibels: write it like 10 or 0.5 dB", text)
	}
	return DB(value), nil
}

// Ratio returns the linear power ratio, 10^(d/10).
func (d DB) Ratio() float64 { return math.Exp(float64(d) * nepersPerDB) }

// Milliwatts returns the power on a linear scale.
func (p DBm) Milliwatts() float64 { return DB(p).Ratio() }

// MilliwattsPerHz returns the density on a linear scale.
func (p DBmPerHz) MilliwattsPerHz() float64 { return DB(p).Ratio() }

// Decibels returns 10·log10 of a linear power ratio.
func Decibels(ratio float64) DB { return DB(math.Log(ratio) / nepersPerDB) }
