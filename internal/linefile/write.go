package linefile

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"psdbench/masks"
	"psdbench/units"
)

// Same reports whether two specs were built from the same settings.
func Same(a, b *masks.Spec) bool { return bytes.Equal(YAML(a.Line), YAML(b.Line)) }

// YAML returns a line as our own line file, which Parse reads back to the same Spec.
// It is written directly, since a marshaller would not give units or one breakpoint a row.
func YAML(l masks.Line) []byte {
	var top block
	top.value("profile", word(l.Profile))
	top.value("direction", word(l.Direction))
	top.value("lpm", word(l.LPM))
	top.value("duplex", word(l.Duplex))
	if l.Overlapped {
		top.value("overlapped", "true")
	}
	top.value("max_power_dbm", power(l.MaxPower))
	top.value("tdd", flow("mf", optional(l.TDD.MF, number), "mds", optional(l.TDD.MDS, number), "m", optional(l.TDD.M, number)))
	top.value("lesm", optional(l.LESM, frequency))
	top.nest("shaping", items(l.Shaping, breakpoint))
	top.nest("shaping_fds", items(l.ShapingFDS, breakpoint))
	top.nest("shaping_fus", items(l.ShapingFUS, breakpoint))
	top.nest("masked", items(l.Masked, tones))
	top.nest("rfi", items(l.RFI, band))
	top.nest("iar", items(l.IAR, word))
	if l.DPBO != nil {
		top.nest("dpbo", dpboBlock(l.DPBO))
	}
	top.nest("limits", limitsBlock(&l.Limits))
	return []byte(strings.Join(top, "\n") + "\n")
}

func dpboBlock(d *masks.DPBO) (b block) {
	b.value("esel", number(d.ESEL))
	b.value("a", optional(d.A, number))
	b.value("b", optional(d.B, number))
	b.value("c", optional(d.C, number))
	b.value("mus", optional(d.MUS, number))
	b.value("fmin", optional(d.FMin, frequency))
	b.value("fmax", optional(d.FMax, frequency))
	b.nest("epsd", items(d.EPSD, breakpoint))
	b.nest("lfo", items(d.LFO, breakpoint))
	return b
}

func limitsBlock(l *masks.Limits) (b block) {
	b.value("max_power_dbm", power(l.MaxPower))
	b.value("fdx_tolerance_db", optional(l.FDXTolerance, number))
	b.value("passband_start", optional(l.PassbandStart, frequency))
	b.value("high_band_end", optional(l.HighBandEnd, frequency))
	b.nest("low_band", items(l.LowBand, point))
	b.nest("in_band", items(l.InBand, point))
	b.nest("high_band", items(l.HighBand, point))
	b.nest("high_band_w", items(l.HighBandW, point))
	return b
}

// block is the lines of a mapping or a list. What is empty is left out of it.
type block []string

func (b *block) value(key, text string) {
	if text != "" {
		*b = append(*b, key+": "+text)
	}
}

func (b *block) nest(key string, inner block) {
	if len(inner) > 0 {
		*b = append(*b, key+":")
	}
	for _, line := range inner {
		*b = append(*b, "  "+line)
	}
}

func items[T any](values []T, format func(T) string) (b block) {
	for _, v := range values {
		b = append(b, "- "+format(v))
	}
	return b
}

// flow writes keys and values, in turn, as a mapping on one line.
func flow(keysAndValues ...string) string {
	var b block
	for i := 0; i < len(keysAndValues); i += 2 {
		b.value(keysAndValues[i], keysAndValues[i+1])
	}
	if len(b) == 0 {
		return ""
	}
	return "{" + strings.Join(b, ", ") + "}"
}

func optional[T comparable](value T, format func(T) string) string {
	var zero T
	if value == zero {
		return ""
	}
	return format(value)
}

var plainWord = regexp.MustCompile(`^(\w[\w.-]*)?$`)

func word[T ~string](text T) string {
	if plainWord.MatchString(string(text)) {
		return string(text)
	}
	return fmt.Sprintf("%q", text)
}

func number[T ~int | ~float64](x T) string { return strconv.FormatFloat(float64(x), 'f', -1, 64) }

// frequency has a unit wherever that reads back to the same bits.
func frequency(f units.Hz) string {
	if back, err := units.ParseHz(f.String()); err == nil && back == f {
		return f.String()
	}
	return number(f)
}

func power(p *units.DBm) string {
	if p == nil {
		return ""
	}
	return number(*p)
}

func breakpoint(b masks.Breakpoint) string { return flow("tone", number(b.Tone), "psd", number(b.PSD)) }

func point(p masks.Point) string {
	return flow("freq", frequency(p.Freq), "psd", number(p.PSD), "log", optional(p.LogFreq, strconv.FormatBool))
}

func tones(t masks.Tones) string { return flow("start", number(t.Start), "stop", number(t.Stop)) }

func band(b masks.Band) string {
	switch {
	case b.Name != "":
		return word(b.Name)
	case b.Span != units.Span{}:
		return flow("from", frequency(b.Span.From), "to", frequency(b.Span.To))
	}
	return tones(b.Tones)
}
