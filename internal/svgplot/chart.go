// Package svgplot draws static charts as SVG. A chart's size depends on its width, not on the
// number of points, and no peak or dip is lost on the way.
package svgplot

import (
	_ "embed"
	"fmt"
	"html"
	"html/template"
	"strings"
	"unicode/utf8"

	"psdbench/internal/display"
)

// CSS styles the charts. A page holds it once, and a file of its own gets it from Chart.File.
//
//go:embed chart.css
var CSS string

// Style is how a line or an area is drawn: a class of CSS.
type Style string

// The styles. The lines differ in weight or dash as well as in colour.
const (
	Measured     Style = "measured"
	Average      Style = "average"
	Fine         Style = "fine"
	Limit        Style = "limit"
	AssumedLimit Style = "limit assumed"
	Overlay      Style = "overlay"
	MaskEdge     Style = "mask-edge"
	Forbidden    Style = "forbidden"
	Negative     Style = "negative"
	Event        Style = "event"
)

// Shape is how a point is marked.
type Shape string

// The shapes.
const (
	Cross    Shape = "cross"
	Triangle Shape = "triangle"
	Diamond  Shape = "diamond"
	Dot      Shape = "dot"
)

// Key is one entry of a legend. It has either a Style or a Shape.
type Key struct {
	Text  string
	Style Style
	Shape Shape
}

// Chart is a chart in the making. Set its fields, draw on it, and then call HTML or File.
type Chart struct {
	Width, Height float64
	// Title describes the chart to a screen reader.
	Title  string
	X, Y   Axis
	Legend []Key
	// Simulated stamps the chart itself, so that it stays marked when it is copied out of its page.
	Simulated bool

	// The layers, from the back: areas lie under the grid, and marks are not clipped.
	areas, lines, marks []byte
	scratch             path
}

const (
	left, right, bottom = 54.0, 16.0, 36.0
	// letterWidth is a generous mean for the chart's font.
	letterWidth = 6.5
)

func (c *Chart) top() float64 {
	if len(c.Legend) > 0 {
		return 28
	}
	return 8
}

// size returns the size of the plotting area, whose top left corner is the origin of all drawing.
func (c *Chart) size() (width, height float64) {
	return c.Width - left - right, c.Height - c.top() - bottom
}

func (c *Chart) px(x float64) float64 {
	width, _ := c.size()
	return c.X.fraction(x) * width
}

func (c *Chart) py(y float64) float64 {
	_, height := c.size()
	return (1 - c.Y.fraction(y)) * height
}

func escape(text string) string { return html.EscapeString(display.Text(text)) }

func textWidth(text string) float64 { return float64(utf8.RuneCountInString(text)) * letterWidth }

// HTML returns the chart as an element for a page that has CSS.
func (c *Chart) HTML() template.HTML {
	const axes = 4096 // About what the grid and the labels take.
	var out strings.Builder
	out.Grow(len(c.areas) + len(c.lines) + len(c.marks) + axes)
	fmt.Fprintf(&out, `<svg class="chart" viewBox="0 0 %g %g" role="img" aria-label="%s">`, c.Width, c.Height, escape(c.Title))
	c.body(&out)
	out.WriteString("</svg>")
	return template.HTML(out.String()) // Every text in it has been through escape.
}

// File returns an SVG file with the charts one above another, each under its title.
func File(charts ...*Chart) string {
	const heading = 30
	var width, height float64
	var body strings.Builder
	for _, c := range charts {
		fmt.Fprintf(&body, `<text class="heading" x="%g" y="%g">%s</text><g transform="translate(0 %g)">`,
			left, height+heading-6, escape(c.Title), height+heading)
		c.body(&body)
		body.WriteString("</g>\n")
		width, height = max(width, c.Width), height+heading+c.Height
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g">`+
		"\n<style>%[3]s</style>\n"+`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n%[4]s</svg>\n", width, height, CSS, body.String())
}

func (c *Chart) body(out *strings.Builder) {
	width, height := c.size()
	fmt.Fprintf(out, `<g transform="translate(%g %g)"><svg width="%g" height="%g">`, left, c.top(), width, height)
	out.Write(c.areas)
	c.grid(out)
	out.Write(c.lines)
	fmt.Fprintf(out, `</svg><rect class="frame" width="%g" height="%g"/>`, width, height)
	c.labels(out)
	if c.Simulated {
		fmt.Fprintf(out, `<text class="stamp" x="%g" y="%g">SIMULATED</text>`, width, height+31)
	}
	c.legend(out)
	out.Write(c.marks)
	out.WriteString("</g>")
}

func (c *Chart) grid(out *strings.Builder) {
	width, height := c.size()
	var major, minor path
	for _, t := range c.X.Ticks {
		lines := &major
		if t.Text == "" {
			lines = &minor
		}
		*lines = lines.to('M', c.px(t.At), 0).to('v', height)
	}
	for _, t := range c.Y.Ticks {
		major = major.to('M', 0, c.py(t.At)).to('h', width)
	}
	out.Write(major.element(minor.element(nil, "grid minor"), "grid"))
}

func (c *Chart) labels(out *strings.Builder) {
	width, height := c.size()
	out.WriteString(`<g text-anchor="middle">`)
	for _, t := range c.X.Ticks {
		if t.Text != "" {
			x := min(c.px(t.At), width+right-textWidth(t.Text)/2)
			fmt.Fprintf(out, `<text x="%.0f" y="%g">%s</text>`, x, height+15, escape(t.Text))
		}
	}
	// In a small chart, the label moves aside for the stamp.
	middle := min(width/2, width-85-textWidth(c.X.Label)/2)
	fmt.Fprintf(out, `<text x="%.0f" y="%g">%s</text>`, middle, height+31, escape(c.X.Label))
	fmt.Fprintf(out, `<text transform="rotate(-90)" x="%g" y="-41">%s</text>`, -height/2, escape(c.Y.Label))
	out.WriteString(`</g><g text-anchor="end">`)
	for _, t := range c.Y.Ticks {
		fmt.Fprintf(out, `<text x="-5" y="%.0f">%s</text>`, c.py(t.At)+4, escape(strings.Replace(t.Text, "-", "−", 1)))
	}
	out.WriteString("</g>")
}

func (c *Chart) legend(out *strings.Builder) {
	const y, sample = -14.0, 20.0
	x := 0.0
	for _, key := range c.Legend {
		switch {
		case key.Shape != "":
			out.Write(path{}.mark(key.Shape, x+sample-5, y).element(nil, string(key.Shape)))
		case key.Style == Forbidden:
			fmt.Fprintf(out, `<rect class="forbidden swatch" x="%g" y="%g" width="%g" height="10"/>`, x, y-5, sample)
		default:
			out.Write(path{}.to('M', x, y).to('h', sample).element(nil, string(key.Style)))
		}
		fmt.Fprintf(out, `<text x="%.0f" y="%g">%s</text>`, x+sample+5, y+4, escape(key.Text))
		x += sample + 17 + textWidth(key.Text)
	}
}
