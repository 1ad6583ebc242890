package runfolder

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"psdbench/analysis"
	"psdbench/units"
)

// mostInline is the longest trace that is stored as JSON. A longer one goes in a file beside it,
// as pairs of little-endian float64: frequency, then level.
const mostInline = 20_001

func captureName(n int) string { return fmt.Sprintf("captures/%04d.json", n) }

func pairsName(capture string) string { return strings.TrimSuffix(capture, ".json") + ".f64" }

// storedCapture is the JSON form of a capture. A missing level is null.
type storedCapture struct {
	*analysis.Capture
	Simulated bool         `json:"simulated"`
	Points    int          `json:"points"`
	Freq      []units.Hz   `json:"frequency_hz,omitempty"`
	Level     []*units.DBm `json:"level,omitempty"`
}

// Append stores the run's next capture.
func (f *Folder) Append(c *analysis.Capture, simulated bool) error {
	name := captureName(f.captures + 1)
	stored := storedCapture{Capture: c, Simulated: simulated, Points: len(c.Level)}
	if len(c.Level) > mostInline {
		if err := f.write(pairsName(name), func(w io.Writer) error { return writePairs(w, c) }); err != nil {
			return err
		}
	} else {
		stored.Freq, stored.Level = c.Freq, make([]*units.DBm, len(c.Level))
		for i, level := range c.Level {
			if !math.IsNaN(float64(level)) && !math.IsInf(float64(level), 0) {
				stored.Level[i] = &c.Level[i]
			}
		}
	}
	if err := f.writeJSON(name, stored, ""); err != nil {
		return err
	}
	f.captures++
	return nil
}

func writePairs(w io.Writer, c *analysis.Capture) error {
	const chunk = 16 << 10
	buffer := make([]byte, 0, 16*chunk)
	for i, level := range c.Level {
		buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(float64(c.Freq[i])))
		buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(float64(level)))
		if len(buffer) == cap(buffer) || i == len(c.Level)-1 {
			if _, err := w.Write(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	return nil
}

// decodeCapture reads a capture's JSON. It calls pairs for the file beside it, if the trace is there.
func decodeCapture(name string, data []byte, pairs func() ([]byte, error)) (analysis.Capture, error) {
	var c analysis.Capture
	stored := storedCapture{Capture: &c}
	if err := decodeJSON(name, data, &stored); err != nil {
		return c, err
	}
	if stored.Points > mostInline {
		raw, err := pairs()
		if err != nil {
			return c, err
		}
		if len(raw)%16 != 0 || len(raw)/16 != stored.Points {
			return c, fmt.Errorf("%s: it does not hold the %d points that %s promises", pairsName(name), stored.Points, name)
		}
		c.Freq, c.Level = make([]units.Hz, stored.Points), make([]units.DBm, stored.Points)
		for i := range stored.Points {
			c.Freq[i] = units.Hz(math.Float64frombits(binary.LittleEndian.Uint64(raw[16*i:])))
			c.Level[i] = units.DBm(math.Float64frombits(binary.LittleEndian.Uint64(raw[16*i+8:])))
		}
		return c, nil
	}
	if len(stored.Freq) != stored.Points || len(stored.Level) != stored.Points {
		return c, errors.New(name + ": the file is damaged: its counts of points, frequencies and levels differ")
	}
	c.Freq, c.Level = stored.Freq, make([]units.DBm, stored.Points)
	for i, level := range stored.Level {
		if c.Level[i] = units.DBm(math.NaN()); level != nil {
			c.Level[i] = *level
		}
	}
	return c, nil
}
