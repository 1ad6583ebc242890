package bigslice

import (
	"runtime"
	"runtime/debug"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheFirstCollectionEndsTheDelay(t *testing.T) {
	usual := debug.SetMemoryLimit(-1)
	defer DelayCollection(1 << 30)()
	assert.EqualValues(t, min(usual, 1<<30), debug.SetMemoryLimit(-1))
	runtime.GC()
	assert.Eventually(t, func() bool { return debug.SetMemoryLimit(-1) == usual }, time.Minute, time.Millisecond)
}
