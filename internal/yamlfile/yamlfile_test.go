package yamlfile

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"psdbench/units"
)

type sample struct {
	Profile, Name string
	Levels        []float64
	Tones         []int
	Edge          units.Hz
	Length        units.Metres
	Wait          time.Duration
	Due           time.Time
	On            bool
	Widths        []units.Hz
}

func loadSample(raw string) (sample, error) {
	root, err := Parse("f.yaml", []byte(raw))
	if err != nil {
		return sample{}, err
	}
	root.Map("profile", "name", "shaping", "edge", "length", "wait", "due", "on", "widths")
	s := sample{
		Profile: root.Need("profile").Enum("106a", "212a"), Name: root.Get("name").Text(),
		Edge: root.Get("edge").Hz(), Length: root.Get("length").Metres(),
		Wait: root.Get("wait").Duration(), Due: root.Get("due").Date(), On: root.Get("on").Bool(),
	}
	for _, point := range root.Get("shaping").List() {
		point.Map("tone", "psd")
		s.Tones = append(s.Tones, point.Need("tone").IntIn(0, 4095))
		s.Levels = append(s.Levels, point.Need("psd").Float("dBm/Hz"))
	}
	for _, width := range root.Get("widths").List() {
		s.Widths = append(s.Widths, width.Hz())
	}
	return s, root.Err()
}

const clean = `# a comment
profile: 106a
name: "1.10"
shaping:
  - {tone: 39, psd: -70.5}
  - tone: 100
    psd: -80
edge: 17.7 MHz
length: 50 m
wait: 90s
due: 2027-03-01
on: true
`

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := sample{
		Profile: "106a", Name: "1.10", Levels: []float64{-70.5, -80}, Tones: []int{39, 100}, Edge: 17_700_000,
		Length: 50, Wait: 90 * time.Second, Due: time.Date(2027, 3, 1, 0, 0, 0, 0, time.UTC), On: true,
	}
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":               clean,
		"BOM":                 "\ufeff" + clean,
		"UTF-16":              utf16,
		"CRLF":                with("\n", "\r\n"),
		"CR":                  with("\n", "\r"),
		"upper case":          strings.ToUpper(clean),
		"non-breaking spaces": with(" ", "\u00a0"),
		"typographic minus":   with("-70", "\u221270", "-80", "\u201380", "  - ", "  \u2013 "),
		"typographic quotes":  with(`"1.10"`, "“1.10”", "106a", "‘106a’"),
		"no quotes":           with(`"`, ""),
		"tabs as padding":     with(": ", ":\t", "\n", "\t\n\t\n"),
		"document marks":      "%YAML 1.2\n---\n" + clean + "...\n",
		"trailing mark":       clean + "---\n# nothing\n",
		"other spellings":     with("90s", "1.5 min", "true", "Yes", "2027-03-01", "1 Mar 2027", "-80", "-80 dBm/Hz", "100", "0100"),
		"merge":               with("- {tone: 39", "- &first {tone: 39", "    psd: -80", "    psd: -80\n    <<: *first"),
		"JSON": "{\n\t\"profile\":\"106a\",\"name\":\"1.10\",\"shaping\":[{\"tone\":39,\"psd\":-70.5},{\"tone\":100,\"psd\":-80}],\n" +
			"\t\"edge\":17.7e6,\"length\":\"50m\",\"wait\":\"1m30s\",\"due\":\"2027-03-01\",\"on\":true\n}",
	} {
		t.Run(name, func(t *testing.T) {
			got, err := loadSample(text)
			require.NoError(t, err)
			assert.Equal(t, want, got)
		})
	}
}

