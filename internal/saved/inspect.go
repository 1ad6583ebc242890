package saved

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"psdbench/analysis/tracefile"
	"psdbench/internal/display"
	"psdbench/internal/textfile"
	"psdbench/units"
)

// Inspection is what was understood of one file.
type Inspection struct {
	file    *tracefile.File
	options tracefile.Options
	// trace is the one chosen, or else the first. It is nil for a network.
	trace *tracefile.Trace
}

// Inspect reads a trace or a Touchstone file. It succeeds for a trace that cannot be judged as it is.
func Inspect(path string, o tracefile.Options) (*Inspection, error) {
	raw, err := textfile.ReadRaw(path, tracefile.MaxSize)
	if err != nil {
		return nil, err
	}
	file, err := tracefile.Read(path, raw, o)
	if err != nil {
		return nil, err
	}
	in := &Inspection{file: file, options: o}
	switch {
	case o.Trace != "":
		in.trace, err = file.Pick(o.Trace)
	case file.Network == nil:
		in.trace = &file.Traces[0]
	}
	return in, err
}

type extent struct {
	Points int      `json:"points"`
	First  units.Hz `json:"first_hz"`
	Last   units.Hz `json:"last_hz"`
}

func extentOf(freq []units.Hz) extent {
	return extent{len(freq), freq[0], freq[len(freq)-1]}
}

func (e extent) String() string { return fmt.Sprintf("%d, from %v to %v", e.Points, e.First, e.Last) }

// orNull makes a setting that is not known null in JSON.
func orNull[T comparable](v T) *T {
	if v == *new(T) {
		return nil
	}
	return &v
}

// WriteJSON prints one object. Its keys are fixed, because labs script against them.
func (in *Inspection) WriteJSON(w io.Writer) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	if n := in.file.Network; n != nil {
		return out.Encode(struct {
			extent
			First units.DB `json:"s21_db_first"`
			Last  units.DB `json:"s21_db_last"`
		}{extentOf(n.Freq), n.S21[0], n.S21[len(n.S21)-1]})
	}
	t := in.trace
	level, at := t.Peak()
	return out.Encode(struct {
		extent
		RBW       *units.Hz `json:"rbw_hz"`
		Unit      *string   `json:"unit"`
		PeakLevel float64   `json:"peak_level"`
		PeakAt    units.Hz  `json:"peak_hz"`
	}{
		extentOf(t.Freq), orNull(cmp.Or(in.options.RBW, t.RBW)), orNull(cmp.Or(in.options.Unit, t.Unit)), level, at,
	})
}

// WriteText prints a table for people.
func (in *Inspection) WriteText(w io.Writer) error {
	out := display.Columns(w)
	line := func(name, format string, args ...any) {
		if value := strings.TrimSpace(fmt.Sprintf(format, args...)); value != "" {
			fmt.Fprintf(out, "%s\t%s\n", name, display.Text(value))
		}
	}
	line("File", "%s", in.file.Name)
	line("Format", "%s", in.file.Format)
	line("Analyzer", "%s %s", in.file.Analyzer.Maker, in.file.Analyzer.Model)
	if n := in.file.Network; n != nil {
		e := extentOf(n.Freq)
		line("Points", "%v", e)
		line("S21", "%.3f dB at %v, %.3f dB at %v", n.S21[0], e.First, n.S21[len(n.S21)-1], e.Last)
		if n.Reference[0] > 0 {
			line("Reference", "%g Ω at port 1, %g Ω at port 2", n.Reference[0], n.Reference[1])
		}
	} else {
		in.describeTrace(line)
	}
	return out.Flush()
}

func (in *Inspection) describeTrace(line func(name, format string, args ...any)) {
	const unknown = "not given"
	t, o := in.trace, in.options
	line("Trace", "%d (%s)", t.Number, t.Name)
	for i := range in.file.Traces {
		if other := &in.file.Traces[i]; other != t {
			line("Also holds", "%d (%s) %s %s", other.Number, other.Name, other.Detector, other.Mode)
		}
	}
	line("Points", "%v", extentOf(t.Freq))
	missing := 0
	for _, v := range t.Level {
		if math.IsNaN(v) {
			missing++
		}
	}
	if missing > 0 {
		line("Missing", "%d readings", missing)
	}
	unit := cmp.Or(o.Unit, t.Unit)
	line("Unit", "%s", cmp.Or(unit, unknown))
	level, at := t.Peak()
	line("Peak", "%s at %v", strings.TrimSpace(fmt.Sprintf("%.6g %s", level, unit)), at)
	if rbw := cmp.Or(o.RBW, t.RBW); rbw > 0 {
		line("RBW", "%v", rbw)
	} else {
		line("RBW", unknown)
	}
	line("Detector", "%s", cmp.Or(t.Detector, unknown))
	line("Trace mode", "%s", t.Mode)
	line("Averaging", "%s", t.Averaging)
	line("Coupling", "%s", strings.ToUpper(string(cmp.Or(o.Coupling, t.Coupling))))
	if ohms := cmp.Or(o.Impedance, t.Impedance); ohms > 0 {
		line("Impedance", "%g Ω", ohms)
	}
	c, warnings, err := in.file.Capture(o)
	if err != nil {
		line("Cannot be judged", "%s", strings.TrimPrefix(err.Error(), in.file.Name+": "))
		return
	}
	if !c.Density {
		line("Noise bandwidth", "%v", units.Hz(math.Round(float64(c.ENBW)*10)/10))
	}
	line("Judged as", "%s detector", cmp.Or(string(c.Detector), "rms"))
	for _, warning := range warnings {
		line("Note", "%s", strings.TrimPrefix(warning, in.file.Name+": "))
	}
}
