package svgplot

import (
	"encoding/xml"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/units"
)

// square has a plotting area of 100 by 100 pixels for the values 0 to 100 on each axis.
func square() *Chart {
	return &Chart{Width: 100 + left + right, Height: 100 + 8 + bottom, X: Axis{To: 100}, Y: Axis{To: 100}}
}

func TestOneSpikeInAMillionPointsIsDrawn(t *testing.T) {
	xs, ys := make([]float64, 1_000_000), make([]float64, 1_000_000)
	for i := range xs {
		xs[i], ys[i] = float64(i)/10_000, 50+float64(i%3)
	}
	ys[123_457], ys[123_458] = 90, 20
	line := string(square().trace(xs, ys))

	var heights []float64
	for _, match := range regexp.MustCompile(`[ML][\d.]+ ([\d.]+)`).FindAllStringSubmatch(line, -1) {
		y, err := strconv.ParseFloat(match[1], 64)
		require.NoError(t, err)
		heights = append(heights, 100-y)
	}
	assert.InDelta(t, 90, slices.Max(heights), 0.05)
	assert.InDelta(t, 20, slices.Min(heights), 0.05)
	assert.LessOrEqual(t, len(heights), 4*100, "four points for each column of pixels")
}

func TestAMissingReadingBreaksTheLine(t *testing.T) {
	line := square().trace([]float64{0, 10, 20, 30, 40}, []float64{100, 90, math.NaN(), 70, math.Inf(-1)})
	assert.Equal(t, "M0 0h0L10 10M30 30h0", string(line))
}

func TestOfCrowdedMarksTheWorstIsDrawn(t *testing.T) {
	c := square()
	c.Marks([]Mark{{Dot, 10, 1, 0}, {Dot, 11, 2, -5}, {Dot, 12, 3, -1}, {Triangle, 49, 5, -9}, {Cross, 50, 200, 0}})
	assert.Equal(t, `<path class="dot" d="M11 98h0"/><path class="cross" d="M50 0`+outlines[Cross]+`"/>`, string(c.marks))
}

func TestAxes(t *testing.T) {
	labels := func(a Axis) string {
		var texts []string
		for _, tick := range a.Ticks {
			if tick.Text != "" {
				texts = append(texts, tick.Text)
			}
		}
		return strings.Join(texts, ", ")
	}
	assert.Equal(t, "-100, -90, -80, -70, -60", labels(LevelAxis(-104, -65, 6, "")))
	assert.Equal(t, "-0.5, 0.0, 0.5", labels(LevelAxis(math.Inf(1), math.Inf(-1), 2, "")), "nothing to show")
	assert.Equal(t, "7.0, 7.1, 7.2, 7.3", labels(FrequencyAxis(units.Span{From: 6.95e6, To: 7.3e6}, false, 5)))
	log := FrequencyAxis(units.Span{From: 4e3, To: 4e6}, true, 5)
	assert.Equal(t, "10 kHz, 100 kHz, 1 MHz", labels(log))
	assert.InDelta(t, 1.0/3, log.fraction(40e3), 1e-12)
}

func TestFileIsXMLWhateverItsText(t *testing.T) {
	c := square()
	c.Title, c.Legend = "<script>\x00&", []Key{{Text: `"]]>`, Style: Limit}}
	c.Callout(5, 5, "</text>")
	var file struct {
		Heading string `xml:"text"`
	}
	require.NoError(t, xml.Unmarshal([]byte(File(c)), &file))
	assert.Equal(t, "<script> &", file.Heading)
}
