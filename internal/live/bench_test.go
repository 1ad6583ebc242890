package live

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/browsertest"
	"psdbench/internal/testkit"
)

const manyPoints = 40001

// busyViewer watches a whole-span preview of 40,001 points, with averaging and max hold on.
func busyViewer(t testing.TB, p pace) *viewer {
	c := simConfig(t)
	c.Points, c.pace = manyPoints, p
	v := start(t, c).watch()
	v.post("view", `{"averages": 16, "max_hold": true}`)
	require.Equal(t, manyPoints, v.untilSweep(anySweep).Sweep.Points)
	return v
}

// update does as the page does: it waits for a frame after the given one, and fetches it.
func (v *viewer) update(after uint64) uint64 {
	m := v.until(func(m message) bool { return m.Frame > after && m.Link == sweeping })
	r, err := http.NewRequestWithContext(v.t.Context(), http.MethodGet, v.url+"/api/frame", nil)
	require.NoError(v.t, err)
	response, err := v.http.Do(r)
	require.NoError(v.t, err)
	_, err = io.Copy(io.Discard, response.Body)
	require.NoError(v.t, err)
	require.NoError(v.t, response.Body.Close())
	return m.Frame
}

// BenchmarkUpdates times the whole way from the simulated analyzer, over its socket, to a client that holds
// the frame. The usual cap of twenty updates a second is lifted.
func BenchmarkUpdates(b *testing.B) {
	for _, name := range []string{"alone", "with-stalled-client"} {
		b.Run(name, func(b *testing.B) {
			v := busyViewer(b, pace{frame: time.Nanosecond})
			if name != "alone" {
				v.stall()
			}
			frame := v.untilLink(sweeping).Frame
			b.ReportAllocs()
			for b.Loop() {
				frame = v.update(frame)
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "updates/s")
		})
	}
}

// BenchmarkChromium counts the frames that the page draws, under the usual cap.
func BenchmarkChromium(b *testing.B) {
	v := busyViewer(b, pace{})
	page := open(b, v.url)
	v.leave()
	page.run(`const set = p.setData; p.setData = function (data) { set.call(this, data); window.drawn?.(true); }`)
	page.run(`window.next = () => new Promise(done => { window.drawn = done; })`)
	const batch = 10
	for b.Loop() {
		browsertest.Get(page.Page, chromedp.Evaluate[bool](
			fmt.Sprintf("(async () => { for (let i = 0; i < %d; i++) await next(); return true; })()", batch), chromedp.EvalAwaitPromise))
	}
	b.ReportMetric(batch*float64(b.N)/b.Elapsed().Seconds(), "updates/s")
}

// TestMemoryIsFlat compares the live heap early and late in ten stretches of previews: a minute
// each with PSDBENCH_LONG=1, and otherwise three frames.
func TestMemoryIsFlat(t *testing.T) {
	stretch := testkit.Size(0, time.Minute)
	v := busyViewer(t, pace{})
	frame := v.untilLink(sweeping).Frame
	v.stall()
	var heaps []float64
	for i := range 10 {
		began, updates := time.Now(), 0
		for ; updates < 3 || time.Since(began) < stretch; updates++ {
			frame = v.update(frame)
			v.post("here", "")
		}
		rate := float64(updates) / time.Since(began).Seconds()
		heaps = append(heaps, liveHeap())
		t.Logf("stretch %d: %.1f updates/s, heap %.2f MB, %d goroutines", i+1, rate, heaps[i], runtime.NumGoroutine())
	}
	assert.Less(t, slices.Min(heaps[7:]), slices.Min(heaps[:3])+4, "megabytes, where one sweep's capture is 0.64")
}

// liveHeap returns megabytes. It takes the least of a few readings, since a frame that is half made adds to one.
func liveHeap() float64 {
	least := math.Inf(1)
	for range 5 {
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		least = min(least, float64(stats.HeapAlloc)/1e6)
	}
	return least
}
