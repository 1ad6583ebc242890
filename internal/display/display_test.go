package display

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"psdbench/units"
)

func TestAFailingMarginIsNeverShownAsZero(t *testing.T) {
	for margin, want := range map[units.DB]string{
		-0.0001: "-0.01", -0.014: "-0.01", -1.236: "-1.24", 0: "+0.00", 0.004: "+0.00", 12.5: "+12.50", units.DB(math.Inf(1)): "-",
	} {
		assert.Equal(t, want, Margin(&margin))
	}
	assert.Equal(t, "-", Margin(nil))
	assert.Equal(t, "-", Margin(new(units.DB(math.NaN()))))
}

func TestFreqKeepsSixDigits(t *testing.T) {
	for f, want := range map[units.Hz]string{0: "0 Hz", 4000.0004: "4 kHz", 7155321.7: "7.15532 MHz", 211999999.9: "212 MHz"} {
		assert.Equal(t, want, Freq(&f))
	}
}

func TestSeconds(t *testing.T) {
	for seconds, want := range map[float64]string{146e-6: "146.0 µs", 0.0125: "12.50 ms", 42.26: "42.3 s", 3725: "1 h 2 min", 95: "1 min 35 s"} {
		assert.Equal(t, want, Seconds(seconds))
	}
}

func TestTextCannotDriveATerminal(t *testing.T) {
	assert.Equal(t, "a [2J b c  µ", Text("a\x1b[2J\nb\u202ec\x00\u009bµ"))
}
