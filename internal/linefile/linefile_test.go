package linefile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

const gfast = `profile: 106a
direction: downstream            # or upstream
lpm: standard
max_power_dbm: 0
shaping: [{tone: 39, psd: -70}, {tone: 2048, psd: -80.25}]
masked: [{start: 300, stop: 320}]
rfi: [{start: 1690, stop: 1750}, {from: 13.5 MHz, to: 13.9 MHz}, fm]
iar: [7000-7300, 5351.5-5366.5]
lesm: 17.7 MHz
tdd: {mf: 23, mds: 14, m: 16}
`

// samples use every key between them.
var samples = []string{gfast, `profile: 424q
direction: upstream
duplex: fdx
shaping_fds: [{tone: 39, psd: -80}]
shaping_fus: [{tone: 39, psd: -80}]
iar: all
lesm: 12345678.901234
limits:
  max_power_dbm: 0
  fdx_tolerance_db: 0.5
  high_band_end: 0.7 GHz
  low_band: [{freq: 4 kHz, psd: -90}, {freq: 2 MHz, psd: -80, log: true}]
  in_band: [{freq: 2 MHz, psd: -65}, {freq: 424 MHz, psd: -79}]
  high_band: [{freq: 424 MHz, psd: -79}, {freq: 504 MHz, psd: -110}]
`, `profile: adsl2plus-b
overlapped: true
dpbo: {esel: 30, a: 0.1, b: 0.9, c: 0.05, mus: -95, fmin: 138 kHz, fmax: 1.5 MHz, epsd: [{tone: 32, psd: -40}], lfo: [{tone: 0, psd: -85}]}
limits:
  passband_start: 125 kHz
  high_band_w: [{freq: 3750 kHz, psd: -100}, {freq: 12 MHz, psd: -115}]
`, "profile: 212c\n"}

func mustParse(t *testing.T, text string, choice Choice) *masks.Spec {
	t.Helper()
	file, err := Parse("line.yaml", []byte(text), choice)
	require.NoError(t, err)
	return file.Spec
}

func TestReadsEachKey(t *testing.T) {
	assert.Equal(t, masks.Line{
		Profile: "106a", Direction: masks.Downstream, LPM: masks.LPMStandard, Duplex: masks.DuplexTDD,
		MaxPower: new(units.DBm(0)),
		Shaping:  []masks.Breakpoint{{Tone: 39, PSD: -70}, {Tone: 2048, PSD: -80.25}},
		Masked:   []masks.Tones{{Start: 300, Stop: 320}},
		RFI:      []masks.Band{{Tones: masks.Tones{Start: 1690, Stop: 1750}}, {Span: units.Span{From: 13.5e6, To: 13.9e6}}, {Name: "fm"}},
		IAR:      []string{"7000-7300", "5351.5-5366.5"},
		LESM:     17.7e6,
		TDD:      masks.TDD{MF: 23, MDS: 14, M: 16},
	}, mustParse(t, gfast, Choice{}).Line)

	assert.Equal(t, masks.Limits{
		MaxPower: new(units.DBm(0)), FDXTolerance: 0.5, HighBandEnd: 700e6,
		LowBand:  []masks.Point{{Freq: 4e3, PSD: -90}, {Freq: 2e6, PSD: -80, LogFreq: true}},
		InBand:   []masks.Point{{Freq: 2e6, PSD: -65}, {Freq: 424e6, PSD: -79}},
		HighBand: []masks.Point{{Freq: 424e6, PSD: -79}, {Freq: 504e6, PSD: -110}},
	}, mustParse(t, samples[1], Choice{}).Line.Limits)

	assert.Equal(t, &masks.DPBO{
		ESEL: 30, A: 0.1, B: 0.9, C: 0.05, MUS: -95, FMin: 138e3, FMax: 1.5e6,
		EPSD: []masks.Breakpoint{{Tone: 32, PSD: -40}}, LFO: []masks.Breakpoint{{PSD: -85}},
	}, mustParse(t, samples[2], Choice{}).Line.DPBO)
}

