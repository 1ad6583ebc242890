package live

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments/sim"
	"psdbench/internal/browsertest"
	"psdbench/internal/testkit"
)

// tab is the page in Chromium.
type tab struct{ *browsertest.Page }

func open(t testing.TB, address string) tab {
	page := tab{browsertest.Open(t)}
	page.Visit(address)
	page.run(`window.$ = s => document.querySelector(s); window.p = $("#plot").plot`)
	page.WaitFor(`document.body.dataset.link == "live" && p.data?.checks.length && $("#text").value`)
	return page
}

func (p tab) run(script string) { browsertest.Eval[bool](p.Page, "{"+script+"}; true") }

func (p tab) shows(selector, text string) {
	p.WaitFor(fmt.Sprintf("document.querySelector(%q)?.innerText.includes(%q)", selector, text))
}

// press works a control by keyboard.
func (p tab) press(selector string) {
	p.WaitFor(fmt.Sprintf("$(%q).matches(':enabled:not([hidden])')", selector))
	p.Do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(kb.Enter))
}

// retype selects some of the line's text, and types over it.
func (p tab) retype(old, text string) {
	p.run(fmt.Sprintf(`const t = $("#text"), at = t.value.indexOf(%q); t.focus(); t.setSelectionRange(at, at + %d)`, old, len(old)))
	p.Do(chromedp.KeyEvent(text))
}

func (p tab) goTo(region string) {
	p.run(fmt.Sprintf(`const menu = $(".tools select"); menu.selectedIndex = [...menu.options].findIndex(o => o.text.startsWith(%q)); menu.onchange()`, region))
}

// maskAt is JavaScript for the mask's level at a frequency where it is flat, or nearly so.
func maskAt(hz float64) string {
	return fmt.Sprintf("Math.round(p.data.mask.level[p.data.mask.freq.findLastIndex(f => f < %g)])", hz)
}

