package pathloss

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/internal/table"
	"psdbench/internal/textfile"
	"psdbench/units"
)

// MaxSize is the size of the largest correction file, in bytes.
const MaxSize = 32 << 20

func (p Part) readFile() (analysis.Correction, error) {
	if p.Data != nil {
		return parse(p.File, p.Data)
	}
	raw, err := textfile.ReadRaw(p.File, MaxSize)
	if err != nil {
		return analysis.Correction{}, err
	}
	return parse(p.File, raw)
}

func parse(name string, raw []byte) (analysis.Correction, error) {
	c := analysis.Correction{Name: filepath.Base(name)}
	network, err := tracefile.ReadNetwork(name, raw)
	switch {
	case err != nil:
		return c, err
	case network != nil:
		for i, f := range network.Freq {
			c.Table = append(c.Table, analysis.LossPoint{Freq: f, Loss: 0 - network.S21[i]})
		}
	default:
		if c.Table, err = parseTable(name, raw); err != nil {
			return c, err
		}
	}
	if len(c.Table) < 2 {
		return c, textfile.Errorf(name, 0, "a correction needs two frequencies at least; for a constant, give the number of dB")
	}
	return c, nil
}

var (
	lossName = regexp.MustCompile(`(?i)loss|atten|d(ä|ae|a)mpf|(^|[^a-z])(il|att)($|[^a-z])`)
	gainName = regexp.MustCompile(`(?i)gain|transmission|(^|[^a-z0-9])(s[ds]{0,2}2,?1|thru|through)`)
	// These belong to a network analyzer's export, but are not the path's loss in dB.
	otherName = regexp.MustCompile(`(?i)return|phase|deg|°|angle|delay|uncert|tolerance|(^|[^a-z])(re|im|real|imag\w*|ang|rad|lin\w*|ratio|np)($|[^a-z])|%|(/|per[ _])\s*\d*\s*(k?m|ft)($|[^a-z])`)
	inDB      = regexp.MustCompile(`(?i)db`)
)

const headingAdvice = `head the table "frequency_hz,loss_db", or "frequency_hz,gain_db" if a loss is negative in it`

// lossColumn returns the one column whose heading says what its sign means: 1 for a loss, −1 for a gain.
func lossColumn(s *table.Scanner, l table.Layout) (column int, sign units.DB, err error) {
	var found []int
	for i, name := range l.Names {
		if i != l.Freq && lossName.MatchString(name) != gainName.MatchString(name) && !otherName.MatchString(name) {
			found = append(found, i)
		}
	}
	switch {
	case len(found) == 0:
		return 0, 0, s.Errorf(l.NamesLine, "no heading says whether the figures are a loss or a gain in dB: %s", headingAdvice)
	case len(found) > 1:
		return 0, 0, s.Errorf(l.NamesLine, "both %.40q and %.40q could be the correction: keep one of them", l.Names[found[0]], l.Names[found[1]])
	case lossName.MatchString(l.Names[found[0]]):
		return found[0], 1, nil
	case !inDB.MatchString(l.Names[found[0]]):
		return 0, 0, s.Errorf(l.NamesLine, "%.40q could be in dB or a plain ratio: %s", l.Names[found[0]], headingAdvice)
	}
	return found[0], -1, nil
}

func parseTable(name string, raw []byte) ([]analysis.LossPoint, error) {
	text, err := textfile.Decode(name, raw)
	if err != nil {
		return nil, err
	}
	s := table.New(name, text)
	l, err := s.Layout()
	if err != nil {
		return nil, err
	}
	column, sign, err := lossColumn(s, l)
	if err != nil {
		return nil, err
	}
	shift, stated := table.FrequencyShift(l.Name(l.Freq))
	block, err := s.Table(l, shift, []int{column}, nil)
	if err != nil {
		return nil, err
	}
	if !stated && !table.MustBeHertz(block.Freq) {
		return nil, s.Errorf(l.NamesLine, "the frequencies could be Hz, kHz or MHz: put the unit in their heading, such as frequency_mhz")
	}
	points := make([]analysis.LossPoint, len(block.Freq))
	for i, f := range block.Freq {
		points[i] = analysis.LossPoint{Freq: f, Loss: sign*units.DB(block.Values[0][i]) + 0}
	}
	if points, err = tidy(points); err != nil {
		return nil, s.Errorf(0, "%w", err)
	}
	// Network analyzers show "insertion loss" as negative. Read the wrong way, it would pass anything.
	if sign > 0 && slices.ContainsFunc(points, func(p analysis.LossPoint) bool { return p.Loss < 0 }) &&
		!slices.ContainsFunc(points, func(p analysis.LossPoint) bool { return p.Loss > 0 }) {
		return nil, s.Errorf(l.NamesLine, "every figure under %.40q is negative, which could mean a loss or a gain: "+
			"head the column s21_db for a loss, or gain_db with positive figures for a gain", l.Names[column])
	}
	return points, nil
}

// tidy sorts a table, and drops rows that repeat one another.
func tidy(points []analysis.LossPoint) ([]analysis.LossPoint, error) {
	slices.SortFunc(points, func(a, b analysis.LossPoint) int { return cmp.Compare(a.Freq, b.Freq) })
	points = slices.Compact(points)
	for i, p := range points {
		switch {
		case p.Freq < 0:
			return nil, fmt.Errorf("the frequency %v is negative", p.Freq)
		case math.IsNaN(float64(p.Loss)):
			return nil, fmt.Errorf("the row at %v has no figure: fill it in or delete the row", p.Freq)
		case math.Abs(float64(p.Loss)) > float64(maxLoss):
			return nil, fmt.Errorf("a loss of %g dB at %v is not credible: it must lie within ±%g dB", p.Loss, p.Freq, maxLoss)
		case i > 0 && p.Freq == points[i-1].Freq:
			return nil, fmt.Errorf("%v has two different figures: keep one, or move one a little to draw a step", p.Freq)
		}
	}
	return points, nil
}
