package svgplot

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"

	"psdbench/internal/display"
)

// path is the data of an SVG path.
type path []byte

// to appends a command with its numbers, to a tenth of a pixel.
func (p path) to(command byte, numbers ...float64) path {
	p = append(p, command)
	for i, number := range numbers {
		if i > 0 {
			p = append(p, ' ')
		}
		tenths := int64(math.Round(min(max(number, -1e6), 1e6) * 10))
		if tenths < 0 {
			p, tenths = append(p, '-'), -tenths
		}
		p = strconv.AppendInt(p, tenths/10, 10)
		if tenths%10 != 0 {
			p = append(p, '.', '0'+byte(tenths%10))
		}
	}
	return p
}

var outlines = map[Shape]string{
	Cross:    "m-3.5-3.5l7 7m0-7l-7 7",
	Triangle: "m0-4.5l4.5 8h-9z",
	Diamond:  "m0-7l7 7-7 7-7-7z",
	Dot:      "h0",
}

func (p path) mark(shape Shape, x, y float64) path {
	return append(p.to('M', x, y), outlines[shape]...)
}

// element appends the path to layer as an element, unless it is empty.
func (p path) element(layer []byte, class string) []byte {
	if len(p) == 0 {
		return layer
	}
	layer = append(append(append(layer, `<path class="`...), class...), `" d="`...)
	return append(append(layer, p...), `"/>`...)
}

// Visible returns the indices of the part of the rising xs that a chart from..to draws:
// the points inside, and one more on each side. It is empty if they all lie on one side.
func Visible(xs []float64, from, to float64) (first, end int) {
	first, end = sort.SearchFloat64s(xs, from), sort.Search(len(xs), func(i int) bool { return xs[i] > to })
	if first == len(xs) || end == 0 {
		return 0, 0
	}
	return max(first-1, 0), min(end+1, len(xs))
}

// trace returns a line through the points, broken where y is not a number. Of the points in one
// column of pixels it keeps the first, the last, the highest and the lowest. The path is good until the next call.
func (c *Chart) trace(xs, ys []float64) path {
	first, end := Visible(xs, c.X.From, c.X.To)
	p := c.scratch[:0]
	defer func() { c.scratch = p }()
	command := byte('M')
	for i := first; i < end; {
		if !display.Finite(ys[i]) {
			command = 'M'
			i++
			continue
		}
		column := math.Floor(c.px(xs[i]))
		low, high, last := i, i, i
		for j := i + 1; j < end && display.Finite(ys[j]) && c.px(xs[j]) < column+1; j++ {
			if last = j; ys[j] < ys[low] {
				low = j
			} else if ys[j] > ys[high] {
				high = j
			}
		}
		kept := [...]int{i, min(low, high), max(low, high), last}
		for k, j := range kept {
			if k > 0 && j == kept[k-1] {
				continue
			}
			p = p.to(command, c.px(xs[j]), c.py(ys[j]))
			if command == 'M' {
				p, command = append(p, "h0"...), 'L' // A lone point still shows, as a dot.
			}
		}
		i = last + 1
	}
	return p
}

// Line draws a line through points whose xs rise. A y that is not a number breaks it.
func (c *Chart) Line(style Style, xs, ys []float64) {
	c.lines = c.trace(xs, ys).element(c.lines, string(style))
}

// Above shades what lies above an unbroken line.
func (c *Chart) Above(style Style, xs, ys []float64) {
	first, end := Visible(xs, c.X.From, c.X.To)
	if p := c.trace(xs, ys); len(p) > 0 {
		p = p.to('L', c.px(xs[end-1]), -1).to('L', c.px(xs[first]), -1).to('z')
		c.areas = p.element(c.areas, string(style))
	}
}

// Below shades what lies below y.
func (c *Chart) Below(style Style, y float64) {
	width, height := c.size()
	if y > c.Y.From {
		c.areas = path{}.to('M', 0, c.py(y)).to('h', width).to('V', height).to('H', 0).to('z').element(c.areas, string(style))
	}
}

// Event draws an upright line at x, with any text beside its top.
func (c *Chart) Event(x float64, text string) {
	_, height := c.size()
	c.lines = path{}.to('M', c.px(x), 0).to('v', height).element(c.lines, string(Event))
	if text != "" {
		c.lines = fmt.Appendf(c.lines, `<text x="%.0f" y="13">%s</text>`, c.px(x)+4, escape(text))
	}
}

// Fits reports whether text has room between two places on the X axis.
func (c *Chart) Fits(text string, from, to float64) bool {
	return c.px(to)-c.px(from) >= textWidth(text)+6
}

// Mark is a marked point.
type Mark struct {
	Shape Shape
	X, Y  float64
	// Rank decides between marks of one shape that would hide each other: the least is drawn.
	Rank float64
}

// precedence orders the shapes, so that nothing hides a cross.
var precedence = []Shape{Cross, Triangle, Diamond, Dot}

func (m Mark) before(other Mark) bool {
	return cmp.Or(slices.Index(precedence, m.Shape)-slices.Index(precedence, other.Shape), cmp.Compare(m.Rank, other.Rank)) < 0
}

// Marks draws marks whose X rises, leaving out those that would crowd another.
// One that lies above or below the chart is drawn on its edge.
func (c *Chart) Marks(marks []Mark) {
	const apart = 9
	_, height := c.size()
	paths := map[Shape]path{}
	for i := sort.Search(len(marks), func(i int) bool { return marks[i].X >= c.X.From }); i < len(marks) && marks[i].X <= c.X.To; {
		best, edge := marks[i], c.px(marks[i].X)+apart
		for i++; i < len(marks) && marks[i].X <= c.X.To && c.px(marks[i].X) < edge; i++ {
			if marks[i].before(best) {
				best = marks[i]
			}
		}
		if !math.IsNaN(best.Y) {
			paths[best.Shape] = paths[best.Shape].mark(best.Shape, c.px(best.X), min(max(c.py(best.Y), 0), height))
		}
	}
	for _, shape := range slices.Backward(precedence) {
		c.marks = paths[shape].element(c.marks, string(shape))
	}
}

// Callout marks one point with a diamond, and writes any text below it.
func (c *Chart) Callout(x, y float64, text string) {
	if x < c.X.From || x > c.X.To || math.IsNaN(y) {
		return
	}
	width, height := c.size()
	px, py := c.px(x), min(max(c.py(y), 0), height)
	c.marks = path{}.mark(Diamond, px, py).element(c.marks, string(Diamond))
	if text == "" {
		return
	}
	half := textWidth(text)/2 + 4
	if py += 21; py > height-4 {
		py -= 33
	}
	c.marks = fmt.Appendf(c.marks, `<text class="callout" x="%.0f" y="%.0f">%s</text>`, min(max(px, half), width-half), py, escape(text))
}
