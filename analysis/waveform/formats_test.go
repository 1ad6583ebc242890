package waveform

import (
	"archive/tar"
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"psdbench/internal/testkit"
)

// counts is a recording that every format holds exactly, at 1 mV a count.
func counts() []float64 {
	x := noise(2000, 25)
	for i := range x {
		x[i] = math.Round(x[i])
	}
	return x
}

func encode[T int8 | uint8 | int16 | uint16 | int32 | float32 | float64](order binary.ByteOrder, x []float64, scale, offset float64) []byte {
	values := make([]T, len(x))
	for i := range x {
		values[i] = T(x[i]*scale + offset)
	}
	data, _ := binary.Append(nil, order, values)
	return data
}

func npy(descr, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return append(append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...), data...)
}

func meta(datatype, more string) []byte {
	return fmt.Appendf(nil, `{"global": {"core:datatype": %q, "core:sample_rate": 250e6%s},`+"\n"+`"captures": [{"core:sample_start": 0}]}`, datatype, more)
}

func archive(t testing.TB, meta, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for name, content := range map[string][]byte{"a/a.sigmf-meta": meta, "a/a.sigmf-data": data} {
		require.NoError(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		_, err := w.Write(content)
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.Bytes()
}

// table prints counts with a format that takes the time and the voltage.
func table(header, row string, second, volt float64) string {
	var text strings.Builder
	text.WriteString(header)
	for i, x := range counts() {
		fmt.Fprintf(&text, row, float64(i-500)*4e-9*second, x*1e-3*volt)
	}
	return text.String()
}

func TestEveryFormatGivesTheSameSpectrum(t *testing.T) {
	le, be, x := binary.LittleEndian, binary.BigEndian, counts()
	want := estimate(t, x, rate, gfast).Captures[0]
	plain := table("time,voltage\n", "%g,%g\n", 1, 1)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	require.NoError(t, err)
	volts, millivolts := Options{SampleRate: rate}, Options{SampleRate: rate, Scale: 1e-3}
	for name, c := range map[string]struct {
		data    []byte
		options Options
	}{
		"a.F32":           {encode[float32](le, x, 1e-3, 0), volts},
		"probe.f32":       {encode[float32](le, x, 1e-4, 0), Options{SampleRate: rate, Scale: 10}},
		"a.i16":           {encode[int16](le, x, 1, 0), millivolts},
		"f4.npy":          {npy("<f4", "2000,", encode[float32](le, x, 1e-3, 0)), volts},
		"f8-renamed.bin":  {npy(">f8", "2000, 1", encode[float64](be, x, 1e-3, 0)), volts},
		"i1.npy":          {npy("|i1", "1, 2000", encode[int8](le, x, 1, 0)), millivolts},
		"u1.npy":          {npy("|u1", "2000,", encode[uint8](le, x, 1, 128)), millivolts},
		"u2.npy":          {npy(">u2", "2000,", encode[uint16](be, x, 1, 2048)), millivolts},
		"i4.npy":          {npy("<i4", "2000,", encode[int32](le, x, 1, 0)), millivolts},
		"float.sigmf":     {archive(t, meta("rf32_le", ""), encode[float32](le, x, 1e-3, 0)), Options{}},
		"integer.sigmf":   {archive(t, meta("ri16_be", `, "psdbench:volts_per_count": 0.001`), encode[int16](be, x, 1, 0)), Options{}},
		"plain.csv":       {[]byte(plain), Options{}},
		"utf16.txt":       {[]byte(utf16), Options{}},
		"bom-crlf.csv":    {[]byte("\ufeff" + table("Bench 3\r\n\r\nTIME,CH1\r\n,\r\n", "%.4e,%g,\r\n", 1, 1)), Options{}},
		"cr.csv":          {[]byte(table(`"Time (s)","Voltage (V)"`+"\r", `"%g","%g"`+"\r", 1, 1)), Options{}},
		"german.csv":      {[]byte(strings.ReplaceAll(table("Zeit [µs];Spannung [mV]\n", "%.3f;%.1f\n", 1e6, 1e3), ".", ",")), Options{}},
		"units-row.csv":   {[]byte(table("Time\tChannel A\n(ns)\t(mV)\n\n", "%g\t%g\n", 1e9, 1e3)), Options{}},
		"keysight.csv":    {[]byte(table("x-axis,1\nsecond,Volt\n", "%+E,%+E\n", 1, 1)), Options{}},
		"savetxt.txt":     {[]byte(table("# time (s) voltage (V)\n", "%.18e %.18e\n", 1, 1)), Options{}},
		"no-headings.csv": {[]byte(table("", "%g, %g\n", 1, 1)), Options{}},
		"notes.csv":       {[]byte(table("time,voltage,note\n", "%g,%g,a note\n", 1, 1)), Options{}},
		"swapped.csv":     {[]byte(table("voltage_mv,time_us\n", "%[2]g,%[1]g\n", 1e6, 1e3)), Options{}},
		"one-column.csv":  {[]byte(table("volts\n", "%[2]g\n", 1, 1)), volts},
	} {
		t.Run(name, func(t *testing.T) {
			path := testkit.File(t, name, c.data)
			assert.True(t, Recognise(path))
			got, err := Read(t.Context(), path, build(t, gfast), c.options)
			require.NoError(t, err)
			assert.Equal(t, fmt.Sprintf("%x", sha256.Sum256(c.data)), got.SHA256)
			assert.EqualValues(t, 2000, got.Samples)
			assert.InEpsilon(t, float64(rate), float64(got.SampleRate), 1e-6)
			assert.False(t, got.Simulated)
			for i, level := range got.Captures[0].Level {
				require.InDelta(t, float64(want.Level[i])-60, float64(level), 0.03)
			}
		})
	}
}

func TestSigMFPairByEitherName(t *testing.T) {
	data := testkit.File(t, "a.sigmf-data", float32Bytes(counts()))
	description := strings.TrimSuffix(data, "data") + "meta"
	require.NoError(t, os.WriteFile(description, meta("rf32_le", `, "core:description": "SIMULATED"`), 0o600))
	for path, other := range map[string]string{data: description, description: data} {
		got, err := Read(t.Context(), path, build(t, gfast), Options{SampleRate: 2 * rate})
		require.NoError(t, err)
		assert.True(t, got.Simulated)
		assert.Equal(t, other, got.Companion)
		assert.NotEqual(t, got.SHA256, got.CompanionSHA256)
		assert.Contains(t, got.Warnings[0], "--sample-rate 500 MHz overrides the file's own 250 MHz")
	}
}

func TestBadRecordingsGetClearErrors(t *testing.T) {
	good, withNaN := float32Bytes(counts()), counts()
	withNaN[1234] = math.NaN()
	rows := strings.SplitAfter(table("time,voltage\n", "%g,%g\n", 1, 1), "\n")
	edited := func(line int, row string) []byte {
		return []byte(strings.Join(rows[:line-1], "") + row + strings.Join(rows[line:], ""))
	}
	given := Options{SampleRate: rate}
	for name, c := range map[string]struct {
		data    []byte
		options Options
		message string
	}{
		"no-rate.f32":      {good, Options{}, ": the file does not give its sample rate: add --sample-rate"},
		"slow.f32":         {good, Options{SampleRate: 250}, ": a sample rate of 250 Hz is not within"},
		"odd.f32":          {good[1:], given, ": 7999 bytes are not a whole number of 4-byte samples"},
		"odd.i16":          {good[1:], given, ": 7999 bytes are not a whole number of 2-byte samples"},
		"empty.f32":        {nil, given, ": it holds 0 samples"},
		"nan.f32":          {float32Bytes(withNaN), given, ": sample 1234 (counting from 0) is NaN"},
		"no-scale.i16":     {good, given, ": its samples are integers: add --scale"},
		"unknown.bin":      {good, given, ": not a recording"},
		"short.npy":        {npy("<f4", "3000,", good), given, ": its header promises 3000 samples, but it holds 2000"},
		"matrix.npy":       {npy("<f4", "1000, 2", good), given, ": its shape is (1000, 2)"},
		"complex.npy":      {npy("<c8", "1000,", good), given, ": its samples are complex"},
		"pickle.npy":       {npy("|O", "1000,", good), given, ": samples of type O cannot be read"},
		"header.npy":       {[]byte(npyMagic + "\x02\x00\xff\xff\xff\x7f"), given, ": its header claims 2147483647 bytes"},
		"iq.sigmf":         {archive(t, meta("cf32_le", ""), good), given, ": its samples are complex"},
		"stereo.sigmf":     {archive(t, meta("rf32_le", `, "core:num_channels": 2`), good), given, ": it has 2 channels"},
		"cut.sigmf":        {archive(t, meta("rf32_le", ""), good)[:5000], given, ": it is not a whole"},
		"json.sigmf-meta":  {[]byte("{\n\"global\": {,}}"), given, ":2: not valid JSON"},
		"type.sigmf-meta":  {meta("rf32_le", `, "core:num_channels": "one"`), given, ":1: global.core:num_channels cannot be a JSON string"},
		"climb.sigmf-meta": {meta("rf32_le", `, "core:dataset": "../x"`), given, `: core:dataset "../x" must name a file in the same folder`},
		"nan.csv":          {edited(700, "7.92e-07,NaN\n"), Options{}, `:700: "NaN" is not a time or a voltage`},
		"missing.csv":      {edited(700, ""), Options{}, ":700: the time jumps by 2 times"},
		"backwards.csv":    {edited(700, "0,0\n"), Options{}, ":700: the time goes backwards"},
		"cut.csv":          {edited(2001, "5.99"), Options{}, ":2001: the rows before have 2 values, but this one has 1"},
		"long.csv":         {edited(700, strings.Repeat("9", 1<<17)), Options{}, ":700: the line is longer than"},
		"commas.csv":       {[]byte(strings.ReplaceAll(table("time,voltage\n", "%.9f,%.3f\n", 1, 1), ".", ",")), Options{}, ":1: there are 2 headings but 4 columns"},
	} {
		path := testkit.File(t, name, c.data)
		_, err := Read(t.Context(), path, build(t, gfast), c.options)
		assert.ErrorContains(t, err, name+c.message)
	}
}

func TestTracesAreNotRecordings(t *testing.T) {
	for name, text := range map[string]string{
		"spectrum":  "frequency_hz,psd_dbm_hz\n1e6,-80\n2e6,-81\n3e6,-80\n",
		"bare":      "1e6,-80\n2e6,-81\n3e6,-80\n4e6,-80\n5e6,-80\n6e6,-80\n",
		"in GHz":    "0.0010,-80\n0.0011,-81\n0.0012,-80\n0.0013,-80\n0.0014,-80\n0.0015,-80\n",
		"in volts":  "Frequency (Hz),Voltage (V)\n1e6,0.1\n2e6,0.1\n3e6,0.1\n",
		"zero span": "Time (s),Level (dBm)\n0,-80\n1e-6,-81\n2e-6,0\n3e-6,0\n4e-6,0\n5e-6,0\n",
		"empty":     "",
	} {
		assert.False(t, Recognise(testkit.File(t, "trace.csv", []byte(text))), name)
	}
	specimens, _ := filepath.Glob("../../../shared/traces/*")
	for _, path := range specimens {
		assert.False(t, Recognise(path), path)
	}
}

// fuzz runs a parser, and checks that every sample that it promises can be read.
func fuzz(f *testing.F, parse func(*testing.T, *recording, *io.SectionReader) error, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		rec := &recording{}
		defer rec.close()
		if parse(t, rec, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))) != nil {
			return
		}
		require.LessOrEqual(t, rec.count, int64(len(data)))
		if in := (reader{samples: rec.samples}); rec.count > 0 {
			require.NoError(t, in.readAt(make([]float32, rec.count), 0))
		}
	})
}

