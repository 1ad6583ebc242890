package reports

import (
	"encoding/xml"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/browsertest"
	"psdbench/internal/peertest"
	"psdbench/internal/resulttest"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

// furnished returns a failed result with something for every section of the page.
func furnished(t *testing.T, text string) *analysis.Result {
	t.Helper()
	r := resulttest.New(t, notched, 5)
	resulttest.SetMargin(t, r, "notch-n", -3.25).Uncertainty = new(units.DB(0.87))
	r.Checks[0].Verdict, r.Checks[0].Reason, r.Checks[0].Remedy = analysis.Inconclusive, "reason "+text, "remedy "+text
	r.Device = analysis.Device{Vendor: "vendor " + text, Serial: "serial " + text}
	r.ID, r.Operator, r.Method, r.DecisionRule = "id "+text, "operator "+text, "method "+text, "rule "+text
	r.Skipped, r.Warnings = []string{"skipped " + text}, []string{"warning " + text}
	r.Settings = []analysis.Setting{{Name: "Gate", Value: "setting " + text}}
	r.Equipment = []analysis.Equipment{{Role: "analyzer", Serial: "equipment " + text, CalibrationDue: "2027-01-31"}}
	r.Files = []analysis.Digest{{Name: "file " + text, SHA256: strings.Repeat("ab", 32)}}
	r.Path = analysis.Path{{Name: "path " + text, Table: []analysis.LossPoint{{Freq: 1e3, Loss: 10}, {Freq: 300e6, Loss: 13}}}}
	r.Timing = &analysis.TimingResult{Summary: "timing " + text, WantBurst: 583e-6, WantPeriod: 750e-6}
	r.Masked = []analysis.MaskedResult{{Tones: masks.Tones{Start: 300, Stop: 320}, Level: new(units.DBmPerHz(-76)), Neighbours: new(units.DBmPerHz(-75))}}
	return r
}

func TestThePageInABrowser(t *testing.T) {
	page := browsertest.Open(t)
	page.Visit(filepath.Join(written(t, furnished(t, hostile)), "report.html"))

	t.Log("Every section is there, and outside text stays text.")
	text := page.Text("main")
	for _, field := range strings.Fields("reason remedy vendor serial id operator method rule skipped warning setting equipment file path timing") {
		assert.Contains(t, text, field+` =1+1,"</script></title></style><script>window.pwned=1</script>`)
	}
	for _, want := range []string{"-3.25", "±0.87", "k = 2", "G.9700 6.5", "300 to 320", "not clearly lower", "583.0 µs", "2027-01-31", "abababab", "Authorised by"} {
		assert.Contains(t, text, want)
	}
	assert.False(t, browsertest.Eval[bool](page, `"pwned" in window`))
	assert.Equal(t, "✕ FAIL", page.Text(".verdict strong"))
	assert.Contains(t, page.Text("#assumed"), "high-band 106-300 MHz")
	assert.Contains(t, browsertest.Eval[string](page, `document.querySelector("#path svg").textContent`), "Path loss (dB)")

	t.Log("The failed notch has a close-up with a cross, whose title zooms the main plot.")
	assert.Equal(t, []string{"Low edge", "Notch 6.935-7.349 MHz ✕", "Notch 49.939-54.027 MHz", "High edge"}, browsertest.Eval[[]string](page,
		`[...document.querySelectorAll(".gallery figure")].map(f => f.querySelector("a").text + (f.querySelector(".cross") ? " ✕" : ""))`))
	page.Do(chromedp.Click(chromedp.CSS(".gallery figure:nth-child(2) a")))
	page.WaitFor(`document.querySelector(".readout .margin dd").innerText == "−3.25 dB ✕ failed" && spectrum.plot.view.to < 9e6`)

	t.Log("Nothing sticks out of a tablet's screen.")
	page.Visit(filepath.Join(written(t, furnished(t, "text")), "report.html"))
	page.Resize(768, 1024)
	assert.True(t, browsertest.Eval[bool](page, `[document.documentElement, ...document.querySelectorAll(".scroll")].every(e => e.scrollWidth <= e.clientWidth)`))

	t.Log("Print has the static charts, and none of the controls.")
	pdftotext := peertest.Program(t, "pdftotext")
	pdf := testkit.File(t, "report.pdf", browsertest.Get(page, chromedp.PrintToPDF()))
	printed, err := exec.Command(pdftotext, pdf, "-").Output()
	require.NoError(t, err)
	assert.Contains(t, string(printed), "Assumed limit\n", "the static legend")
	assert.Contains(t, string(printed), "Page 2 of ")
	assert.NotContains(t, string(printed), "Drag to zoom")
}

func TestFullDuplexHasAPlotForEachSubframe(t *testing.T) {
	r := resulttest.New(t, masks.Line{Profile: "424q", Duplex: masks.DuplexFDX}, 1)
	for i := range r.Checks {
		if c := &r.Checks[i]; c.Subframe == masks.FUS && c.Kind == masks.HighBand {
			resulttest.SetMargin(t, r, c.Name, -1)
		}
	}
	all, err := sections(r)
	require.NoError(t, err)
	require.Len(t, all, 2)
	for i, subframe := range []masks.Subframe{masks.FDS, masks.FUS} {
		assert.Equal(t, subframe, all[i].Subframe)
		assert.Equal(t, subframe == masks.FUS, strings.Contains(string(all[i].Figure.Spectrum), `class="cross"`))
	}
}

func TestThePageStaysUnder2MB(t *testing.T) {
	line := masks.Line{Profile: "424q", Duplex: masks.DuplexFDX, IAR: []string{"all"}}
	for tone := 1500; tone < 7900; tone += 200 {
		line.RFI = append(line.RFI, masks.Band{Tones: masks.Tones{Start: tone, Stop: tone + 30}})
	}
	r := resulttest.New(t, line, 20)
	random := rand.New(rand.NewPCG(5, 6))
	for i := range r.Checks {
		resulttest.SetMargin(t, r, r.Checks[i].Name, -30)
		for k := range r.Checks[i].Points {
			p := &r.Checks[i].Points[k]
			p.PSD += units.DBmPerHz(10 * random.NormFloat64())
			p.Failed = p.Margin() < 0 && k%2 == 0
		}
	}
	for _, subframe := range []masks.Subframe{masks.FDS, masks.FUS} {
		s := analysis.Spectrum{Subframe: subframe}
		for f := units.Hz(4e3); f < 600e6; f += 3001 {
			s.Freq, s.PSD = append(s.Freq, f), append(s.PSD, units.DBmPerHz(-90+10*random.NormFloat64()))
		}
		r.Spectra = append(r.Spectra, s)
	}
	for i := range 5000 {
		r.Files = append(r.Files, analysis.Digest{Name: fmt.Sprintf("captures/%04d.bin", i), SHA256: strings.Repeat("0", 64)})
	}
	var page strings.Builder
	require.NoError(t, writePage(&page, r))
	t.Log(page.Len(), "bytes")
	assert.Less(t, page.Len(), 2_000_000)
}

func TestAResultWithNothingInItStillHasItsReports(t *testing.T) {
	unmeasured := resulttest.New(t, notched, 1)
	for i := range unmeasured.Checks {
		c := &unmeasured.Checks[i]
		c.Points, c.WorstMargin, c.WorstAt, c.Power = nil, nil, nil, nil
	}
	nonsense := resulttest.New(t, notched, 1)
	for i, level := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), 9.91e37, -1e300} {
		nonsense.Checks[i].Points[1].PSD = units.DBmPerHz(level)
	}
	for _, r := range []*analysis.Result{{}, unmeasured, nonsense} {
		r.Verdict, r.Complete, r.Reason = analysis.Error, false, "the analyzer hung up"
		page, _, _ := strings.Cut(read(t, written(t, r), "report.html"), "<script>")
		assert.Contains(t, page, "the analyzer hung up")
		assert.NotRegexp(t, `[ "]-?(NaN|\+?Inf)\b`, page)
	}
}