func TestAnEngineerAtTheBench(t *testing.T) {
	c := simConfig(t)
	c.pace.frame = 150 * time.Millisecond
	page := open(t, start(t, c).url)

	t.Log("The trace updates, as a preview and never as a verdict.")
	page.run(`window.first = p.data.spectrum.level.join()`)
	page.WaitFor(`p.data.spectrum.level.join() != first`)
	assert.Contains(t, page.Text("header"), "SIMULATED")
	assert.Contains(t, page.Text("#preview"), "not a verdict")
	assert.NotRegexp(t, "PASS|FAIL", page.Text("#preview"))
	page.shows("#notes", "too coarse for low-band, notch-n")
	page.Screenshot("live-laptop")

	t.Log("A jump to a notch has it swept finely, and the keys move the cursor.")
	page.goTo("Notch 6.9")
	page.WaitFor(`$("[data-fact=rbw]").innerText == "10 kHz" && p.data.checks.some(c => c.kind == "notch-n")`)
	page.Do(chromedp.Focus(chromedp.CSS(".surface")), chromedp.KeyEvent(kb.ArrowRight))
	page.shows(".readout .limit", "−85.00 dBm/Hz")
	assert.Equal(t, "138", page.Text(".readout .tone dd"), "the notch's middle, 7.1415 MHz, over 51.75 kHz")

	t.Log("Averaging and max hold.")
	page.Do(chromedp.Focus(chromedp.CSS("#averages")), chromedp.KeyEvent(kb.ArrowDown))
	page.press("#max-hold")
	page.WaitFor(`$("[data-fact=averaged]").innerText == "4" && p.data.traces.length`)
	page.Screenshot("live-notch")
	page.press("#max-hold")
	page.Do(chromedp.Focus(chromedp.CSS(".surface")), chromedp.KeyEvent("0"))
	page.shows("[data-fact=rbw]", "100 kHz")

	t.Log("An edited notch moves the mask. The transmitter moves only when told to.")
	assert.Equal(t, []int{-93, -73}, browsertest.Eval[[]int](page.Page, "["+maskAt(40.5e6)+","+maskAt(35e6)+"]"))
	page.retype("40 MHz, to: 41", "20 MHz, to: 21")
	page.WaitFor(maskAt(20.5e6) + " == -85 && " + maskAt(40.5e6) + " == -73 && p.data.regions.some(r => r.name.startsWith('Notch 19.9'))")
	page.shows("#transmitter", "keeps its old settings")
	page.goTo("Notch 19.9")
	page.shows("#least", "dB over")
	page.Screenshot("live-edited")
	page.press("#transmit")
	page.shows("#least", "+")

	t.Log("A mistake shows at its line, keeps the mask and bars a run.")
	page.retype("iar", "air")
	page.shows("#line-message", `Line 2: unknown key "air"`)
	assert.True(t, browsertest.Eval[bool](page.Page, `$("#gutter").children[1].innerText == "✕" && $("#start").disabled && `+maskAt(7.1e6)+" == -85"))
	page.Screenshot("live-mistake")
	page.retype("air", "iar")

	t.Log("A run completes, with the edited line.")
	page.press("#start")
	page.shows("#run-outcome", "✓ PASS")
	page.shows("#earlier tbody", "SIMULATED")
	page.WaitFor(`document.body.dataset.link == "live" && p.data.checks.length`)

	t.Log("A dropped trace that lacks its RBW asks for it, and is then judged.")
	// −10 dBm in a noise bandwidth of about 1.06 MHz is −70.25 dBm/Hz, which over 104 MHz is 5.9 dB more than the +4 dBm allowed.
	page.run(fmt.Sprintf(`const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File([%q], "<b>week.csv"));
		$("#drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}))`, flatTrace(-10)))
	page.shows("#saved-outcome", "<b>week.csv: the file does not give its RBW")
	page.WaitFor(`document.activeElement.name == "rbw"`)
	page.Do(chromedp.KeyEvent("1 MHz" + kb.Enter))
	page.shows("#saved-outcome", "✕ FAIL")
	assert.Regexp(t, `Worst: -5\.9\d dB, power`, page.Text("#saved-outcome"))

	t.Log("So is one from the file input, which does not inherit the last one's RBW.")
	path := testkit.File(t, "quiet.csv", flatTrace(-20))
	page.Do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{path}))
	page.shows("#saved-outcome", "quiet.csv: the file does not give its RBW")
	page.WaitFor(`document.activeElement.name == "rbw" && document.activeElement.value == ""`)
	page.Do(chromedp.KeyEvent("1 MHz" + kb.Enter))
	page.shows("#saved-outcome", "? INCONCLUSIVE")
	page.WaitFor(`$("#earlier tbody").rows.length == 3`)
	page.goTo("Passband")
	page.shows("[data-fact=span]", "110")
	page.Screenshot("live-results")
	page.Resize(820, 1180)
	page.WaitFor(`$("canvas").width == $(".surface").clientWidth`)
	assert.True(t, browsertest.Eval[bool](page.Page, "document.documentElement.scrollWidth <= innerWidth"), "nothing sticks out on a tablet")
	page.Screenshot("live-tablet")

	t.Log("The report opens, and its plot works inside the sandbox.")
	page.Visit(browsertest.Eval[string](page.Page, `$("#run-outcome a").href`))
	page.shows(".verdict", "PASS")
	page.shows("main", "notch-n 19.9")
	page.WaitFor(`origin == "null" && document.querySelector("figure.interactive").plot.data.checks.length`)
}

// flatTrace is a saved trace of the passband that does not give its RBW.
func flatTrace(dBm float64) string {
	var text strings.Builder
	text.WriteString("Frequency (Hz),Level (dBm)\n")
	for f := 2_000_000; f <= 106_000_000; f += 500_000 {
		fmt.Fprintf(&text, "%d,%g\n", f, dBm)
	}
	return text.String()
}

