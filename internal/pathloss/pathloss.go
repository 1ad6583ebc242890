// Package pathloss turns what a user says lies between the line and the analyzer
// (figures, tables, Touchstone files, an impedance match) into an analysis.Path.
package pathloss

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/units"
)

// maxLoss is past the dynamic range of any analyzer, so a larger figure is a slip.
const maxLoss units.DB = 200

// Part is one element of the path. At least one of Loss, File and Match is set; their losses add.
type Part struct {
	// Name labels the part in reports. If empty, one is made from the other fields.
	Name string
	// Loss is a power loss at every frequency. A gain is negative.
	Loss *units.DB
	// File is a table of loss or gain against frequency, or a two-port Touchstone file.
	File string
	// Data, if not nil, is the content of File, already read.
	Data []byte
	// Extend lets the end values of File hold beyond its ends.
	Extend bool
	// Match is one of Matches: how the line's impedance meets the analyzer's.
	Match string
	// Input is the analyzer's input impedance, for Match. Zero means 50 ohms.
	Input units.Ohms
}

var decibels = regexp.MustCompile(`(?i)^([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*(?:db)?$`)

// ParsePart reads a loss such as "10" or "10.5 dB". Anything else is the name of a file.
func ParsePart(text string) (Part, error) {
	m := decibels.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		part := Part{File: text}
		return part, part.Validate()
	}
	loss, err := strconv.ParseFloat(m[1], 64)
	if err != nil {
		return Part{}, fmt.Errorf("%q is not a number of dB: write it like 10.5, and give each loss by itself", text)
	}
	part := Part{Loss: new(units.DB(loss))}
	return part, part.Validate()
}

// Validate checks all that can be checked without reading File.
func (p Part) Validate() error {
	switch {
	case p.Loss == nil && p.File == "" && p.Match == "":
		return errors.New("a part of the path needs a loss, a file or a match")
	case p.Loss != nil && !(math.Abs(float64(*p.Loss)) <= float64(maxLoss)):
		return fmt.Errorf("a loss of %g dB is not credible: it must lie within ±%g dB", *p.Loss, maxLoss)
	case !(p.Input >= 0) || math.IsInf(float64(p.Input), 0):
		return fmt.Errorf("an input impedance of %g ohms is not possible", p.Input)
	case p.Match != "":
		_, err := findMatch(p.Match)
		return err
	}
	return nil
}

// Load reads the parts of a path that starts at a line with the given termination.
func Load(parts []Part, termination units.Ohms) (analysis.Path, error) {
	var path analysis.Path
	for _, p := range parts {
		if err := p.Validate(); err != nil {
			return nil, err
		}
		corrections, err := p.load(termination)
		if err != nil {
			return nil, err
		}
		path = append(path, corrections...)
	}
	return path, nil
}

func (p Part) load(termination units.Ohms) (analysis.Path, error) {
	var path analysis.Path
	if p.Loss != nil {
		path = append(path, analysis.Correction{Name: fmt.Sprintf("fixed loss of %g dB", *p.Loss), Loss: *p.Loss})
	}
	if p.File != "" {
		table, err := p.readFile()
		if err != nil {
			return nil, err
		}
		table.Extend = p.Extend
		path = append(path, table)
	}
	if p.Match != "" {
		match, err := matchCorrection(p.Match, termination, p.Input)
		if err != nil {
			return nil, err
		}
		path = append(path, match)
	}
	if p.Name != "" {
		for i := range path {
			path[i].Name = p.Name + ": " + path[i].Name
		}
	}
	return path, nil
}
