package words

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFew(t *testing.T) {
	assert.Equal(t, "a, b, c", Few([]string{"a", "b", "c"}, 2))
	assert.Equal(t, "a, b and 2 more", Few([]string{"a", "b", "c", "d"}, 2))
}

func TestNearest(t *testing.T) {
	keys := []string{"lpm", "lesm", "framing", "gate", "max_power_dbm", "masked"}
	for typed, want := range map[string]string{"lsem": "lesm", "LMP": "lpm", "gating": "gate", "power": "max_power_dbm", "mask": "masked"} {
		assert.Equal(t, want, Nearest(typed, keys), typed)
	}
}
