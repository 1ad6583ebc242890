package live

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"psdbench/analysis"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/internal/textfile"
	"psdbench/internal/tr355"
	"psdbench/internal/webplot"
	"psdbench/masks"
	"psdbench/units"
)

const (
	// editedName stands for the line file in messages and reports once it has been edited.
	editedName    = "edited-line.yaml"
	maxAverages   = 1000
	narrowestView = 100 // Hz
)

// view is how the driver wants the preview.
type view struct {
	units.Span
	Subframe masks.Subframe `json:"subframe"`
	Averages int            `json:"averages"`
	MaxHold  bool           `json:"max_hold"`
	Paused   bool           `json:"paused"`
}

// wish is what the next preview should be of.
type wish struct {
	line *linefile.File
	// sending is what a simulated transmitter should send.
	sending *masks.Spec
	view    view
}

// serves reports whether a sweep taken for w can be shown for another wish.
func (w wish) serves(now wish) bool {
	return w.view.Span == now.view.Span && w.view.Subframe == now.view.Subframe && w.sending == now.sending && sameTiming(w.line.Spec, now.line.Spec)
}

// sweep is one pass over the view, and what was known of the bench at the time.
type sweep struct {
	// taken is false for a blank screen. Otherwise no captures means a view outside the analyzer's range.
	taken      bool
	captures   []analysis.Capture
	options    analysis.Options
	signalSeen bool
	notGated   string
	timing     *analysis.TimingResult
}

// lineText is the line as the editor holds it.
type lineText struct {
	Text      string           `json:"text"`
	Original  string           `json:"original"`
	Warnings  []string         `json:"warnings"`
	Subframes []masks.Subframe `json:"subframes"`
}

// screen turns the driver's settings and the operator's sweeps into frames on the board.
type screen struct {
	board *board
	// start is the run as the command line gave it, and original its line's text.
	start    job.Run
	original string

	mu   sync.Mutex
	want wish
	text string
	// whole is the span with no zoom.
	whole units.Span
	// last is the latest sweep, with its levels averaged.
	last    sweep
	average average
	hold    *analysis.Preview
}

func newScreen(b *board, start job.Run) *screen {
	s := &screen{board: b, start: start, original: editable(start.Line)}
	s.want.sending, s.want.view.Averages = start.Line.Spec, 1
	b.update(func(st *state) { st.Bench, st.Simulated = start.Bench.Name, start.Bench.Simulated })
	s.setLine(start.Line, s.original)
	return s
}

// editable returns the file's own text, comments and all, if that alone gives the line. Otherwise it writes the line out.
func editable(line *linefile.File) string {
	plain := linefile.YAML(line.Spec.Line)
	if text, err := textfile.Decode(line.Path, line.Source); err == nil && len(text) < maxLineText/2 && !tr355.Recognise(text) {
		if again, err := linefile.Parse(line.Path, text, linefile.Choice{}); err == nil && linefile.Same(again.Spec, line.Spec) {
			plain = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
		}
	}
	return string(plain)
}

func (s *screen) wish() wish {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.want
}

func (s *screen) lineText() lineText {
	s.mu.Lock()
	defer s.mu.Unlock()
	return lineText{Text: s.text, Original: s.original, Warnings: s.want.line.Warnings, Subframes: subframes(s.want.line.Spec)}
}

func subframes(spec *masks.Spec) (all []masks.Subframe) {
	for _, t := range spec.Transmissions {
		all = append(all, t.Subframe)
	}
	return all
}

// edit makes text the line, if it is one that this bench can measure.
func (s *screen) edit(text string) (line *linefile.File, err error) {
	run := s.start
	if text != s.original {
		if run.Line, err = linefile.Parse(editedName, []byte(text), linefile.Choice{}); err != nil {
			return nil, err
		}
	}
	if _, err := run.Measurement(); err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.setLine(run.Line, text)
	return run.Line, nil
}

