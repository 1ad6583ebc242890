// Package tracefile reads the traces that spectrum analyzers save, plain tables of
// frequency and level, and Touchstone files. It recognises each by its content.
//
// Read reports what a file says, in the file's own unit. File.Capture then turns one
// trace into what package analysis judges. Neither guesses a bandwidth or a unit: their
// errors name the psdbench flag that supplies it, and each flag is a field of Options.
package tracefile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/table"
	"psdbench/internal/textfile"
	"psdbench/units"
)

// MaxSize is the size of the largest file that Read takes, in bytes.
const MaxSize = 256 << 20

// maxTraces is well above the six that an analyzer shows.
const maxTraces = 32

// File is what was understood of one file. It holds either traces or a network.
type File struct {
	Name string
	// Format names the reader, such as "Keysight X-series CSV".
	Format string
	// Analyzer is the instrument, as far as the file names it.
	Analyzer analysis.Equipment
	// Traces leaves out blank traces.
	Traces  []Trace
	Network *Network
	// Notes say what a user should know of how the file was read.
	Notes []string

	// unranked says that nothing makes the first trace the one that is meant.
	unranked bool
}

// Trace is one curve with its settings. A setting that the file does not give is zero.
type Trace struct {
	Name string
	// Number is the analyzer's own, or else the trace's place in the file, from one, blank traces included.
	Number int
	// Freq rises strictly. The traces of a file may share it.
	Freq []units.Hz
	// Level is in Unit, or NaN where the reading is missing.
	Level []float64
	// Unit, Detector, Mode (such as max hold) and Averaging are spelt as in the file.
	Unit, Detector, Mode, Averaging string
	RBW, VBW                        units.Hz
	// NoiseRatio is the RBW filter's noise bandwidth over RBW.
	NoiseRatio float64
	Impedance  units.Ohms
	Coupling   Coupling

	// mayBeAC says that the analyzer has a coupling switch, whose state the file does not give.
	mayBeAC bool
}

// Coupling is the state of an analyzer's input.
type Coupling string

// The two couplings. An AC-coupled input reads low under about 10 MHz.
const (
	AC Coupling = "ac"
	DC Coupling = "dc"
)

// Network is the transmission of a two-port.
type Network struct {
	// Freq rises strictly.
	Freq []units.Hz
	// S21 is a gain, so it is negative for a passive part.
	S21 []units.DB
	// Reference holds the reference impedances of the two ports, or zeros if unknown.
	Reference [2]units.Ohms
}

// Options supply or override what a file says. A zero field leaves it to the file.
type Options struct {
	// FrequencyUnit, such as "MHz", applies only to a table that states none.
	FrequencyUnit string
	// Trace is the number or the name of the trace to take.
	Trace string
	RBW   units.Hz
	// Unit is that of the levels, such as "dBm", "dBuV" or "dBm/Hz".
	Unit string
	// Impedance is that of the analyzer's input, which turns a voltage into a power.
	Impedance units.Ohms
	Detector  analysis.Detector
	Coupling  Coupling
}

// Validate returns an error for a value that no file could make sense of.
func (o Options) Validate() error {
	if _, ok := bareFrequencyUnit(o.FrequencyUnit); o.FrequencyUnit != "" && !ok {
		return fmt.Errorf("--frequency-unit: %q is not Hz, kHz, MHz or GHz", o.FrequencyUnit)
	}
	if _, err := parseUnit(o.Unit); o.Unit != "" && err != nil {
		return fmt.Errorf("--unit: %w", err)
	}
	switch {
	case !(o.RBW >= 0) || math.IsInf(float64(o.RBW), 0):
		return fmt.Errorf("--rbw: %v is not a bandwidth", o.RBW)
	case !(o.Impedance >= 0) || math.IsInf(float64(o.Impedance), 0):
		return fmt.Errorf("--impedance: %g is not a number of ohms", o.Impedance)
	case o.Detector != "" && !slices.Contains(detectors, o.Detector):
		return fmt.Errorf("--detector: %q is not one of %s", o.Detector, detectors)
	case o.Coupling != "" && o.Coupling != AC && o.Coupling != DC:
		return fmt.Errorf("--coupling: %q is not ac or dc", o.Coupling)
	}
	return nil
}

// format is one entry of the registry.
type format struct {
	name string
	// recognise sees the file's name and its first rows.
	recognise func(name string, head []table.Row) bool
	// read fills in the file. It leaves the order of the points and blank traces to Read.
	read func(*source) error
}

// formats are tried in order. A plain table comes last, because it takes anything.
var formats = []format{
	touchstone, fieldFox, anritsu, tektronix, rohdeSchwarz, siglent, keysight, rigol, tinySA, signalHound, plainTable,
}

// source is a file while it is being read.
type source struct {
	*table.Scanner
	file    *File
	head    []table.Row
	options Options
}

func (s *source) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(s.file.Notes, note) {
		s.file.Notes = append(s.file.Notes, note)
	}
}

// Read reads the bytes of a file. The name is for messages, and gives a Touchstone
// file's number of ports. Of the options it uses only FrequencyUnit.
func Read(name string, raw []byte, o Options) (*File, error) {
	s, f, err := open(name, raw, o)
	if err != nil {
		return nil, err
	}
	return s.read(f)
}

// ReadNetwork reads a file of S-parameters. It returns nil and no error for a plain
// table, whose meaning is the caller's to find, and an error for an analyzer's trace.
func ReadNetwork(name string, raw []byte) (*Network, error) {
	s, f, err := open(name, raw, Options{})
	if err != nil || f.name == plainTable.name {
		return nil, err
	}
	file, err := s.read(f)
	if err != nil {
		return nil, err
	}
	if file.Network == nil {
		return nil, s.Errorf(0, "this is a spectrum (%s), not the loss of a path", file.Format)
	}
	return file.Network, nil
}

func open(name string, raw []byte, o Options) (*source, format, error) {
	if err := cmp.Or(o.Validate(), textfile.CheckSize(name, int64(len(raw)), MaxSize)); err != nil {
		return nil, format{}, err
	}
	text, err := textfile.Decode(name, raw)
	if err != nil {
		return nil, format{}, err
	}
	s := &source{Scanner: table.New(name, text), options: o}
	s.head = s.Head()
	return s, formats[slices.IndexFunc(formats, func(f format) bool { return f.recognise(name, s.head) })], nil
}

func (s *source) read(f format) (*File, error) {
	s.file = &File{Name: s.Name(), Format: f.name}
	err := f.read(s)
	if s.Err() != nil {
		return nil, s.Err() // A reader that met a limit saw only an early end of the file.
	}
	if err == nil && s.file.Network == nil {
		err = s.tidyTraces()
	}
	if err != nil {
		return nil, err
	}
	return s.file, nil
}

// Peak returns the highest level and the lowest frequency at which it occurs.
func (t *Trace) Peak() (level float64, at units.Hz) {
	level = math.Inf(-1)
	for i, v := range t.Level {
		if v > level {
			level, at = v, t.Freq[i]
		}
	}
	return level, at
}
