package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/textfile"
	"psdbench/units"
)

func agreesWithStrconv(t *testing.T, text string) (fast bool) {
	got, end := scanDecimal([]byte(text), 0, '.', 0)
	if end < 0 {
		return false
	}
	if want, err := strconv.ParseFloat(text[:end], 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q gave %v, and strconv %v, %v", text, got, want, err)
	}
	return true
}

func TestDecimalsAreCorrectlyRounded(t *testing.T) {
	// These lie on, or one digit from, half-way between two floats.
	for _, text := range []string{"9007199254740993", "9007199254740993.001", "9007199254740992.999", "4503599627370497.5", "4503599627370496.500", "9999999999999999999", "-0"} {
		assert.True(t, agreesWithStrconv(t, text), text)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		digits := strconv.FormatUint(random.Uint64N(1e19)>>random.IntN(20), 10)
		point := random.IntN(len(digits))
		require.True(t, agreesWithStrconv(t, digits[:point]+"."+digits[point:]))
		agreesWithStrconv(t, fmt.Sprintf("-%se%d", digits, random.IntN(70)-40))
	}
}

func FuzzDecimal(f *testing.F) {
	f.Add("-1.234567890123456789e+01")
	f.Add("17.7")
	f.Fuzz(func(t *testing.T, text string) { agreesWithStrconv(t, text) })
}

func TestTheFileDecidesWhatAMarkMeans(t *testing.T) {
	for text, want := range map[string]units.Hz{
		"1,500\t-60.5\n":      1500,
		"1,500\t-60,5\n":      1.5,
		"1,500;60\n":          1.5,
		"1.500;-60,5\n":       1500,
		"1.500;60\n":          1.5,
		"1 500,5;60\n":        1500.5,
		"1'500.5,60\n":        1500.5,
		"1,500\t60\n2,5\t6\n": 1.5,
	} {
		block, err := New("f", []byte(text)).Block(Columns{Values: []int{1}})
		require.NoError(t, err, text)
		assert.Equal(t, want, block.Freq[0], text)
	}
	_, err := New("f", []byte("1,500\t60\n")).Block(Columns{Values: []int{1}})
	assert.ErrorContains(t, err, `f:1: the comma in "1,500" could mark decimals or thousands`)
}

// longTable has a blank line after every thousandth row, and something else in place of row odd.
func longTable(rows, odd int, other string) []byte {
	var text []byte
	for i := range rows {
		if i == odd {
			text = append(text, other...)
			continue
		}
		text = fmt.Appendf(text, "%d,-%d.25\n", i, i%100)
		if i%1000 == 999 {
			text = append(text, "\r\n"...)
		}
	}
	return text
}

func TestPiecesJoinUp(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	const rows = 100_000
	for _, stop := range []int{10, 30_500, 80_500, rows} {
		s := New("f", longTable(rows, stop, "END\n"))
		block, err := s.Block(Columns{Values: []int{1}})
		require.NoError(t, err)
		require.Len(t, block.Freq, stop)
		for i, f := range block.Freq {
			if f != units.Hz(i) || block.Values[0][i] != -float64(i%100)-0.25 {
				t.Fatalf("row %d is %v, %v", i, f, block.Values[0][i])
			}
		}
		if row, ok := s.Next(); stop < rows {
			assert.Equal(t, Row{Line: stop + stop/1000 + 1, Text: "END", Cells: []string{"END"}}, row)
		} else {
			assert.False(t, ok)
		}
	}
	_, err := New("f", longTable(rows, 80_500, "1,x\n")).Block(Columns{Values: []int{1}})
	assert.EqualError(t, err, `f:80581: "x" is not a number`)
}

func TestTooManyRows(t *testing.T) {
	_, err := New("f", []byte(strings.Repeat("\n", maxRows+maxHead+1))).Block(Columns{Values: []int{1}})
	assert.ErrorIs(t, err, textfile.ErrTooLarge)
}

// FuzzFastRow checks that the fast path takes no line that the slow one reads otherwise.
func FuzzFastRow(f *testing.F) {
	f.Add("1.5, a,-3e2 \r", uint8(3), false)
	f.Add("1,5;;2;", uint8(1), true)
	f.Add(" 1  2  3", uint8(4), false)
	f.Fuzz(func(t *testing.T, line string, separator uint8, comma bool) {
		if strings.ContainsAny(line, "\n\x00") {
			return
		}
		r := newRowReader(dialect{separator: separators[int(separator)%len(separators)], comma: comma}, Columns{Shift: 3, Values: []int{2}, Width: 4})
		r.block = Block{Freq: make([]units.Hz, 2), Values: [][]float64{make([]float64, 2)}}
		if r.fastRow([]byte(line+"\n"), 0, r.mark(), 0) == 0 {
			return
		}
		stored, err := r.slowRow([]byte(line), true, 1)
		require.NoError(t, err)
		require.True(t, stored)
		require.Equal(t, r.block.Freq[1], r.block.Freq[0])
		require.Equal(t, r.block.Values[0][1], r.block.Values[0][0])
	})
}