// setLine draws the new mask at once: over the last trace, unless that was gated or corrected for another frame.
func (s *screen) setLine(line *linefile.File, text string) {
	spec, v := line.Spec, &s.want.view
	if old := s.want.line; old == nil || !sameTiming(old.Spec, spec) {
		s.forget()
	}
	if all := subframes(spec); !slices.Contains(all, v.Subframe) {
		v.Subframe = all[0]
	}
	whole := webplot.FromSpec(spec, v.Subframe).Span
	if v.Span == s.whole || v.To > whole.To {
		v.Span = whole
	}
	s.want.line, s.text, s.whole, s.hold = line, text, whole, nil
	s.announce()
	s.board.update(func(st *state) { st.Line++ })
	s.redraw()
}

func sameTiming(a, b *masks.Spec) bool {
	return a.Profile.Name == b.Profile.Name && a.Frame == b.Frame && a.Line.Direction == b.Line.Direction && slices.Equal(subframes(a), subframes(b))
}

// transmit has a simulated transmitter take up the line, which it returns.
func (s *screen) transmit() *linefile.File {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.want.sending = s.want.line.Spec
	s.average, s.hold = average{}, nil
	s.announce()
	return s.want.line
}

func (s *screen) changeView(change func(*view) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	old, v := s.want.view, s.want.view
	switch err := change(&v); {
	case err != nil:
		return err
	case !(v.From >= 0 && v.Width() >= narrowestView && v.To <= s.whole.To):
		return fmt.Errorf("the span must be at least %d Hz wide, and lie between 0 Hz and %v", narrowestView, s.whole.To)
	case v.Averages < 1 || v.Averages > maxAverages:
		return fmt.Errorf("the number of averages must be from 1 to %d", maxAverages)
	case !slices.Contains(subframes(s.want.line.Spec), v.Subframe):
		return fmt.Errorf("the line has no sub-frame %q", v.Subframe)
	}
	s.want.view = v
	switch {
	case v.Subframe != old.Subframe:
		s.forget()
	case v.Span != old.Span || v.Averages != old.Averages:
		s.average, s.hold = average{}, nil
	case !v.MaxHold:
		s.hold = nil
	}
	s.announce()
	s.redraw()
	return nil
}

// announce tells the clients and the operator of a new wish.
func (s *screen) announce() {
	transmitter := ""
	if s.start.Bench.Simulated {
		if transmitter = "differs"; linefile.Same(s.want.sending, s.want.line.Spec) {
			transmitter = "follows"
		}
	}
	s.board.update(func(st *state) { st.View, st.Transmitter = s.want.view, transmitter })
	s.board.wanted.raise()
}

func (s *screen) forget() { s.last, s.average, s.hold = sweep{}, average{}, nil }

// blank leaves only the mask, and starts the average and the max hold afresh.
func (s *screen) blank() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.last.taken {
		s.forget()
		s.redraw()
	}
}

// show draws a sweep, unless it is of something that is no longer wanted.
func (s *screen) show(of wish, got sweep) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.want
	if !of.serves(now) || now.view.Paused {
		return nil
	}
	s.average.add(got.captures, now.view.Averages)
	s.last = got
	return s.draw()
}

// redraw is draw for a change of settings. A sweep that cannot be read by the new ones is dropped.
func (s *screen) redraw() {
	if s.draw() != nil {
		s.forget()
		_ = s.draw() // Only captures can make it fail.
	}
}

func (s *screen) draw() error {
	spec, v := s.want.line.Spec, s.want.view
	seen, err := analysis.NewPreview(spec, v.Subframe, s.last.captures, s.last.options)
	if err != nil {
		return err
	}
	if v.MaxHold {
		s.hold = highest(s.hold, seen)
	}
	f := newFrame(spec, v, s.last, seen, s.hold)
	s.board.update(func(st *state) { f.Plot.Simulated = st.Simulated })
	if f.Sweep != nil {
		f.Sweep.Averaged = cmp.Or(s.average.count, 1)
	}
	data, err := json.Marshal(f)
	if err == nil {
		s.board.setFrame(data)
	}
	return err
}
