package tracefile

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"psdbench/analysis"
	"psdbench/units"
)

// Every sample in testdata holds these five points.
var (
	sampleFreq  = []units.Hz{10e6, 10.01e6, 10.02e6, 10.03e6, 10.04e6}
	sampleLevel = []float64{-40.5, -41.25, -38.75, -42.5, -43.25}
)

var samples = []struct {
	file, format, unit string
	rbw                units.Hz
	bias               analysis.Detector
	numbers            []int
	// counted says that the format can show that it was cut short.
	counted bool
}{
	{"keysight.csv", "Keysight X-series CSV", "dBm", 10e3, analysis.RMS, []int{1, 3}, true},
	{"fieldfox.csv", "Keysight FieldFox CSV", "dBm", 0, "", []int{1}, true},
	{"rohdeschwarz.dat", "Rohde & Schwarz DAT", "dBm", 10e3, analysis.RMS, []int{1, 2}, true},
	{"siglent.csv", "Siglent CSV", "dBm", 10e3, analysis.RMS, []int{2}, true},
	{"anritsu.csv", "Anritsu Spectrum Master", "dBm", 10e3, "", []int{1}, true},
	{"tektronix.csv", "Tektronix RSA CSV", "dBm", 10e3, analysis.RMS, []int{1}, true},
	{"tektronix-emc.csv", "Tektronix RSA CSV", "dBm", 10e3, analysis.Peak, []int{1}, true},
	{"rigol.csv", "Rigol DSA800 CSV", "dBm", 0, "", []int{2}, false},
	{"tinysa.csv", "tinySA CSV", "", 0, "", []int{1, 2}, false},
	{"signalhound.csv", "Signal Hound Spike CSV", "", 0, analysis.Peak, []int{1}, false},
	{"plain.csv", "plain table", "dBm", 10e3, "", []int{1}, false},
}

// sample returns a file of testdata, after replacing each old text with the new one that follows it.
func sample(t testing.TB, name string, oldNew ...string) string {
	t.Helper()
	raw, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	text := strings.ReplaceAll(string(raw), "\r\n", "\n")
	for i := 0; i < len(oldNew); i += 2 {
		require.Contains(t, text, oldNew[i])
		text = strings.ReplaceAll(text, oldNew[i], oldNew[i+1])
	}
	return text
}

func mustRead(t testing.TB, text string) *File {
	t.Helper()
	f, err := Read("file", []byte(text), Options{})
	require.NoError(t, err)
	return f
}

func TestEachFormat(t *testing.T) {
	for _, want := range samples {
		t.Run(want.file, func(t *testing.T) {
			f := mustRead(t, sample(t, want.file))
			assert.Equal(t, want.format, f.Format)
			var numbers []int
			for _, trace := range f.Traces {
				numbers = append(numbers, trace.Number)
			}
			assert.Equal(t, want.numbers, numbers)
			got := f.Traces[0]
			assert.Equal(t, sampleFreq, got.Freq)
			assert.Equal(t, sampleLevel, got.Level)
			assert.Equal(t, want.unit, got.Unit)
			assert.Equal(t, want.rbw, got.RBW)
			assert.Equal(t, want.bias, got.bias())
		})
	}
}

func TestEachFormatAsPeopleSaveIt(t *testing.T) {
	utf16 := func(text string) string {
		wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		require.NoError(t, err)
		return wide
	}
	same := map[string]func(string) string{
		"BOM":          func(s string) string { return "\ufeff" + s },
		"UTF-16":       utf16,
		"CRLF":         strings.NewReplacer("\n", "\r\n").Replace,
		"CR":           strings.NewReplacer("\n", "\r").Replace,
		"blank rows":   strings.NewReplacer("\n", "\n\n").Replace,
		"no last LF":   func(s string) string { return strings.TrimSuffix(s, "\n") },
		"upper case":   strings.ToUpper,
		"lower case":   strings.ToLower,
		"title":        func(s string) string { return "Port 3, second try\n\n" + s },
		"tabs":         strings.NewReplacer(",", "\t", ";", "\t").Replace,
		"continental":  strings.NewReplacer(",", ";", ".", ",").Replace,
		"padded cells": func(s string) string { return strings.NewReplacer(",", ";", "\n", ";;;\n").Replace(s) },
	}
	for _, want := range samples {
		for name, change := range same {
			// These two have no header, so only the instrument's own punctuation identifies them.
			if want.unit == "" && slices.Contains([]string{"title", "tabs", "continental", "padded cells"}, name) {
				continue
			}
			t.Run(want.file+"/"+name, func(t *testing.T) {
				f := mustRead(t, change(sample(t, want.file)))
				got := f.Traces[0]
				assert.Equal(t, want.format, f.Format)
				assert.Len(t, f.Traces, len(want.numbers))
				assert.Equal(t, sampleFreq, got.Freq)
				assert.Equal(t, sampleLevel, got.Level)
				assert.Equal(t, strings.ToLower(want.unit), strings.ToLower(got.Unit))
				assert.Equal(t, want.rbw, got.RBW)
				assert.Equal(t, want.bias, got.bias())
			})
		}
	}
}

