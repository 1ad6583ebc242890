// Package recording saves the simulated line's voltage in the formats of digitizers.
package recording

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"psdbench/internal/atomicfile"
	"psdbench/internal/jsonfile"
	"psdbench/internal/physics"
)

// Saved says what was written, and what a reader must be told because the format cannot hold it.
type Saved struct {
	// Path is the file to read.
	Path              string
	HasRate, HasStamp bool
	// Scale is the volts of one count, or zero if the file holds volts.
	Scale float64
}

// encoder appends one sample.
type encoder func(out []byte, index int64, volts float64) []byte

func float32LE(out []byte, _ int64, volts float64) []byte {
	return binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(volts)))
}

// Save records a scene in the format that the end of the path names: .f32, .i16, .npy,
// .csv, or a .sigmf-meta and .sigmf-data pair. Every format that can is stamped SIMULATED.
func Save(ctx context.Context, path string, scene *physics.Scene, settings physics.Recording, title string) (Saved, error) {
	saved, stamp := Saved{Path: path}, "SIMULATED by psdbench: "+title
	var header string
	encode := float32LE
	switch suffix := filepath.Ext(path); strings.ToLower(suffix) {
	case ".f32":
	case ".i16", ".s16", ".int16":
		saved.Scale = countFor(scene.Volts())
		encode = func(out []byte, _ int64, volts float64) []byte {
			return binary.LittleEndian.AppendUint16(out, uint16(int16(min(max(math.Round(volts/saved.Scale), math.MinInt16), math.MaxInt16))))
		}
	case ".npy":
		header, saved.HasStamp = npyHeader(settings.Samples, stamp), true
	case ".csv":
		header, saved.HasRate, saved.HasStamp = "# "+stamp+"\ntime_s,voltage_v\n", true, true
		encode = func(out []byte, index int64, volts float64) []byte {
			out = strconv.AppendFloat(out, float64(index)/float64(settings.Rate), 'e', 11, 64)
			return append(strconv.AppendFloat(append(out, ','), volts, 'g', -1, 32), '\n')
		}
	case ".sigmf-meta", ".sigmf-data":
		base := strings.TrimSuffix(path, suffix)
		saved = Saved{Path: base + ".sigmf-meta", HasRate: true, HasStamp: true}
		if err := writeSamples(ctx, base+".sigmf-data", "", encode, scene, settings); err != nil {
			return saved, err
		}
		return saved, atomicfile.Write(saved.Path, func(w io.Writer) error { return writeMetadata(w, settings, stamp) })
	default:
		return saved, fmt.Errorf("%s: end the name in .f32, .i16, .npy, .csv or .sigmf-meta, to choose the format", path)
	}
	return saved, writeSamples(ctx, path, header, encode, scene, settings)
}

func writeSamples(ctx context.Context, path, header string, encode encoder, scene *physics.Scene, settings physics.Recording) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		out, index := bufio.NewWriter(w), int64(0)
		if _, err := out.WriteString(header); err != nil {
			return err
		}
		var encoded []byte
		err := scene.Record(ctx, settings, func(piece []float64) error {
			encoded = encoded[:0]
			for _, volts := range piece {
				encoded = encode(encoded, index, volts)
				index++
			}
			_, err := out.Write(encoded)
			return err
		})
		if err != nil {
			return err
		}
		return out.Flush()
	})
}

// countFor returns the least of 1, 2, 5, 10, ... µV that leaves room for peaks of seven times the RMS voltage.
func countFor(rms float64) float64 {
	for decade := 1.0; ; decade *= 10 {
		for _, step := range []float64{1, 2, 5} {
			if count := step * decade / 1e6; count*math.MaxInt16 >= 7*rms {
				return count
			}
		}
	}
}

// npyHeader is that of format 1.0. The header is a Python literal, so a comment can carry the stamp.
func npyHeader(samples int64, stamp string) string {
	const lead, alignment = 10, 64
	text := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d,), } # %s", samples, stamp)
	text += strings.Repeat(" ", alignment-1-(lead+len(text))%alignment) + "\n"
	return string(binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(text)))) + text
}

func writeMetadata(w io.Writer, settings physics.Recording, stamp string) error {
	type global struct {
		Datatype    string  `json:"core:datatype"`
		SampleRate  float64 `json:"core:sample_rate"`
		Version     string  `json:"core:version"`
		Description string  `json:"core:description"`
		Recorder    string  `json:"core:recorder"`
	}
	type segment struct {
		Start int64 `json:"core:sample_start"`
	}
	return jsonfile.Write(w, struct {
		Global      global    `json:"global"`
		Captures    []segment `json:"captures"`
		Annotations []segment `json:"annotations"`
	}{global{"rf32_le", float64(settings.Rate), "1.0.0", stamp, "psdbench"}, []segment{{}}, []segment{}})
}