func TestFaultsShowInTheBrowser(t *testing.T) {
	c := simConfig(t)
	c.Token, c.pace.frame = "a token; with = signs", 150*time.Millisecond
	config := sim.Config{Spec: c.Run.Line.Spec, Faults: []string{"spur:150MHz:+10dB"}}
	analyzer := startSim(t, config)
	outsideBench(t, &c, analyzer.AnalyzerAddress(), "gate: external, coupling: dc")
	s := start(t, c)
	page := open(t, s.url+"/?token=a+token%3B+with+%3D+signs")
	assert.Empty(t, browsertest.Eval[string](page.Page, "location.search + document.cookie"), "the token is out of sight")
	assert.Contains(t, page.Text("header"), "SIMULATED", "the analyzer says so itself")

	t.Log("A planted spur shows in words and signs, and W goes to it.")
	page.shows("#least", "dB over")
	page.Screenshot("live-spur")
	page.Do(chromedp.Focus(chromedp.CSS(".surface")), chromedp.KeyEvent("w"))
	page.shows("[data-fact=span]", "153")
	page.shows(".readout .margin", "△ over")
	worst := browsertest.Eval[struct{ Freq, Margin float64 }](page.Page, "p.data.checks[0].worst")
	assert.InDelta(t, 150e6, worst.Freq, 60e3)
	assert.InDelta(t, -10, worst.Margin, 1)

	t.Log("A lost analyzer takes the trace with it, and is found again.")
	require.NoError(t, analyzer.Close())
	page.shows("#curtain", "Instrument lost")
	page.WaitFor("p.data.checks.length + p.data.spectrum.freq.length == 0")
	page.Screenshot("live-lost")
	config.Listen = socketOf(analyzer)
	startSim(t, config)
	page.WaitFor(`$("#curtain").hidden && p.data.checks.length`)
	assert.Empty(t, page.TakeErrors())

	t.Log("So does a lost server.")
	s.stop()
	page.shows("#curtain", "Server lost")
	page.WaitFor(`p.data.checks.length == 0 && $("#start").disabled`)
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", strings.TrimPrefix(s.url, "http://"))
	require.NoError(t, err)
	startOn(t, c, listener)
	page.WaitFor(`$("#curtain").hidden && p.data.checks.length && !$("#start").disabled`)
	page.Do(chromedp.Navigate("about:blank"))
	for _, problem := range page.TakeErrors() {
		assert.Contains(t, problem, "net::ERR_", "the browser logs only the connections that failed")
	}
}

// socketOf returns the host:port in a simulator's TCPIP::host::port::SOCKET.
func socketOf(bench *sim.Bench) string {
	parts := strings.Split(bench.AnalyzerAddress(), "::")
	return net.JoinHostPort(parts[1], parts[2])
}

func TestAWatcherInTheBrowser(t *testing.T) {
	c := simConfig(t)
	c.Run.Sim.RealTime = true
	s := start(t, c)
	driver := s.watch()
	driver.post("view", `{"from_hz": 50e6, "to_hz": 60e6}`)
	page := open(t, s.url)
	page.shows("#role", "Watching")
	assert.True(t, browsertest.Eval[bool](page.Page, `$("#start").disabled && $("#controls").disabled && $("#text").readOnly && p.view.from == 50e6`))

	t.Log("It follows the driver's zoom and line, and drives once the driver has left.")
	driver.post("view", `{"to_hz": 55e6}`)
	driver.post("line", "profile: 212a\n")
	page.WaitFor(`p.view.to == 55e6 && $("#text").value == "profile: 212a\n"`)
	driver.leave()
	page.shows("#role", "Driving")

	t.Log("A run shows its progress, and can be cancelled.")
	page.press("#start")
	page.shows("#running", "prescan")
	page.WaitFor(`$("progress").value > 0 && document.activeElement.id == "cancel"`)
	page.Screenshot("live-running")
	page.Do(chromedp.KeyEvent(kb.Enter))
	page.shows("#run-outcome", "INCONCLUSIVE")
	assert.Contains(t, page.Text("#run-outcome"), "cancelled")
	page.WaitFor(`document.body.dataset.link == "live"`)

	t.Log("A full-duplex line offers its sub-frames.")
	page.retype("212a", "424p\rduplex: fdx")
	page.shows("#title", "FDS")
	page.WaitFor(`$("#subframe").options.length == 2 && !$("#subframe-label").hidden`)
	page.Do(chromedp.Focus(chromedp.CSS("#subframe")), chromedp.KeyEvent(kb.ArrowDown))
	page.shows("#title", "FUS")

	t.Log("The driver can hand over.")
	next := s.watch()
	page.press("#release")
	next.until(isDriver)
	page.shows("#role", "Watching")
}
