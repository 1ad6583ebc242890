package live

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"psdbench/analysis"
	"psdbench/analysis/tracefile"
	"psdbench/internal/display"
	"psdbench/internal/pathloss"
	"psdbench/internal/saved"
	"psdbench/masks"
	"psdbench/units"
)

const maxUpload = 64 << 20

// askable are the flags of psdbench check that the page has a field for.
var askable = []string{"rbw", "unit", "frequency-unit", "trace", "duty", "loss"}

// checked is the answer to an upload.
type checked struct {
	outcome
	// Needs names the fields that the problem speaks of.
	Needs []string `json:"needs,omitempty"`
}

// check is psdbench check on the trace in the body, against the line as it is now. It touches no instrument.
func (s *server) check(w http.ResponseWriter, r *http.Request) {
	allow(w, transferTime)
	select {
	case s.judging <- struct{}{}:
		defer func() { <-s.judging }()
	case <-r.Context().Done():
		return
	}
	data, ok := readBody(w, r, maxUpload)
	if !ok {
		return
	}
	var answer checked
	if c, err := s.savedCheck(r.URL.Query(), data); err != nil {
		answer.Problem = err.Error()
	} else {
		answer.outcome = inNewFolder(s.Runs, func(dir string) (*analysis.Result, error) {
			c.Out = dir
			return c.Do(r.Context())
		})
		s.board.update(func(st *state) { st.Runs++ })
	}
	for _, field := range askable {
		if strings.Contains(answer.Problem, "--"+field) {
			answer.Needs = append(answer.Needs, field)
		}
	}
	reply(w, answer)
}

func (s *server) savedCheck(query url.Values, data []byte) (saved.Check, error) {
	field := func(name string) string { return strings.TrimSpace(query.Get(name)) }
	// The name is only a label. With Data set, no file is opened.
	name := display.Text(field("name"))
	if name = name[strings.LastIndexAny(name, `/\`)+1:]; name == "" || len(name) > 255 {
		name = "trace"
	}
	c := saved.Check{
		Line: s.screen.wish().line, Files: []saved.File{{Path: name, Data: data}},
		Scope: s.Run.Scope, Device: s.Run.Device, Operator: s.Run.Operator, Customer: s.Run.Customer,
		Options: saved.Options{
			Options:  tracefile.Options{Unit: field("unit"), FrequencyUnit: field("frequency-unit"), Trace: field("trace")},
			Subframe: masks.Subframe(field("subframe")),
		},
	}
	if len(data) == 0 {
		return c, fmt.Errorf("%s: the file is empty", name)
	}
	if field("bench") != "" {
		c.Bench, c.Options.FarEndSilent = s.Run.Bench, s.Run.Bench.FarEndSilent
	}
	var err error
	if text := field("rbw"); text != "" {
		if c.Options.RBW, err = units.ParseHz(text); err != nil || c.Options.RBW <= 0 {
			return c, fmt.Errorf("--rbw: write it like 10 kHz, not %q", text)
		}
	}
	if text := field("loss"); text != "" {
		loss, err := units.ParseDB(text)
		if err != nil || loss < -200 || loss > 200 {
			return c, fmt.Errorf("--loss: write it like 10 dB, not %q", text)
		}
		c.Parts = []pathloss.Part{{Loss: &loss}}
	}
	if c.Options.Duty, err = saved.ParseDuty(field("duty")); err != nil {
		return c, err
	}
	return c, c.Options.Validate()
}
