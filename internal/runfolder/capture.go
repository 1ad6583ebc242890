package runfolder

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/jsonfile"
	"psdbench/units"
)

// mostInline is the longest trace that is stored as JSON. A longer one goes in a file beside it,
// as pairs of little-endian float64: frequency, then level. On an exactly even grid it holds only the levels.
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
	Grid      *grid        `json:"grid,omitempty"`
}

// grid stands for the frequencies First + i·Step, which halves what a long trace costs to write and to hash.
type grid struct {
	First units.Hz `json:"first_hz"`
	Step  units.Hz `json:"step_hz"`
}

// at converts the product, so that no processor fuses it with the sum and rounds otherwise.
func (g *grid) at(i int) units.Hz { return g.First + units.Hz(float64(i)*float64(g.Step)) }

// gridOf returns the grid that gives every one of two or more frequencies exactly, or nil.
func gridOf(freq []units.Hz) *grid {
	g := &grid{freq[0], (freq[len(freq)-1] - freq[0]) / units.Hz(len(freq)-1)}
	for i, f := range freq {
		if g.at(i) != f {
			return nil
		}
	}
	return g
}

// Append stores the run's next capture.
func (f *Folder) Append(c *analysis.Capture, simulated bool) error {
	name := captureName(f.captures + 1)
	stored := storedCapture{Capture: c, Simulated: simulated, Points: len(c.Level)}
	if len(c.Level) > mostInline {
		stored.Grid = gridOf(c.Freq)
		if err := f.write(pairsName(name), func(w io.Writer) error { return writePairs(w, c, stored.Grid == nil) }); err != nil {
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

func writePairs(w io.Writer, c *analysis.Capture, withFreq bool) error {
	const chunk = 8 << 10
	buffer := make([]byte, 0, 16*chunk)
	for i, level := range c.Level {
		if withFreq {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(float64(c.Freq[i])))
		}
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
	if err := jsonfile.Decode(name, data, &stored); err != nil {
		return c, err
	}
	if stored.Points > mostInline {
		raw, err := pairs()
		if err != nil {
			return c, err
		}
		size := 16
		if stored.Grid != nil {
			size = 8
		}
		if len(raw)%size != 0 || len(raw)/size != stored.Points {
			return c, fmt.Errorf("%s: it does not hold the %d points that %s promises", pairsName(name), stored.Points, name)
		}
		c.Freq, c.Level = make([]units.Hz, stored.Points), make([]units.DBm, stored.Points)
		for i := range stored.Points {
			if stored.Grid != nil {
				c.Freq[i] = stored.Grid.at(i)
			} else {
				c.Freq[i] = units.Hz(math.Float64frombits(binary.LittleEndian.Uint64(raw[size*i:])))
			}
			c.Level[i] = units.DBm(math.Float64frombits(binary.LittleEndian.Uint64(raw[size*(i+1)-8:])))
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
