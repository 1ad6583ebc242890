// Package waveform computes a transmitter's PSD from a recording of the line voltage, as
// Appendix III of G.9700 and G.9710 defines it: the energy spectrum of the symbols that were
// sent, over the time for which they were sent. It reads a recording of any length in bounded memory.
package waveform

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"golang.org/x/sync/errgroup"

	"psdbench/analysis"
	"psdbench/masks"
	"psdbench/units"
)

// Options say what a recording does not say of itself.
type Options struct {
	// SampleRate is needed for raw and NumPy files. It overrides a rate that the file gives.
	SampleRate units.Hz
	// Scale is the line's volts for one unit of the file. Integer samples need it; for
	// others zero means one, and any other value is a probe's factor.
	Scale float64
}

// Estimate is the PSD of a recording.
type Estimate struct {
	// Captures are in dBm/Hz into the profile's termination. Each transmission period has one up
	// to the Nyquist frequency, and a finer one of the lowest frequencies if the recording is long enough.
	Captures []analysis.Capture
	Warnings []string
	// SHA256 is the digest of the file that was named.
	SHA256 string
	// Companion is the other file of a SigMF pair, if there is one.
	Companion, CompanionSHA256 string
	// Simulated says that the file is marked as the simulator's.
	Simulated  bool
	SampleRate units.Hz
	Samples    int64
}

// Recognise reports whether a file is a recording, by its first bytes or, for
// the formats that have no signature, by the end of its name.
func Recognise(path string) bool { return formatOf(path) != nil }

// Read estimates the PSD of the transmitter that spec describes, from the recording at path.
func Read(ctx context.Context, path string, spec *masks.Spec, options Options) (*Estimate, error) {
	estimate, err := read(ctx, path, spec, options)
	if err != nil {
		return nil, named(path, err)
	}
	for i, warning := range estimate.Warnings {
		estimate.Warnings[i] = path + ": " + warning
	}
	return estimate, nil
}

func read(ctx context.Context, path string, spec *masks.Spec, options Options) (*Estimate, error) {
	rec, err := open(ctx, path, options)
	if err != nil {
		return nil, err
	}
	defer rec.close()
	estimate := &Estimate{Companion: rec.companion, Simulated: rec.simulated, SampleRate: units.Hz(rec.rate), Samples: rec.count}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		if estimate.SHA256, err = digest(ctx, path); err == nil && rec.companion != "" {
			estimate.CompanionSHA256, err = digest(ctx, rec.companion)
		}
		return err
	})
	group.Go(func() (err error) {
		estimate.Captures, err = measure(ctx, rec, spec)
		return err
	})
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for i := range estimate.Captures {
		estimate.Captures[i].Source = path
	}
	estimate.Warnings = rec.warnings
	return estimate, nil
}

// measure surveys the recording, finds the transmitter's bursts, and takes their spectra.
func measure(ctx context.Context, rec *recording, spec *masks.Spec) ([]analysis.Capture, error) {
	sv, err := newSurvey(ctx, rec, spec)
	if err != nil {
		return nil, err
	}
	defer sv.close()
	clipped := sv.clipped(rec)
	if clipped > 0 {
		rec.warnf("the recording is clipped: %d of its %d samples lie at the end of the range. Record again with a wider vertical range", clipped, rec.count)
	}
	if nyquist, top := units.Hz(rec.rate/2), spec.Profile.Band.To; nyquist < 0.99*top {
		rec.warnf("the band reaches %s but the Nyquist frequency is %s: unless the digitizer filtered it out, what lay above has folded into the result", top, nyquist)
	}
	periods, err := findPeriods(ctx, rec, sv, spec)
	if err != nil {
		return nil, err
	}
	var captures []analysis.Capture
	for _, p := range periods {
		more, err := p.captures(ctx, rec, sv, spec)
		if err != nil {
			return nil, err
		}
		for _, c := range more {
			c.Overloaded = clipped > 0
			captures = append(captures, c)
		}
	}
	return captures, nil
}

// narrowMBW parts the few checks at the lowest frequencies, of 1 kHz and 100 Hz, from the rest.
const narrowMBW = 10 * units.KHz

// need is the finest resolution and the highest frequency that a group of checks asks for.
type need struct{ resolution, top float64 }

func needOf(spec *masks.Spec, narrow bool) need {
	n := need{resolution: math.Inf(1)}
	for i := range spec.Checks {
		if c := &spec.Checks[i]; (c.RBW < narrowMBW) == narrow {
			n.resolution = min(n.resolution, float64(c.RBW))
			n.top = max(n.top, float64(c.Span().To+2*c.MBW))
		}
	}
	return n
}

// captures returns the period's spectrum from the samples themselves and, where that is
// finer, its lowest frequencies from the survey's decimated copy.
func (p period) captures(ctx context.Context, rec *recording, sv *survey, spec *masks.Spec) ([]analysis.Capture, error) {
	var captures []analysis.Capture
	for _, narrow := range []bool{false, true} {
		source, wanted := rec.samples, needOf(spec, narrow)
		if narrow {
			source = sv.slow
		}
		if wanted.top == 0 || source.count < minSamples {
			continue
		}
		w := newWelch(source, wanted, newGate(p.bursts, spec.Frame.Symbol), sv)
		if narrow && w.resolution() > 1.05*wanted.resolution {
			continue
		}
		c, err := w.capture(ctx, rec.scale*rec.scale/float64(spec.Profile.Termination))
		if err != nil {
			return nil, err
		}
		if narrow {
			// A filter this narrow rings on through the gaps, so that even a short burst is one whole look.
			c.Dwell = w.weightedTime(1 / wanted.resolution)
		}
		c.Subframe, c.Duty, c.Mixed = p.subframe, p.duty, p.duty > 0
		if len(c.Freq) > 1 {
			captures = append(captures, c)
		}
	}
	if len(captures) == 0 {
		return nil, fmt.Errorf("%d samples at %s are too few to give a spectrum", rec.count, units.Hz(rec.rate))
	}
	return captures, nil
}

func digest(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash, buffer := sha256.New(), make([]byte, 256<<10)
	for ctx.Err() == nil {
		n, err := file.Read(buffer)
		hash.Write(buffer[:n])
		if errors.Is(err, io.EOF) {
			return hex.EncodeToString(hash.Sum(nil)), nil
		} else if err != nil {
			return "", err
		}
	}
	return "", ctx.Err()
}
