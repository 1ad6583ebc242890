package bigslice

import (
	"runtime"
	"runtime/debug"
	"sync"
)

// DelayCollection keeps the garbage collector idle until the process holds limit bytes, or until restore is called.
// While a heap grows by a few large slices that all stay in use, each collection frees nothing and takes a core from the work.
func DelayCollection(limit int64) (restore func()) {
	percent, was := debug.SetGCPercent(-1), debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(limit, was))
	restore = sync.OnceFunc(func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(was)
	})
	// The first collection finds this object dead, and hands back to the usual pacing.
	runtime.AddCleanup(new(*byte), func(f func()) { f() }, restore)
	return restore
}