func TestTruncatedExportIsAnError(t *testing.T) {
	for _, s := range samples {
		if !s.counted {
			continue
		}
		text := sample(t, s.file)
		before, _, _ := strings.Cut(text, "-43.25")
		lastRow := strings.LastIndex(before, "\n") + 1
		for end := range lastRow + 1 {
			_, err := Read("file", []byte(text[:end]), Options{})
			assert.Error(t, err, "%s cut to %d bytes", s.file, end)
		}
		_, err := Read("file", []byte(text[:lastRow]), Options{})
		assert.ErrorContains(t, err, "cut short", s.file)
	}
}

func TestAnritsuNativeFile(t *testing.T) {
	lines := strings.Split(sample(t, "anritsu.csv", " ,MHz", " MHz"), "\n")
	for i := range lines {
		lines[i] = strings.Replace(lines[i], ",", "=", 1)
	}
	got := mustRead(t, strings.Join(lines, "\n")).Traces[0]
	assert.Equal(t, sampleFreq, got.Freq)
	assert.Equal(t, sampleLevel, got.Level)
	assert.Equal(t, 10*units.KHz, got.RBW)
}

func TestRefusals(t *testing.T) {
	for want, texts := range map[string][]string{
		"zero-span": {
			sample(t, "keysight.csv", "X Axis Units,Hz", "X Axis Units,s"),
			sample(t, "rohdeschwarz.dat", "x-Unit;Hz", "x-Unit;s"),
			sample(t, "siglent.csv", "1.004000000E+07", "1.000000000E+07"),
			sample(t, "anritsu.csv", "SPAN,0.040000", "SPAN,0.000000"),
			sample(t, "tektronix.csv", "XStart,10000000,Hz", "XStart,0,s"),
			sample(t, "fieldfox.csv", "DATA Freq", "DATA Time"),
			"Time (s),Level (dBm)\n0,-40\n0.001,-41\n",
			"frequency_hz,level_dbm\n1e7,-40\n1e7,-41\n",
		},
		"phase noise": {
			sample(t, "rohdeschwarz.dat", "ANALYZER", "PNoise"),
			sample(t, "keysight.csv", "Swept SA", "Log Plot"),
			"Offset frequency (Hz),L (dBc/Hz)\n100,-80\n1000,-90\n",
		},
		"S-parameters": {
			sample(t, "balun.s2p"),
			sample(t, "fieldfox.csv", "SA Clear-Write", "S21", "UNIT dBm", "UNIT dB"),
			sample(t, "fieldfox.csv", "SA Clear-Write", "S11", "UNIT dBm", "UNIT dB"),
			"Freq (Hz),S21 (dB)\n1e6,-1\n2e6,-2\n",
		},
		"field strength": {
			sample(t, "tektronix.csv", ",dBm,", ",dBuVPerMeter,"),
			"f (MHz),E (dBµV/m)\n1,40\n2,41\n",
			"f (MHz),e_dbuv_m\n1,40\n2,41\n",
		},
		"is a ratio":         {"f (MHz),Level (dB)\n1,-40\n2,-41\n"},
		"normalised":         {sample(t, "keysight.csv", "Normalize,Off", "Normalize,On")},
		"spectrogram":        {sample(t, "keysight.csv") + "DATA1,0.5\n10000000,-1,-1,-1\n"},
		"different RBWs":     {sample(t, "tektronix-emc.csv", "10000,Hz,", "10000,Hz,120000,Hz"), "f_hz,level_dbm,rbw_hz\n1e6,-40,1e3\n2e6,-41,1e4\n"},
		"psdbench report":    {"kind,frequency_hz,mbw_hz,psd_dbm_hz,limit_dbm_hz,margin_db\nin-band,3e6,1e6,-70,-65,5\nin-band,4e6,1e6,-70,-65,5\n"},
		"no column of":       {"frequency_hz,limit_dbm_hz\n1e6,-65\n2e6,-65\n"},
		"is blank":           {"frequency_hz,level_dbm\n1e6,-999\n2e6,9.91E37\n"},
		"only one point":     {"frequency_hz,level_dbm\n1e6,-40\n"},
		"file is empty":      {"", "\n \n"},
		"no rows":            {"frequency_hz,level_dbm\n", "hello\n"},
		"several sweeps":     {"f_mhz,p_dbm_hz\n1,-40\n2,-41\n3,-42\n1,-43\n2,-44\n3,-45\n"},
		"two-sided":          {"f_mhz,p_dbm_hz\n-1,-40\n0,-41\n1,-42\n"},
		"--frequency-unit":   {"frequency,psd_dbm_hz\n4000,-90\n5000,-91\n"},
		"--rbw":              {"frequency_hz,level_dbm\n1e6,-40\n2e6,-41\n", "RBW,10\nf_mhz,level_dbm\n1,-40\n2,-41\n", sample(t, "fieldfox.csv")},
		"--unit":             {"1000000,-40\n2000000,-41\n", sample(t, "anritsu.csv", "UNITS,0.0", "UNITS,2.0")},
		"--trace":            {"f_mhz,before_dbm_hz,after_dbm_hz\n1,-40,-50\n2,-41,-51\n", sample(t, "tinysa.csv"), "f_mhz,level,golden_dbm_hz\n1,-40,-50\n2,-41,-51\n"},
		"is negative":        {"RBW,1000\nf_hz,level_v\n1e6,-40\n2e6,-41\n"},
		"file:3: \"-4o\"":    {"f_hz,p_dbm_hz\n1e6,-40\n2e6,-4o\n3e6,-40\n"},
		"file:3: the table":  {"f_hz,p_dbm_hz\n1e6,-40\n2o6,-40\n", "f_hz,p_dbm_hz\n1e6,-40\n# RBW 1 MHz\n3e6,-40\n"},
		"file:2: the table":  {"f_hz,p_dbm_hz\n#N/A,-40\n2e6,-40\n3e6,-40\n", "f_hz,p_dbm_hz\nca. 1e6,-40\n2e6,-40\n3e6,-40\n"},
		"file:2: the row":    {"f_mhz,p_dbm_hz\n1,5,-40,25\n2,5,-41,25\n"},
		"file:22: \"1oo2":    {sample(t, "keysight.csv", "10020000,", "1oo20000,")},
		"middle of a row":    {"f_hz,p_dbm_hz\n1e6,-40\n2e6,-41\n300"},
		"promises 3 points":  {"# Points: 3\nf_hz,p_dbm_hz\n1e6,-40\n2e6,-41\n"},
		"limit of 32 traces": {"1e6" + strings.Repeat(",-40", 33) + "\n"},
		"limit of 8 KiB":     {strings.Repeat("1,", 40_000)},
		"250000 lines":       {"<ANRITSU>\n" + strings.Repeat("\n", 250_001) + "x"},
	} {
		for _, text := range texts {
			f, err := Read("file", []byte(text), Options{})
			if err == nil {
				_, _, err = f.Capture(Options{})
			}
			if assert.ErrorContains(t, err, want, "%.200s", text) {
				assert.True(t, strings.HasPrefix(err.Error(), "file:"), err)
			}
		}
	}
}

