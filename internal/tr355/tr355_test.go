package tr355

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/masks"
	"psdbench/units"
)

// sample returns a file of testdata, with each old text replaced by the new one after it.
func sample(t testing.TB, name string, oldAndNew ...string) []Document {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return []Document{{name, []byte(strings.NewReplacer(oldAndNew...).Replace(string(text)))}}
}

var street = Choice{Name: "dsl.1", Profile: "106a"}

func TestBothEncodings(t *testing.T) {
	want := masks.Line{
		Profile: "106a", Direction: masks.Downstream, LPM: masks.LPMStandard, Duplex: masks.DuplexTDD,
		MaxPower: new(units.DBm(-1.5)),
		LESM:     343 * 51750,
		Shaping:  []masks.Breakpoint{{Tone: 343, PSD: -80}, {Tone: 350, PSD: -65}, {Tone: 2048, PSD: -77.5}},
		Masked:   []masks.Tones{{Start: 900, Stop: 910}},
		RFI:      []masks.Band{{Tones: masks.Tones{Start: 400, Stop: 405}}, {Tones: masks.Tones{Start: 1690, Stop: 2088}}},
		IAR:      []string{"7000-7300", "5351.5-5366.5"},
		TDD:      masks.TDD{MF: 23, MDS: 14, M: 10},
	}
	for _, name := range []string{"dpu.xml", "dpu.json"} {
		documents := sample(t, name)
		assert.True(t, Recognise(documents[0].Text))
		for _, lineName := range []string{"dsl.1", "street", "above-vdsl"} {
			spec, warnings, err := Read(documents, Choice{Name: lineName, Profile: "106A"})
			require.NoError(t, err)
			assert.Equal(t, want, spec.Line, "%s %s", name, lineName)
			assert.Equal(t, lineName == "above-vdsl", len(warnings) > 0, warnings)
		}

		up, _, err := Read(documents, Choice{Name: "dsl.1", Profile: "106b", Direction: masks.Upstream})
		require.NoError(t, err)
		assert.Equal(t, units.DBm(4), up.MaxPower, "the module's default, which is below the profile's limit")
		assert.Empty(t, up.Line.Shaping)
		assert.Equal(t, want.RFI, up.Line.RFI, "the RFI profile serves both directions")

		direct, _, err := Read(documents, Choice{Name: "dsl.2"})
		require.NoError(t, err)
		assert.Equal(t, "212a", direct.Profile.Name)
		assert.Empty(t, direct.Notches)
	}
}

func TestRealDocuments(t *testing.T) {
	var documents []Document
	for _, name := range []string{"5-configure-gfast-profiles-adapter-2.0.xml", "7-apply-gfast-profiles.xml"} {
		text, err := os.ReadFile(filepath.Join("..", "..", "..", "shared", "yang", name))
		if err != nil {
			t.Skip("the Broadband Forum's example documents are not beside this checkout")
		}
		documents = append(documents, Document{name, text})
	}
	for _, c := range []struct {
		documents []Document
		name      string
	}{{documents[:1], ""}, {documents[:1], "line-config-vector-demo"}, {documents, ""}, {documents, "dsl.16"}} {
		for _, direction := range []masks.Direction{masks.Downstream, masks.Upstream} {
			spec, _, err := Read(c.documents, Choice{c.name, "212a", direction})
			require.NoError(t, err)
			assert.Equal(t, masks.Line{
				Profile: "212a", Direction: direction, LPM: masks.LPMStandard, Duplex: masks.DuplexTDD,
				MaxPower: new(units.DBm(0.5)), TDD: masks.TDD{MF: 36, MDS: 28, M: 16},
			}, spec.Line)
			assert.InDelta(t, 782.61e-6, spec.Frame.Period, 0.01e-6)
		}
	}
	_, _, err := Read(documents[1:], Choice{Profile: "106a"})
	assert.ErrorContains(t, err, `"line-config-vector-demo" is not defined here`)
}