func FuzzNPY(f *testing.F) {
	fuzz(f, func(_ *testing.T, rec *recording, file *io.SectionReader) error { return rec.parseNPY(file) },
		npy("<f4", "2,", make([]byte, 8)), npy(">u2", "1, 3", make([]byte, 6)))
}

func FuzzSigMFArchive(f *testing.F) {
	fuzz(f, func(_ *testing.T, rec *recording, file *io.SectionReader) error {
		return rec.parseSigMFArchive("a", file)
	},
		archive(f, meta("ri16_le", `, "core:trailing_bytes": 2`), make([]byte, 8)))
}

func FuzzSigMFMetadata(f *testing.F) {
	fuzz(f, func(_ *testing.T, rec *recording, file *io.SectionReader) error {
		text, _ := io.ReadAll(file)
		parsed, err := parseMetadata("a", text)
		if err != nil {
			return err
		}
		return rec.applyMetadata(parsed, file)
	}, meta("ri8", `, "core:trailing_bytes": 2`), []byte(`{"global":{"core:datatype":"ru8"},"captures":[{"core:header_bytes":3}]}`))
}

func FuzzCSV(f *testing.F) {
	fuzz(f, func(t *testing.T, rec *recording, file *io.SectionReader) error {
		return rec.parseCSV(t.Context(), "a", file)
	},
		[]byte("time,voltage\n0,1\n1,2\n2,0\n"), []byte("Time;Ch 1;CH2\r\n(us);(mV);V\r\n0,1;1;2\r\n0,2;\"1,5\";2\r\n"), []byte("\xff\xfev\x00\n\x001\x00\n\x002\x00"))
}
