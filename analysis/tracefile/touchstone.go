package tracefile

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"psdbench/internal/table"
	"psdbench/units"
)

// touchstone reads two-port S-parameters in versions 1 and 2 of the IBIS Open Forum's format.
var touchstone = format{name: "Touchstone", recognise: isTouchstone, read: readTouchstone}

var (
	touchstoneName = regexp.MustCompile(`(?i)\.s(\d+)p$`)
	// "# Hz dB" could head a plain table, so an option line has to show more than that.
	touchstoneOption  = regexp.MustCompile(`(?i)^#(\s*([kmg]?hz|db)\b)*\s*([syzgh]|ma|ri|r\s+[\d.,]+)(\s+([kmg]?hz|[syzghr]|db|ma|ri|[\d.,e+]+))*\s*(!.*)?$`)
	touchstoneKeyword = regexp.MustCompile(`^\[([^\]]*)\](.*)$`)
)

func isTouchstone(name string, head []table.Row) bool {
	return touchstoneName.MatchString(name) || slices.ContainsFunc(head, func(row table.Row) bool {
		return touchstoneOption.MatchString(row.Text) && len(strings.Fields(row.Text)) > 2 || strings.HasPrefix(row.Key(), "[number of ports]")
	})
}

// touchstoneReader holds the state that the option line and the keywords set.
type touchstoneReader struct {
	*source
	network Network
	// form is "db", "ma" or "ri". It is empty until the option line.
	form  string
	shift int
	// A point is size numbers long, and S21 is the pair that starts at index s21.
	size, s21 int
	version2  bool
	promised  table.Row
	// references counts the impedances that a [Reference] keyword still has to give.
	references int
	// skipping is true inside the sections that hold no S-parameters.
	skipping bool
	// point holds the numbers read of a point that may go on in the next line.
	point     []float64
	pointLine int
}

func readTouchstone(s *source) error {
	r := &touchstoneReader{source: s, shift: 9, size: 9, s21: 3, network: Network{Reference: [2]units.Ohms{50, 50}}}
	if m := touchstoneName.FindStringSubmatch(s.Name()); m != nil && m[1] != "2" {
		return r.notTwoPorts(0, m[1])
	}
	for row, ok := s.Next(); ok; row, ok = s.Next() {
		text, _, _ := strings.Cut(row.Text, "!")
		var err error
		switch m := touchstoneKeyword.FindStringSubmatch(text); {
		case m != nil:
			err = r.keyword(row.Line, strings.ToLower(strings.Join(strings.Fields(m[1]), " ")), strings.ToLower(strings.TrimSpace(m[2])))
		case r.skipping || text == "":
		case text[0] == '#':
			err = r.optionLine(row.Line, strings.Fields(strings.ToLower(text[1:])))
		case r.form == "" && !table.IsNumber(row.Cell(0)): // A title that someone added.
		case r.references > 0:
			err = r.reference(row.Line, strings.Fields(text))
		default:
			err = r.numbers(row.Line, strings.Fields(text))
		}
		if err != nil {
			return err
		}
	}
	if len(r.point) > 0 {
		return s.Errorf(r.pointLine, "the last point has %d of its %d numbers: the file was cut short", len(r.point), r.size)
	}
	if err := s.checkCount(r.promised, len(r.network.Freq)); err != nil {
		return err
	}
	return s.setNetwork(&r.network)
}

func (r *touchstoneReader) notTwoPorts(line int, ports string) error {
	return r.Errorf(line, "this file holds the S-parameters of a %.10s-port, which is neither a spectrum nor a path: "+
		"a path needs a two-port (.s2p), from the line's side to the analyzer's", ports)
}

// optionLine reads "# GHz S MA R 50", whose words are optional and in any order. Only the first counts.
func (r *touchstoneReader) optionLine(line int, words []string) error {
	if r.form != "" {
		return nil
	}
	r.form = "ma"
	for i, word := range words {
		shift, isUnit := bareFrequencyUnit(word)
		switch {
		case isUnit:
			r.shift = shift
		case word == "db" || word == "ma" || word == "ri":
			r.form = word
		case word == "y" || word == "z" || word == "g" || word == "h":
			return r.Errorf(line, "the file holds %s-parameters: save it with S-parameters", strings.ToUpper(word))
		case i > 0 && words[i-1] == "r" && r.ohms(word) > 0:
			r.network.Reference = [2]units.Ohms{r.ohms(word), r.ohms(word)}
		case i > 1 && words[i-2] == "r" && r.ohms(word) > 0:
			r.network.Reference[1] = r.ohms(word)
		case word != "s" && word != "r":
			return r.Errorf(line, "%.20q has no place in an option line, such as \"# MHz S DB R 50\"", word)
		}
	}
	return nil
}

