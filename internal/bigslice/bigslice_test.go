package bigslice

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMakeGivesZeros(t *testing.T) {
	for _, n := range []int{0, 3, hugePage} {
		s := Make[float64](n)
		assert.Len(t, s, n)
		assert.False(t, slices.ContainsFunc(s, func(v float64) bool { return v != 0 }))
	}
}