func TestOneDigestStandsForManyCaptures(t *testing.T) {
	files := []analysis.Digest{{Name: "captures/line.yaml", SHA256: "aa"}}
	for i := range 20 {
		files = append(files, analysis.Digest{Name: fmt.Sprintf("captures/%04d.json", i), SHA256: "bb"})
	}
	d := sortDigests(files)
	assert.Equal(t, files[:1], d.Shown)
	assert.Equal(t, files[1:], d.Folded)
	// (echo 'aa  captures/line.yaml'; printf 'bb  captures/%04d.json\n' $(seq 0 19)) | sha256sum
	assert.Equal(t, "95a2d2889094bcdcfcaac9678dda78ec375ac7c6bdb7b97fafb87a82377ae9f7", d.OfAll)
}

func TestMaskSVG(t *testing.T) {
	for _, profile := range masks.Profiles() {
		spec, err := masks.Build(masks.Line{Profile: profile.Name})
		require.NoError(t, err)
		var out strings.Builder
		require.NoError(t, MaskSVG(&out, spec))
		var file struct {
			XMLName  xml.Name `xml:"http://www.w3.org/2000/svg svg"`
			Headings []string `xml:"text"`
		}
		require.NoError(t, xml.Unmarshal([]byte(out.String()), &file))
		assert.Equal(t, profile.Standard+" "+profile.Name+" downstream", file.Headings[0])
		assert.Contains(t, out.String(), `<path class="limit assumed"`)
	}
}