func (r *touchstoneReader) keyword(line int, name, value string) error {
	switch name {
	case "version":
		r.version2 = true
	case "number of ports":
		if value != "2" {
			return r.notTwoPorts(line, value)
		}
	case "two-port data order":
		if value != "12_21" && value != "21_12" {
			return r.Errorf(line, "the data order is 12_21 or 21_12, not %.20q", value)
		}
		if value == "12_21" && r.size == 9 {
			r.s21 = 5
		}
	case "matrix format":
		if value == "lower" || value == "upper" {
			r.size, r.s21 = 7, 3
		}
	case "number of frequencies":
		r.promised = table.Row{Line: line, Cells: []string{name, value}}
	case "reference":
		r.references = 2
		return r.reference(line, strings.Fields(value))
	case "mixed-mode order":
		return r.Errorf(line, "a mixed-mode two-port is one balanced port, so it has no transmission: save the path as a plain two-port")
	case "begin information", "noise data", "end":
		r.skipping = true
	case "end information", "network data":
		r.skipping = false
	}
	return nil
}

func (r *touchstoneReader) reference(line int, words []string) error {
	for _, word := range words {
		if r.references == 0 || r.ohms(word) == 0 {
			return r.Errorf(line, "[Reference] needs an impedance for each of two ports")
		}
		r.network.Reference[2-r.references] = r.ohms(word)
		r.references--
	}
	return nil
}

func (r *touchstoneReader) numbers(line int, words []string) error {
	if r.form == "" {
		return r.Errorf(line, "there is no option line, such as \"# MHz S DB R 50\", to give the units of these numbers")
	}
	starts := len(r.point) == 0
	if starts {
		r.pointLine = line
	}
	// A point has a frequency and then whole pairs, so only its first line has an odd count.
	if starts != (len(words)%2 == 1) || len(r.point)+len(words) > r.size {
		return r.Errorf(r.pointLine, "a two-port has %d numbers at each frequency, and this point does not: "+
			"the file is damaged, was cut short, or holds S-parameters of another number of ports", r.size)
	}
	for _, word := range words {
		shift := 0
		if len(r.point) == 0 {
			shift = r.shift
		}
		v, err := r.Number(word, shift)
		if err != nil {
			return r.Errorf(line, "%w", err)
		}
		r.point = append(r.point, v)
	}
	n := &r.network
	switch {
	// In version 1, noise parameters follow unannounced: five to a line, starting over in frequency.
	case starts && len(words) == 5 && !r.version2 && len(n.Freq) > 0 && units.Hz(r.point[0]) <= n.Freq[len(n.Freq)-1] && r.noiseFollows():
		r.point, r.skipping = nil, true
	case len(r.point) == r.size:
		n.Freq, n.S21 = append(n.Freq, units.Hz(r.point[0])), append(n.S21, r.gain(r.point[r.s21], r.point[r.s21+1]))
		r.point = r.point[:0]
	}
	return nil
}

// noiseFollows tells a line of noise parameters from the first half of a wrapped point.
func (r *touchstoneReader) noiseFollows() bool {
	next, ok := r.Peek()
	text, _, _ := strings.Cut(next.Text, "!")
	return !ok || len(strings.Fields(text)) == 5 || text == ""
}

func (r *touchstoneReader) gain(first, second float64) units.DB {
	switch r.form {
	case "db":
		return units.DB(first)
	case "ri":
		first = math.Hypot(first, second)
	}
	return units.DB(20 * math.Log10(first))
}

// setNetwork sorts a network's points. It drops a point at 0 Hz that passes nothing, as a
// simulated transformer's does, and the repeat of a frequency where two segments meet.
func (s *source) setNetwork(n *Network) error {
	order := make([]int, len(n.Freq))
	for i := range order {
		order[i] = i
	}
	// Of two gains at one frequency the lower comes first, and is kept: it gives the higher PSD.
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(n.Freq[a], n.Freq[b]), cmp.Compare(n.S21[a], n.S21[b]))
	})
	sorted := &Network{Reference: n.Reference}
	for _, i := range order {
		f, gain := n.Freq[i], n.S21[i]
		usable := gain > lowestLevel && gain < -lowestLevel
		switch {
		case f == 0 && !usable, len(sorted.Freq) > 0 && f == sorted.Freq[len(sorted.Freq)-1]:
		case !(f >= 0):
			return s.Errorf(0, "%g Hz is not a frequency", f)
		case !usable:
			return s.Errorf(0, "S21 at %v is zero, negative or missing: was the path measured from port 1 to port 2, and is the format right?", f)
		default:
			sorted.Freq, sorted.S21 = append(sorted.Freq, f), append(sorted.S21, gain)
		}
	}
	if len(sorted.Freq) == 0 {
		return s.Errorf(0, "the file holds no S-parameters")
	}
	s.file.Network = sorted
	return nil
}