func TestRealFiles(t *testing.T) {
	dir := filepath.Join("..", "..", "..", "shared", "traces")
	list, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if err != nil {
		t.Skip("the real files are not beside the repository")
	}
	var expected []struct {
		File, Maker, Unit, Detector string
		Points, Traces              int
		First                       units.Hz `json:"first_hz"`
		Last                        units.Hz `json:"last_hz"`
		RBW                         units.Hz `json:"rbw_hz"`
		PeakLevel                   float64  `json:"peak_level"`
		PeakAt                      units.Hz `json:"peak_hz"`
		S21First                    float64  `json:"s21_db_first"`
		S21Last                     float64  `json:"s21_db_last"`
	}
	require.NoError(t, json.Unmarshal(list, &expected))
	require.NotEmpty(t, expected)
	for _, want := range expected {
		t.Run(want.File, func(t *testing.T) {
			raw, err := os.ReadFile(filepath.Join(dir, want.File))
			require.NoError(t, err)
			f := mustRead(t, string(raw))
			var freq []units.Hz
			if n := f.Network; want.Traces == 0 {
				require.NotNil(t, n)
				freq = n.Freq
				assert.InDelta(t, want.S21First, float64(n.S21[0]), 1e-6)
				assert.InDelta(t, want.S21Last, float64(n.S21[len(freq)-1]), 1e-6)
			} else {
				require.Len(t, f.Traces, want.Traces)
				got := f.Traces[0]
				freq = got.Freq
				level, at := got.Peak()
				assert.Equal(t, []string{want.Maker, want.Unit, want.Detector}, []string{f.Analyzer.Maker, got.Unit, got.Detector})
				assert.Equal(t, []units.Hz{want.RBW, want.PeakAt}, []units.Hz{got.RBW, at})
				assert.Equal(t, want.PeakLevel, level)
			}
			require.Len(t, freq, want.Points)
			assert.Equal(t, []units.Hz{want.First, want.Last}, []units.Hz{freq[0], freq[len(freq)-1]})
		})
	}
}
