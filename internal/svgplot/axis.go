package svgplot

import (
	"math"
	"strconv"

	"psdbench/units"
)

// Axis is one scale of a chart. From is less than To, and above zero if Log.
type Axis struct {
	From, To float64
	Log      bool
	Label    string
	Ticks    []Tick
}

// Tick is a grid line. One with no text is drawn fainter.
type Tick struct {
	At   float64
	Text string
}

// fraction returns where v lies, with From at zero and To at one.
func (a *Axis) fraction(v float64) float64 {
	if a.Log {
		return math.Log(max(v, a.From/10)/a.From) / math.Log(a.To/a.From)
	}
	return (v - a.From) / (a.To - a.From)
}

// step returns the least of 1, 2 or 5 times a power of ten that cuts width into at most n parts.
func step(width float64, n int) float64 {
	least := width / float64(n)
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// evenTicks returns ticks at the multiples of spacing, with their text in multiples of unit.
func evenTicks(from, to, spacing, unit float64) []Tick {
	places := max(0, -int(math.Floor(math.Log10(spacing/unit)+1e-9)))
	var ticks []Tick
	first := math.Ceil(from/spacing - 1e-9)
	for i := 0.0; (first+i)*spacing <= to+spacing*1e-9 && i < 100; i++ {
		at := (first + i) * spacing
		ticks = append(ticks, Tick{at, strconv.FormatFloat(at/unit, 'f', places, 64)})
	}
	return ticks
}

// LevelAxis returns an axis that holds least to most with some room to spare, and has about n ticks.
// It ends on a tick, and starts on one unless that would leave much of it empty.
func LevelAxis(least, most float64, n int, label string) Axis {
	if !(least <= most) || math.IsInf(most-least, 0) {
		least, most = 0, 0
	}
	room := max((most-least)*0.04, 0.5, math.Abs(most)*1e-6)
	spacing := step(most-least+2*room, n)
	a := Axis{To: math.Ceil((most+room)/spacing) * spacing, Label: label}
	a.From = max(math.Floor((least-room)/spacing)*spacing, least-max(0.12*(a.To-least), room))
	a.Ticks = evenTicks(a.From, a.To, spacing, 1)
	return a
}

// FrequencyAxis returns an axis over span with at most about n labelled ticks.
func FrequencyAxis(span units.Span, log bool, n int) Axis {
	a := Axis{From: float64(span.From), To: max(float64(span.To), float64(span.From)+1)}
	if log && a.From > 0 && a.To >= 10*a.From {
		a.Log, a.Label = true, "Frequency (log scale)"
		a.Ticks = decadeTicks(a.From, a.To, n)
		return a
	}
	unit, name := units.MHz, "MHz"
	if span.To < units.MHz {
		unit, name = units.KHz, "kHz"
	}
	a.Label = "Frequency (" + name + ")"
	a.Ticks = evenTicks(a.From, a.To, step(a.To-a.From, n), float64(unit))
	return a
}

func decadeTicks(from, to float64, n int) []Tick {
	roomy := 3*math.Log10(to/from) <= float64(n)
	var ticks []Tick
	for decade := math.Pow10(int(math.Floor(math.Log10(from)))); decade <= to; decade *= 10 {
		for factor := 1.0; factor < 10; factor++ {
			tick := Tick{At: factor * decade}
			if tick.At < from || tick.At > to {
				continue
			}
			if factor == 1 || roomy && (factor == 2 || factor == 5) {
				tick.Text = units.Hz(tick.At).String()
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