func TestTextStaysAsWritten(t *testing.T) {
	for written, want := range map[string]string{
		`O’Brien – Labs`:     "O’Brien – Labs",
		`"Press: “OK” now"`:  "Press: “OK” now",
		`'it''s: ‘so’'`:      "it's: ‘so’",
		`‘O’Brien's: lab’`:   "O’Brien's: lab",
		`no`:                 "no",
		`0x10`:               "0x10",
		"|\n  two\n  lines":  "two\nlines\n",
		`!!str 5 # a remark`: "5",
	} {
		got, err := loadSample("profile: 106a\nname: " + written)
		require.NoError(t, err, written)
		assert.Equal(t, want, got.Name)
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"shapping: []":                            `f.yaml:3: unknown key "shapping"; the nearest known key is "shaping"`,
		"edge_hz:\n  5":                           `f.yaml:3: unknown key "edge_hz"; the nearest known key is "edge"`,
		"PROFILE: 212a":                           `f.yaml:3: the key "PROFILE" is repeated; it is first given on line 2`,
		"shaping:\n\t- 1":                         "f.yaml:4: the line is indented with a tab",
		"---\nprofile: 212a":                      "f.yaml:4: a second YAML document",
		"shaping: [{tone: 39, psd: -70,5}]":       "f.yaml:3: psd: -70,5 is not a number: a comma",
		"shaping:\n- tone: 39\n  psd: -70,5":      `f.yaml:5: psd: "-70,5" is not a number: a comma`,
		"widths: [7,1 MHz]":                       "f.yaml:3: widths: the comma after 7 could mark decimals",
		"edge: 17,7 MHz":                          `f.yaml:3: edge: "17,7 MHz" is not a frequency: a comma`,
		"shaping: {tone: 1, psd: .nan}":           `f.yaml:3: psd: ".nan" is not a number`,
		"shaping: {tone: 1, psd: 1e999}":          `f.yaml:3: psd: "1e999" is too large`,
		"shaping: {tone: 1, psd: 3 W}":            `f.yaml:3: psd: "3 W" is not a number of dBm/Hz`,
		"shaping: {tone: 1.5, psd: 1}":            `f.yaml:3: tone: "1.5" is not a whole number`,
		"shaping: {tone: 5000, psd: 1}":           "f.yaml:3: tone: 5000 is outside 0 to 4095",
		"shaping:\n- {tone: 1, psd: 1}\n- psd: 1": `f.yaml:5: shaping: the key "tone" is missing`,
		"shaping: {tone:39}":                      "put a space after the colon",
		"shaping: [5]":                            `f.yaml:3: shaping: expected keys such as`,
		"shaping:\n  tone:39":                     "needs a space after it",
		"edge:\nname: x":                          "f.yaml:3: edge: the value is missing",
		"edge: [1, 2]":                            "f.yaml:3: edge: expected a single value, but found a list",
		"wait: 5":                                 `f.yaml:3: wait: "5" is not a duration`,
		"wait: -5s":                               `f.yaml:3: wait: "-5s" is not a duration`,
		"due: 01/02/2027":                         "f.yaml:3: due: \"01/02/2027\" is not a date",
		"on: maybe":                               `f.yaml:3: on: "maybe" is neither true nor false`,
		"name: *RST":                              "f.yaml:3: name: the alias *RST has no anchor",
		"name: &a [*a]":                           "f.yaml:3: name: the alias *a has no anchor",
		"name: !include x":                        `f.yaml:3: name: the tag "!include" is not supported`,
		`name: "C:\data"`:                         "single quotes",
		"widths: [1, 2":                           "f.yaml:3: not valid YAML",
	} {
		_, err := loadSample("# line 1\r\nprofile: 106a\r\n" + text + "\n")
		assert.ErrorContains(t, err, want, text)
	}
	_, err := loadSample("# only a comment\n")
	assert.ErrorContains(t, err, "f.yaml:1: the file is empty")
	_, err = loadSample("profile: 107a")
	assert.ErrorContains(t, err, `f.yaml:1: profile: "107a" is not one of 106a, 212a`)
}

func TestColonsInsideBrackets(t *testing.T) {
	for _, value := range []string{"ASRL/dev/ttyUSB0::INSTR", "TCPIP::10.0.0.5::5025::SOCKET", "localhost:5025", "B05a:100m", `C:\cal\a.s2p`, "SENS:FREQ 5", "-70"} {
		for _, form := range []string{"a: {b: %s}", "a: {c: 1, b: %s, d: 1}", "a: {b: [%s]}", "a: {b: [%s, x]}", "a:\n  b: [%s]", "a: {\n  b: %s\n  }"} {
			text := fmt.Sprintf(form, value)
			root, err := Parse("f.yaml", []byte(text))
			if assert.NoError(t, err, text) {
				assert.Equal(t, value, root.Get("a").Get("b").List()[0].Text(), text)
			}
		}
	}
}

func TestPathIsRelativeToTheFile(t *testing.T) {
	root, err := Parse(filepath.Join("lab", "bench.yaml"), []byte(`file: cal\balun.s2p`))
	require.NoError(t, err)
	assert.Equal(t, filepath.Join("lab", "cal", "balun.s2p"), root.Get("file").Path())
}

func lines(count int, line func(i int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

func pastLimits() map[string]struct{ text, want string } {
	return map[string]struct{ text, want string }{
		"size":     {strings.Repeat("#", maxBytes+1), "larger than 1 MiB"},
		"brackets": {strings.Repeat("[", 90_000), "nested more than 32"},
		"marks":    {strings.Repeat("[", maxBytes), "more than 50000"},
		"braces":   {strings.Repeat("{a: ", 40_000), "nested more than 32"},
		"dashes":   {strings.Repeat("- ", 90_000), "nested more than 32"},
		"anchors":  {"a: " + strings.Repeat("&a ", 10_000) + "x", "nested more than 32"},
		"indents":  {lines(1000, func(i int) string { return strings.Repeat(" ", i) + "a:" }), "nested more than 32"},
		"keys":     {lines(50_000, func(i int) string { return fmt.Sprintf("k%d: 1", i) }), "more than 500 keys"},
		"items":    {strings.Repeat("-\n", 60_000), "more than 50000"},
		"long key": {strings.Repeat("k", 500_000) + ": [" + strings.Repeat("1, ", 20_000) + "]", "longer than 200"},
		"alias bomb": {"a0: &a0 [x, x]\n" + lines(25, func(i int) string {
			return fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d]", i+1, i)
		}), "aliases expand"},
	}
}

func TestLimits(t *testing.T) {
	for name, c := range pastLimits() {
		t.Run(name, func(t *testing.T) {
			_, err := Parse("f.yaml", []byte(c.text))
			assert.ErrorContains(t, err, c.want)
		})
	}
	long, err := loadSample("profile: 106a\nshaping:\n" + lines(4096, func(i int) string { return fmt.Sprintf("- tone: %d\n  psd: -70", i) }))
	require.NoError(t, err)
	assert.Len(t, long.Tones, 4096)
}

func BenchmarkRefusal(b *testing.B) {
	for name, c := range pastLimits() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, err := Parse("f.yaml", []byte(c.text))
				require.Error(b, err)
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{clean, "a: &x {b: [1,5, *x]}\n<<: *x", "? a\n: b", "name: “x”\n---\n", "name: >-\n  a\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := loadSample(text); err != nil {
			assert.True(t, strings.HasPrefix(err.Error(), "f.yaml:"), err)
		}
	})
}