func TestProfilesAndInterfacesInTwoFiles(t *testing.T) {
	profiles := sample(t, "dpu.json", `"interface"`, `"other"`)
	interfaces := Document{"ports.xml", []byte(`<interface><name>dsl.9</name><line><line>
		<line-config-vector>street</line-config-vector></line></line></interface>]]>]]>`)}
	spec, _, err := Read(append(profiles, interfaces), Choice{Name: "dsl.9", Profile: "106a"})
	require.NoError(t, err)
	assert.Equal(t, 23, spec.Line.TDD.MF)

	_, _, err = Read(append(profiles, sample(t, "dpu.xml")...), street)
	assert.ErrorContains(t, err, `dpu.xml:39: the line-config-vector "street" is also given at dpu.json:35`)
}

func TestEachDeviceHasItsOwnProfiles(t *testing.T) {
	device := func(name, power string) string {
		inner := sample(t, "dpu.xml", `<?xml version="1.0"?>`, "", ">-15<", ">"+power+"<")[0].Text
		return "<device><name>" + name + "</name>" + string(inner) + "</device>"
	}
	documents := []Document{{"all.xml", []byte("<devices>" + device("A", "10") + device("B", "20") + "</devices>")}}
	spec, _, err := Read(documents, Choice{Name: "B/dsl.1", Profile: "106a"})
	require.NoError(t, err)
	assert.Equal(t, units.DBm(2), spec.MaxPower)
	_, _, err = Read(documents, street)
	assert.ErrorContains(t, err, `"A/dsl.1", "B/dsl.1"`)
}

