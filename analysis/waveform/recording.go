package waveform

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"

	"psdbench/internal/textfile"
	"psdbench/units"
)

const (
	minSamples = 64
	// headSize is how much of a file's beginning may lie before its samples.
	headSize = 64 << 10
	// simulatedMark is the word by which the simulator marks its recordings.
	simulatedMark = "SIMULATED"
)

// recording is an open file of samples.
type recording struct {
	samples
	// scale turns a sample into volts. It is zero until it is known.
	scale     float64
	simulated bool
	companion string
	warnings  []string
	closers   []io.Closer
}

// format fills in a recording from a file.
type format func(ctx context.Context, rec *recording, path string) error

// formatOf returns the reader of a file, or nil if it is not a recording.
func formatOf(path string) format {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".f32":
		return raw(float32LE)
	case ".i16", ".s16", ".int16":
		return raw(int16LE)
	case ".npy":
		return readNPY
	case ".sigmf-meta", ".sigmf-data":
		return readSigMFPair
	case ".sigmf":
		return readSigMFArchive
	}
	// Looking into a pipe would take its first bytes away from the reader of traces.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = file.Close() }()
	head := make([]byte, headSize)
	n, _ := io.ReadFull(file, head)
	switch head = head[:n]; {
	case bytes.HasPrefix(head, []byte(npyMagic)):
		return readNPY
	case isVoltageTable(head):
		return readCSV
	}
	return nil
}

func open(ctx context.Context, path string, options Options) (*recording, error) {
	read := formatOf(path)
	if read == nil {
		if _, err := os.Stat(path); err != nil {
			return nil, err
		}
		return nil, errors.New("not a recording: name raw samples .f32 or .i16, or give a NumPy, SigMF or time,voltage CSV file")
	}
	rec := &recording{}
	err := read(ctx, rec, path)
	if err == nil {
		err = rec.complete(options)
	}
	if err != nil {
		rec.close()
		return nil, err
	}
	return rec, nil
}

// complete adds the options to what the file gave, and checks that nothing is missing.
func (rec *recording) complete(options Options) error {
	const slowest, fastest = 1e3, 1e12
	if given := float64(options.SampleRate); given != 0 {
		if rec.rate != 0 && math.Abs(given/rec.rate-1) > 1e-4 {
			rec.warnf("--sample-rate %s overrides the file's own %s", options.SampleRate, units.Hz(rec.rate))
		}
		rec.rate = given
	}
	if options.Scale != 0 {
		rec.scale = options.Scale
	} else if rec.scale == 0 && rec.encoding.float {
		rec.scale = 1
	}
	switch {
	case rec.count < minSamples:
		return fmt.Errorf("it holds %d samples, and a spectrum needs at least %d", rec.count, minSamples)
	case rec.rate == 0:
		return errors.New("the file does not give its sample rate: add --sample-rate, such as --sample-rate 500MHz")
	case !(rec.rate >= slowest && rec.rate <= fastest):
		return fmt.Errorf("a sample rate of %s is not within %s to %s: check its unit", units.Hz(rec.rate), units.Hz(slowest), units.Hz(fastest))
	case rec.scale == 0:
		return errors.New("its samples are integers: add --scale with the volts of one count, such as --scale 0.0001")
	case !(math.Abs(rec.scale) >= 1e-15 && math.Abs(rec.scale) <= 1e9):
		return fmt.Errorf("%g volts a unit is not a usable scale", rec.scale)
	}
	return nil
}

// openFile opens a file for as long as the recording is, and returns all of it.
func (rec *recording) openFile(path string) (*io.SectionReader, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("a recording is read more than once, so it must be a plain file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	rec.closers = append(rec.closers, file)
	return io.NewSectionReader(file, 0, info.Size()), nil
}

// setData takes all of data as samples.
func (rec *recording) setData(data *io.SectionReader, e encoding) error {
	if data.Size()%int64(e.size) != 0 {
		return fmt.Errorf("%d bytes are not a whole number of %d-byte samples: the file is cut short, or of another type", data.Size(), e.size)
	}
	rec.data, rec.encoding, rec.count = data, e, data.Size()/int64(e.size)
	return nil
}

func raw(e encoding) format {
	return func(_ context.Context, rec *recording, path string) error {
		data, err := rec.openFile(path)
		if err != nil {
			return err
		}
		return rec.setData(data, e)
	}
}

func (rec *recording) warnf(format string, args ...any) {
	rec.warnings = append(rec.warnings, fmt.Sprintf(format, args...))
}

func (rec *recording) close() {
	for _, c := range rec.closers {
		_ = c.Close() // Nothing that must be kept was written.
	}
}

// named puts the file's name before an error that lacks one.
func named(path string, err error) error {
	var inText *textfile.Error
	var inPath *fs.PathError
	if errors.As(err, &inText) || errors.As(err, &inPath) && inPath.Path == path {
		return err
	}
	return fmt.Errorf("%s: %w", path, err)
}
