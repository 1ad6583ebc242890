package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// shape says what a cell, taken alone, shows of its notation.
type shape int

const (
	notNumber shape = iota
	noMark
	decimalPoint
	decimalComma
	// A mark before exactly three digits, as in 1,000, could be either a decimal mark or a group's.
	eitherPoint
	eitherComma
)

var (
	plainNumber = regexp.MustCompile(`^[-+]?(\d+(\.\d*)?|\d+,\d+|[.,]\d+)([eE][-+]?\d+)?$`)
	eitherMark  = regexp.MustCompile(`^\+?[1-9]\d{0,2}[.,]\d{3}$`)
	commaGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
	// Only marks that cannot also separate cells: a plain space would join two columns.
	spaceGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(['’\x{a0}\x{2009}\x{202f}]\d{3})+([.,]\d+)?$|^[1-9]\d{0,2}( \d{3})+([.,]\d+)?$`)
	groupMarks  = strings.NewReplacer("'", "", "’", "", "\u00a0", "", "\u2009", "", "\u202f", "", " ", "")
)

// noReading holds the ways in which instruments, spreadsheets and scripts write a missing value.
var noReading = map[string]bool{
	"": true, "-": true, "--": true, "---": true, "nan": true, "-nan": true, "+nan": true, "na": true, "n/a": true,
	"#n/a": true, "#num!": true, "#value!": true, "#div/0!": true, "null": true, "none": true,
	"inf": true, "+inf": true, "-inf": true, "infinity": true, "-infinity": true,
}

// tidy replaces a typeset minus sign, and drops the marks that can only be grouping digits.
func tidy(cell string) string {
	for _, minus := range []string{"−", "–"} {
		if digits, ok := strings.CutPrefix(cell, minus); ok {
			cell = "-" + digits
		}
	}
	if strings.ContainsAny(cell, "'’\u00a0\u2009\u202f ") && spaceGroups.MatchString(cell) {
		return groupMarks.Replace(cell)
	}
	return cell
}

func shapeOf(cell string) shape {
	cell = tidy(cell)
	if strings.IndexAny(cell, "0123456789+-.,") != 0 {
		return notNumber
	}
	hasComma := strings.Contains(cell, ",")
	switch plain := plainNumber.MatchString(cell); {
	case plain && eitherMark.MatchString(cell) && hasComma:
		return eitherComma
	case plain && eitherMark.MatchString(cell):
		return eitherPoint
	case plain && hasComma:
		return decimalComma
	case plain && strings.Contains(cell, "."):
		return decimalPoint
	case plain:
		return noMark
	case commaGroups.MatchString(cell):
		return decimalPoint
	case pointGroups.MatchString(cell):
		return decimalComma
	}
	return notNumber
}

// number reads any notation. The rest of the file decides what the mark of 1,000 or 1.000 means.
func (d dialect) number(cell string, shift int) (float64, error) {
	if v, end := scanDecimal([]byte(cell), 0, d.mark(), shift); end == len(cell) && end > 0 {
		return v, nil
	}
	comma := false
	switch shapeOf(cell) {
	case notNumber:
		if noReading[strings.ToLower(cell)] {
			return math.NaN(), nil
		}
		return 0, fmt.Errorf("%.40q is not a number", cell)
	case decimalComma:
		comma = true
	case eitherPoint:
		comma = d.comma && !d.point
	case eitherComma:
		comma = !d.point
		if d.comma == d.point && (d.point || d.separator != ';') {
			return 0, fmt.Errorf("the comma in %q could mark decimals or thousands: save the file with decimal points and no grouping", cell)
		}
	case noMark, decimalPoint:
	}
	if comma {
		return parseShifted(strings.Replace(strings.ReplaceAll(tidy(cell), ".", ""), ",", ".", 1), shift)
	}
	return parseShifted(strings.ReplaceAll(tidy(cell), ",", ""), shift)
}

// parseShifted moves the exponent and does not multiply, so that 17.7 MHz is exactly 17700000 Hz.
func parseShifted(text string, shift int) (float64, error) {
	digits, exponent, found := strings.Cut(strings.ToLower(text), "e")
	if found {
		e, err := strconv.ParseInt(exponent, 10, 16)
		if err != nil {
			return 0, fmt.Errorf("%.40q is out of range", text)
		}
		shift += int(e)
	}
	v, err := strconv.ParseFloat(digits+"e"+strconv.Itoa(shift), 64)
	if err != nil {
		return 0, fmt.Errorf("%.40q is out of range", text)
	}
	return v, nil
}