func TestYAMLRoundTrip(t *testing.T) {
	for _, sample := range samples {
		spec := mustParse(t, sample, Choice{})
		assert.Equal(t, spec, mustParse(t, string(YAML(spec.Line)), Choice{}))
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(gfast)
	require.NoError(t, err)
	want := mustParse(t, gfast, Choice{}).Checks
	for name, text := range map[string]string{
		"BOM":         "\ufeff" + gfast,
		"UTF-16":      utf16,
		"CRLF":        strings.ReplaceAll(gfast, "\n", "\r\n\r\n"),
		"capitals":    strings.ToUpper(gfast),
		"typographic": strings.ReplaceAll(gfast, "-", "\u2013"),
		"units":       strings.NewReplacer("-70", "-70 dBm/Hz", "dbm: 0", "dbm: 0 dBm", "7000-7300", "7000 - 7300").Replace(gfast),
	} {
		assert.Equal(t, want, mustParse(t, text, Choice{}).Checks, name)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"direction: upstream":                              "line.yaml:1: profile: it is required",
		"\nprofile: 106x":                                  `line.yaml:2: profile: "106x" is unknown`,
		"profile: 106a\nlesn: 3 MHz":                       `line.yaml:2: unknown key "lesn"; the nearest known key is "lesm"`,
		"profile: 106a\nlesm: 17,7 MHz":                    "line.yaml:2: lesm: \"17,7 MHz\" is not a frequency: a comma",
		"profile: 106a\nlesm: 17.7":                        "line.yaml:2: lesm: ftr3 is 17.7 Hz",
		"profile: 106a\ntdd:\n  mf: 36\n  mds: 40":         "line.yaml:4: tdd.mds: ",
		"profile: 106a\ntdd:\n  mds: 0":                    "line.yaml:3: mds: it cannot be zero",
		"profile: 106a\nrfi:\n- fm\n- {start: 9}":          `line.yaml:4: rfi: the key "stop" is missing`,
		"profile: 106a\nrfi:\n- fm\n- {start: 9, to: 9}":   "line.yaml:4: rfi: give either tones",
		"profile: 106a\nrfi:\n- fm\n- ''":                  "line.yaml:4: rfi: the name of the band is empty",
		"profile: 106a\niar:\n- 7000-7300\n\n- 7000-7200":  "line.yaml:5: iar, item 2: ",
		"profile: 106a\n\niar: everything":                 "line.yaml:3: iar, item 1: ",
		"profile: 106a\nshaping:\n- tone: 39\n  psd: -95":  "line.yaml:3: shaping, item 1: ",
		"profile: adsl2plus-a\ndpbo:\n  esel: 3\n  b: 300": "line.yaml:4: dpbo.b: ",
		"profile: adsl2plus-a\nshaping:\n- {tone: 32, psd: -40}\n- {tone: 33, psd: -50}\n- {tone: 512, psd: -50}": "line.yaml:4: shaping, item 2: breakpoint 2 (tone 33, -50 dBm/Hz) breaks G.992.5 8.5.1, rule 4",
	} {
		_, err := Parse("line.yaml", []byte(text), Choice{})
		assert.ErrorContains(t, err, want)
	}
}

func TestFlagsOverrideYAML(t *testing.T) {
	line := mustParse(t, gfast, Choice{Profile: "212a", Direction: masks.Upstream}).Line
	assert.Equal(t, "212a", line.Profile)
	assert.Equal(t, masks.Upstream, line.Direction)
	assert.Equal(t, "106b", mustParse(t, "iar: all", Choice{Profile: "106b"}).Profile.Name)

	_, err := Parse("line.yaml", []byte(gfast), Choice{Profile: "nine"})
	assert.Regexp(t, `^--profile: "nine"`, err)
	_, err = Parse("line.yaml", []byte(gfast), Choice{Name: "dsl.1"})
	assert.ErrorContains(t, err, "--line-name")
}

func TestProfileAlone(t *testing.T) {
	file, err := Load("", Choice{Profile: "212c"})
	require.NoError(t, err)
	assert.Nil(t, file.Source)
	assert.Equal(t, mustParse(t, "profile: 212c", Choice{}), file.Spec)
	_, err = Load("", Choice{})
	assert.ErrorContains(t, err, "--line FILE or --profile NAME")
}

func TestFormatIsRecognisedByContent(t *testing.T) {
	xml, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>
		<line-spectrum-profile><name>p</name><profiles>g.9701-profile-212a</profiles></line-spectrum-profile>`)
	require.NoError(t, err)
	for _, text := range []string{
		xml,
		`{"bbf-fast:line-spectrum-profile": [{"name": "p", "profiles": "g.9701-profile-212a"}]}`,
		`{"profile": "212a"}`,
		"# made from \"bbf-fast:fast\"\nprofile: 212a",
	} {
		assert.Equal(t, "212a", mustParse(t, text, Choice{}).Profile.Name)
	}
}

func TestOnlyTR355IsReadTogether(t *testing.T) {
	path := testkit.File(t, "line.yaml", gfast)
	_, err := LoadAll([]string{path, path}, Choice{})
	assert.ErrorContains(t, err, "give one --line")
}

func FuzzParse(f *testing.F) {
	for _, sample := range samples {
		f.Add([]byte(sample))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := Parse("line", data, Choice{}); err == nil {
			require.Equal(t, file.Spec.Checks, mustParse(t, string(YAML(file.Spec.Line)), Choice{}).Checks)
		}
	})
}

func TestTheManualsExamplesAreValid(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", "line-file.md"))
	require.NoError(t, err)
	examples := strings.Split(string(page), "```yaml")[1:]
	require.NotEmpty(t, examples)
	for _, example := range examples {
		text, _, _ := strings.Cut(example, "```")
		assert.Empty(t, mustParse(t, text, Choice{}).Warnings, text)
	}
}
