package campaign

import (
	"fmt"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// liveHeap samples the heap that survived the last collection, until the returned function is called.
func liveHeap() (stop func() []uint64) {
	done, samples := make(chan struct{}), make(chan []uint64)
	go func() {
		var seen []uint64
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for tick := time.Tick(20 * time.Millisecond); ; {
			select {
			case <-tick:
				metrics.Read(sample)
				seen = append(seen, sample[0].Value.Uint64())
			case <-done:
				samples <- seen
				return
			}
		}
	}()
	return func() []uint64 { close(done); return <-samples }
}

// Benchmark500Cases runs every check of 106a in 500 cases, and gives the peak of the live heap in the first and the last fifth.
func Benchmark500Cases(b *testing.B) {
	for b.Loop() {
		l := newLab(b, "bench: sim\nmatrix: {line: 106a, direction: [downstream, upstream], loop: "+loops(250)+"}")
		stop := liveHeap()
		summary := l.run(Options{})
		heap := stop()
		require.True(b, summary.Complete)
		require.Len(b, summary.Cases, 500)
		b.ReportMetric(float64(slices.Max(heap[:len(heap)/5]))/1e6, "MB-first-fifth")
		b.ReportMetric(float64(slices.Max(heap[len(heap)*4/5:]))/1e6, "MB-last-fifth")
	}
}

// BenchmarkEightBenches runs the same 16 cases in real time on one simulated bench and on eight.
func BenchmarkEightBenches(b *testing.B) {
	took := func(benches int) float64 {
		var list []string
		for i := range benches {
			list = append(list, fmt.Sprintf("{file: b.yaml, name: b%d}", i))
		}
		l := newLab(b, "only: [in-band, power]\nbench: ["+strings.Join(list, ", ")+"]\nmatrix: {line: 106a, loop: "+loops(16)+"}",
			"b.yaml", simBench+"sim: {real_time: true}")
		start := time.Now()
		require.Equal(b, pass, l.run(Options{}).Verdict)
		return time.Since(start).Seconds()
	}
	for b.Loop() {
		one, eight := took(1), took(8)
		b.ReportMetric(one, "s-one-bench")
		b.ReportMetric(eight, "s-eight-benches")
		b.ReportMetric(one/eight, "speed-up")
	}
}
