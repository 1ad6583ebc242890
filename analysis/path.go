package analysis

import (
	"fmt"
	"sort"

	"psdbench/units"
)

// Path is everything between the line and the analyzer. The losses of its parts add.
type Path []Correction

// Correction is the loss of one part of the path: a constant, or a table.
type Correction struct {
	// Name says where the figures came from, such as a file's name.
	Name string `json:"name"`
	// Loss applies at every frequency, on top of any Table. A gain is negative.
	Loss units.DB `json:"loss_db"`
	// Table rises in frequency and is joined by straight lines in dB.
	Table []LossPoint `json:"table,omitempty"`
	// Extend lets the table's end values hold beyond its ends.
	Extend bool `json:"extend,omitempty"`
}

// LossPoint is one row of a correction table.
type LossPoint struct {
	Freq units.Hz `json:"frequency_hz"`
	Loss units.DB `json:"loss_db"`
}

// Loss returns the path's loss at f. Beyond a table's end it holds the end value,
// so call Covers first.
func (p Path) Loss(f units.Hz) units.DB {
	var total units.DB
	for i := range p {
		total += p[i].Loss + tableLoss(p[i].Table, f)
	}
	return total
}

func tableLoss(table []LossPoint, f units.Hz) units.DB {
	if len(table) == 0 {
		return 0
	}
	i := sort.Search(len(table), func(i int) bool { return table[i].Freq >= f })
	if i == 0 || i == len(table) {
		return table[max(i-1, 0)].Loss
	}
	a, b := table[i-1], table[i]
	return a.Loss + (b.Loss-a.Loss)*units.DB((f-a.Freq)/(b.Freq-a.Freq))
}

// Covers returns an error if a table that may not be extended ends inside span.
func (p Path) Covers(span units.Span) error {
	for _, c := range p {
		if has, short := c.fallsShort(span); short && !c.Extend {
			return fmt.Errorf("%s: the correction spans %v, but the measurement needs %v; "+
				"give a wider one, or let its end values hold with extend: true in the bench file or --extend", c.Name, has, span)
		}
	}
	return nil
}

func (c Correction) fallsShort(span units.Span) (has units.Span, short bool) {
	if len(c.Table) == 0 {
		return span, false
	}
	has = units.Span{From: c.Table[0].Freq, To: c.Table[len(c.Table)-1].Freq}
	return has, !has.Contains(span.From) || !has.Contains(span.To)
}