func TestChoiceErrors(t *testing.T) {
	for choice, want := range map[Choice]string{
		{Profile: "106a"}:                  `dpu.xml: there are several lines with different settings: choose one with --line-name, from "dsl.1", "dsl.2"`,
		{Name: "dsl.7"}:                    `no line is named "dsl.7"`,
		{Name: "dsl.3"}:                    "dpu.xml:67: the interface \"dsl.3\" has no profiles attached",
		{Name: "dsl.1"}:                    "dpu.xml:14: the line allows several profiles: say which one it runs with --profile, from 106a, 106b",
		{Name: "dsl.1", Profile: "212a"}:   `does not allow profile "212a"`,
		{Name: "dsl.2", Direction: "both"}: "--direction: ",
	} {
		_, _, err := Read(sample(t, "dpu.xml"), choice)
		assert.ErrorContains(t, err, want)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for _, c := range []struct{ file, old, new, want string }{
		{"dpu.xml", ">-15<", ">-1.5<", "dpu.xml:16: maximum-aggregate-transmit-power is \"-1.5\""},
		{"dpu.xml", ">155<", ">190<", "dpu.xml:19: mibpsdmask: the level at tone 2048 is -95"},
		{"dpu.xml", ">2048<", ">2047<", "dpu.xml:20: mibpsdmask needs a breakpoint at sub-carrier 2048"},
		{"dpu.xml", ">160<", ">150<", "dpu.xml:20: mibpsdmask starts a low-edge stop band"},
		{"dpu.xml", ">2088<", ">1000<", "dpu.xml:33: rfiband: it stops at tone 1000"},
		{"dpu.xml", "<stop-index>405</stop-index>", "", "dpu.xml:34: this rfiband has no stop-index"},
		{"dpu.xml", "kHz-7000-7300", "kHz-7000-7200", "dpu.xml:35: iarbands: \"7000-7200\" is not an amateur band"},
		{"dpu.xml", ">14<", ">28<", "dpu.xml:8: downstream-symbol-periods: a frame of 23"},
		{"dpu.xml", "classmask1", "classmask3", "dpu.xml:24: classmask is"},
		{"dpu.xml", "profile-106b", "profile-106z", "dpu.xml:14: \"g.9701-profile-106z\" is not a profile"},
		{"dpu.xml", "<name>radio<", "<name>wireless<", "dpu.xml:43: the radio-frequency-interference-profile \"radio\" is not defined"},
		{"dpu.xml", "<carmask>", `<carmask operation="delete">`, "dpu.xml:17: this edit deletes a carmask"},
		{"dpu.xml", "</service>", "", "dpu.xml:46: not valid XML"},
		{"dpu.xml", "</data>", "", "not valid XML: unexpected EOF"},
		{"dpu.json", ": 155", ": 256", "dpu.json:18: psd-level is \"256\""},
		{"dpu.json", ": -15,", ": -15", "dpu.json:13: not valid JSON"},
		{"dpu.json", `"kHz-7000-7300 kHz-5351.5-5366.5"`, `["kHz-7000-7300", "kHz-3500-4000"]`, "dpu.json:29: iarbands is given twice"},
		{"dpu.json", "{\n  \"bbf-fast", "// DPU\n{\"bbf-fast", "dpu.json:1: not valid JSON"},
		{"dpu.json", "  }\n}\n", "", "not valid JSON: "},
	} {
		_, _, err := Read(sample(t, c.file, c.old, c.new), street)
		assert.ErrorContains(t, err, c.want)
	}
	_, _, err := Read([]Document{{"page.xml", []byte("<html/>")}}, Choice{})
	assert.ErrorContains(t, err, "page.xml: there is no G.fast line here")
}

func TestWhatIsInterpretedIsWarnedOf(t *testing.T) {
	const dta = "<dynamic-time-assignment><dta-allowed>idta</dta-allowed></dynamic-time-assignment><name>short"
	for _, c := range []struct {
		old, new, warning string
		holds             func(masks.Line) bool
	}{
		{"classmask1", "classmask2", "high limit mask", func(l masks.Line) bool { return l.LPM == masks.LPMHigh }},
		{">155<", ">180<", "taken as -89.999", func(l masks.Line) bool { return l.Shaping[2].PSD == -89.999 }},
		{">339<", ">300<", "43 tones wide", func(l masks.Line) bool { return l.LESM == 343*51750 }},
		{"iarbands>", "iar-bands>", `"iar-bands" is not a setting`, func(l masks.Line) bool { return l.IAR == nil }},
		{"<name>short", dta, "dynamic time assignment", func(l masks.Line) bool { return l.TDD.MDS == 14 }},
	} {
		spec, warnings, err := Read(sample(t, "dpu.xml", c.old, c.new), street)
		require.NoError(t, err)
		require.Len(t, warnings, 1, c.warning)
		assert.Contains(t, warnings[0], c.warning)
		assert.True(t, c.holds(spec.Line), c.warning)
	}
}

func TestStopBandUpTo30MHz(t *testing.T) {
	spec, _, err := Read(sample(t, "dpu.xml", ">339<", ">577<", ">343<", ">580<", ">350<", ">590<"), street)
	require.NoError(t, err)
	assert.Equal(t, 30*units.MHz, spec.Line.LESM)
}

func TestLimitsOfSizeAndNesting(t *testing.T) {
	for text, want := range map[string]string{
		strings.Repeat("<a>", 100_000):                    "nested more than 64 deep",
		strings.Repeat(`{"a":`, 100_000):                  "nested more than 64 deep",
		strings.Repeat("[", 100_000):                      "nested more than 64 deep",
		"[" + strings.Repeat("1,", maxNodes) + "1]":       "more than 500000 elements",
		"<a>" + strings.Repeat(" ", MaxBytes):             "too large",
		`<!DOCTYPE a [<!ENTITY e SYSTEM "x">]><a>&e;</a>`: "not valid XML",
	} {
		_, _, err := Read([]Document{{"big", []byte(text)}}, Choice{})
		assert.ErrorContains(t, err, want)
	}
}

func fuzz(f *testing.F, seed string) {
	f.Add(sample(f, seed)[0].Text)
	f.Fuzz(func(t *testing.T, text []byte) {
		if spec, _, err := Read([]Document{{seed, text}}, street); err != nil {
			require.True(t, strings.HasPrefix(err.Error(), seed+":"), err)
		} else {
			require.Equal(t, "106a", spec.Profile.Name)
		}
	})
}

func FuzzXML(f *testing.F)  { fuzz(f, "dpu.xml") }
func FuzzJSON(f *testing.F) { fuzz(f, "dpu.json") }
