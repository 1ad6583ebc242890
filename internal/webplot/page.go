package webplot

import (
	"embed"
	"encoding/json"
	"html/template"
	"io"
	"net/url"
	"path"
	"path/filepath"
	"sync"

	"psdbench/analysis"
	"psdbench/internal/display"
	"psdbench/internal/svgplot"
	"psdbench/units"
)

//go:embed assets
var assets embed.FS

func asset(names ...string) string {
	var text string
	for _, name := range names {
		data, err := assets.ReadFile("assets/" + name)
		if err != nil {
			panic(err) // The names are constants, and the files are in the binary.
		}
		text += string(data)
	}
	return text
}

// CSS returns the style sheet of psdbench's pages, charts and plots.
func CSS() string { return svgplot.CSS + asset("page.css", "plot.css") }

// Script returns the JavaScript that defines PSDPlot. It belongs at the end of a page's body.
func Script() string {
	return "(() => {\n\"use strict\";\n" + asset("model.js", "pane.js", "plot.js") + "})();\n"
}

// Symbol returns the sign that goes with a verdict, so that none is told by colour alone.
func Symbol(v analysis.Verdict) string {
	switch v {
	case analysis.Pass:
		return "✓"
	case analysis.Fail:
		return "✕"
	case analysis.Inconclusive:
		return "?"
	default:
		return "!"
	}
}

// Link returns the relative address of a file in a folder below the page's own,
// or nothing if the folder, which has forward slashes, is not below it.
func Link(folder, file string) string {
	if !filepath.IsLocal(filepath.FromSlash(folder)) {
		return ""
	}
	return (&url.URL{Path: path.Join(folder, file)}).String()
}

// Page writes one kind of self-contained HTML page.
type Page[T any] struct {
	parsed func() *template.Template
}

// NewPage returns the page whose body is the given template of a T. The template may call the
// functions below, and the templates that assets/page.html defines. It is parsed on first use.
func NewPage[T any](body string) Page[T] {
	return Page[T]{sync.OnceValue(func() *template.Template {
		t := template.New("body").Funcs(template.FuncMap{
			"css":    func() template.CSS { return template.CSS(CSS()) },
			"script": func() template.JS { return template.JS(Script()) },
			"symbol": Symbol, "text": display.Text, "count": display.Count,
			"margin": display.Margin, "freq": display.Freq, "span": display.Span,
			"db": display.Level[units.DB], "dbm": display.Level[units.DBm], "psd": display.Level[units.DBmPerHz],
			"time": display.Time, "seconds": display.Seconds,
		})
		return template.Must(template.Must(t.Parse(body)).New("shared").Parse(asset("page.html")))
	})}
}

// Write writes the page. The title also stands at the foot of every printed sheet.
func (p Page[T]) Write(w io.Writer, title string, body T) error {
	return p.parsed().ExecuteTemplate(w, "page", struct {
		Title string
		Body  T
	}{title, body})
}

// Figure is a plot for the template "figure": interactive on screen, and static in print or with no script.
type Figure struct {
	ID               string
	Spectrum, Margin template.HTML
	JSON             template.JS
}

// Figure draws the whole span. The id must be unique in the page.
func (d *Data) Figure(id string) (Figure, error) {
	data, err := json.Marshal(d) // It escapes <, > and &, so no text can end the script element.
	return Figure{
		ID: id, JSON: template.JS(data),
		Spectrum: d.SpectrumChart(d.Region, Wide).HTML(), Margin: d.marginChart(d.Region, strip).HTML(),
	}, err
}
