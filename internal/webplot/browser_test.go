package webplot

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/browsertest"
	"psdbench/internal/resulttest"
	"psdbench/internal/testkit"
	"psdbench/masks"
	"psdbench/units"
)

type shownView struct {
	From, To float64
	Log      bool
}

func TestThePlotInABrowser(t *testing.T) {
	line := masks.Line{Profile: "106a", IAR: []string{"7000-7300"}}
	r := resulttest.New(t, line, 10)
	spur := resulttest.SetMargin(t, r, "in-band 30", -2.5)
	d := FromResult(r, "", 5000)
	d.Overlay("Old", FromResult(resulttest.New(t, line, 10), "", 5000))
	figure, err := d.Figure("plot")
	require.NoError(t, err)
	var html strings.Builder
	require.NoError(t, NewPage[Figure](`{{template "figure" .}}`).Write(&html, "test", figure))
	path := testkit.File(t, "plot.html", html.String())

	page := browsertest.Open(t)
	page.Visit(path)
	browsertest.Eval[bool](page, `window.p = document.querySelector("#plot").plot, true`)
	view := func() shownView { return browsertest.Eval[shownView](page, "p.view") }
	readout := func(field string) string {
		browsertest.Get(page, chromedp.Evaluate[bool]("new Promise(done => requestAnimationFrame(() => done(true)))", chromedp.EvalAwaitPromise))
		return page.Text(".readout ." + field + " dd")
	}
	// at returns the place of a frequency on the screen, while the whole span is in view.
	at := func(f units.Hz) (x, y float64) {
		box := browsertest.Eval[struct{ X, Y, Width float64 }](page, `document.querySelector(".surface").getBoundingClientRect().toJSON()`)
		return box.X + 56 + (box.Width-68)*float64((f-d.From)/d.Width()), box.Y + 100
	}
	whole := view()
	assert.Equal(t, shownView{4e3, 300e6, false}, whole)

	t.Log("The cursor snaps to a spur one point wide, and reads it.")
	x, y := at(*spur.WorstAt)
	page.Do(chromedp.MouseEvent("mouseMoved", x+2, y))
	assert.Equal(t, "Frequency", page.Text(".readout .frequency dt"))
	assert.Equal(t, spur.WorstAt.String(), readout("frequency"))
	assert.Equal(t, "55.55 MHz", spur.WorstAt.String())
	assert.Equal(t, "1073", readout("tone"), "55.55 MHz / 51.75 kHz")
	assert.Equal(t, "−73.99 dBm/Hz", readout("limit"), "-73 - 3 × (55.05 - 30) / 76")
	assert.Equal(t, "−71.49 dBm/Hz", readout("level"))
	assert.Equal(t, "−2.50 dB ✕ failed", readout("margin"))
	assert.Regexp(t, `^−(79|80)\.\d\d dBm/Hz$`, readout("trace"))
	assert.Contains(t, page.Text(".legend"), "Failed")
	assert.True(t, browsertest.Eval[bool](page, fmt.Sprintf(`(() => {
		const canvas = document.querySelector("canvas"), x = %g - canvas.getBoundingClientRect().x;
		const {data} = canvas.getContext("2d").getImageData(x - 6, 0, 12, canvas.height / 2);
		return data.some((red, i) => i %% 4 == 0 && red > 170 && data[i + 1] < 60 && data[i + 3] > 200);
	})()`, x)), "a red cross is drawn there")

	t.Log("Dragging zooms, and a double click resets.")
	x1, _ := at(50e6)
	x2, _ := at(100e6)
	page.Do(chromedp.MouseEvent("mousePressed", x1, y, chromedp.ButtonLeft), chromedp.MouseEvent("mouseMoved", x2, y, chromedp.ButtonLeft),
		chromedp.MouseEvent("mouseReleased", x2, y, chromedp.ButtonLeft))
	assert.InDelta(t, 50e6, view().From, 0.5e6)
	assert.InDelta(t, 100e6, view().To, 0.5e6)
	page.Do(chromedp.MouseClickXY(x1, y, chromedp.ClickCount(2)))
	assert.Equal(t, whole, view())

	t.Log("The keyboard does as much.")
	page.Do(chromedp.Focus(chromedp.CSS(".surface")), chromedp.KeyEvent("w"))
	near := view()
	assert.InDelta(t, float64(*spur.WorstAt), (near.From+near.To)/2, 1)
	page.Do(chromedp.KeyEvent(kb.ArrowRight))
	assert.Equal(t, "55.65 MHz", readout("frequency"), "the next reading")
	page.Do(chromedp.KeyEvent(kb.ArrowLeft), chromedp.KeyEvent("+"))
	assert.Equal(t, "55.55 MHz", readout("frequency"))
	zoomed := view()
	assert.InDelta(t, (near.To-near.From)/2, zoomed.To-zoomed.From, 1)
	page.Do(chromedp.KeyEvent(kb.PageDown))
	assert.InDelta(t, (zoomed.From+zoomed.To)/2, view().From, 1)

	t.Log("New data keeps the zoom and the cursor.")
	panned := view()
	resulttest.SetMargin(t, r, "in-band 30", -0.001)
	data, err := json.Marshal(FromResult(r, "", 5000))
	require.NoError(t, err)
	browsertest.Eval[bool](page, fmt.Sprintf("p.setData(%s), true", data))
	assert.Equal(t, panned, view())
	assert.Equal(t, "−0.01 dB ✕ failed", readout("margin"), "a failure keeps its sign")

	page.Do(chromedp.KeyEvent("0"), chromedp.KeyEvent("l"))
	assert.Equal(t, shownView{4e3, 300e6, true}, view())

	t.Log("The menu goes to a notch, and a mask alone can be shown.")
	data, err = json.Marshal(FromSpec(r.Spec, ""))
	require.NoError(t, err)
	browsertest.Eval[bool](page, fmt.Sprintf(`p.setData(%s); const menu = document.querySelector("select");
		menu.selectedIndex = [...menu.options].findIndex(o => o.text.startsWith("Notch")); menu.onchange(); p.setCursor(7.15e6), true`, data))
	assert.InDelta(t, 7.14e6, (view().From+view().To)/2, 0.01e6)
	assert.Equal(t, "−85.00 dBm/Hz", readout("limit"))
	assert.Equal(t, "–", readout("level"))
}
