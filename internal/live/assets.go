package live

import (
	_ "embed"
	"io"
	"net/http"

	"psdbench/internal/webplot"
)

var (
	//go:embed assets/index.html
	indexHTML string
	//go:embed assets/live.css
	liveCSS string
	//go:embed assets/link.js
	linkJS string
	//go:embed assets/preview.js
	previewJS string
	//go:embed assets/editor.js
	editorJS string
	//go:embed assets/runs.js
	runsJS string
)

func addAssets(mux *http.ServeMux) {
	for route, file := range map[string]struct{ kind, text string }{
		"/{$}":        {"text/html", indexHTML},
		"/live.css":   {"text/css", webplot.CSS() + liveCSS},
		"/plot.js":    {"text/javascript", webplot.Script()},
		"/link.js":    {"text/javascript", linkJS},
		"/preview.js": {"text/javascript", previewJS},
		"/editor.js":  {"text/javascript", editorJS},
		"/runs.js":    {"text/javascript", runsJS},
	} {
		mux.HandleFunc("GET "+route, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", file.kind+"; charset=utf-8")
			_, _ = io.WriteString(w, file.text) // A browser that has left needs no answer.
		})
	}
}
