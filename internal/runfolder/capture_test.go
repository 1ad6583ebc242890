package runfolder

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/units"
)

func TestCapturesComeBackBitForBit(t *testing.T) {
	folder, err := Lock(t.TempDir(), false)
	require.NoError(t, err)
	defer func() { assert.NoError(t, folder.Close()) }()
	require.NoError(t, folder.WriteInputs([]byte("profile: 106a\n"), []Input{{Path: "../a b/<x>.csv", Data: []byte("x")}}))
	var want []analysis.Capture
	for _, points := range []int{3, mostInline, mostInline + 1, 50_000} {
		c := analysis.Capture{RBW: 1e4, ENBW: 1.057e4, Duty: 7.0 / 36, Sweep: &analysis.SweepRecord{Asked: "a sweep"}}
		for i := range points {
			c.Freq, c.Level = append(c.Freq, units.Hz(1e6+math.Sqrt(float64(i)))), append(c.Level, units.DBm(-80+math.Sin(float64(i))))
		}
		c.Level[1] = units.DBm(math.NaN())
		require.NoError(t, folder.Append(&c, true))
		want = append(want, c)
	}
	require.NoError(t, folder.WriteManifest(Manifest{State: Finished}))

	stored, err := Load(folder.Dir, folder.Digests())
	require.NoError(t, err)
	require.Len(t, stored.Captures, len(want))
	for i, got := range stored.Captures {
		assert.True(t, math.IsNaN(float64(got.Level[1])))
		got.Level[1], want[i].Level[1] = 0, 0
		assert.Equal(t, want[i], got)
	}
	assert.FileExists(t, filepath.Join(folder.Dir, "captures", "inputs", "1-_x_.csv"))

	require.NoError(t, os.WriteFile(filepath.Join(folder.Dir, "captures", "0005.json"), []byte(`{"points":0}`), 0o600))
	_, err = Load(folder.Dir, nil)
	assert.ErrorContains(t, err, "added later")
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"format":1,"rbw_hz":1,"points":2,"frequency_hz":[1,2],"level":[null,-3]}`), []byte{})
	f.Add([]byte(`{"points":999999999999}`), make([]byte, 32))
	f.Fuzz(func(t *testing.T, text, pairs []byte) {
		if m, err := decodeManifest("run.json", text); err == nil {
			assert.Equal(t, format, m.Format)
		}
		if c, err := decodeCapture("0001.json", text, func() ([]byte, error) { return pairs, nil }); err == nil {
			assert.Len(t, c.Level, len(c.Freq))
		}
	})
}

// The bytes are those of format 1, spelt out so that the writer and the reader cannot drift together.
func TestLongTracesOfFormat1StillOpen(t *testing.T) {
	const points = 20_002
	thousand, minus80 := "\x00\x00\x00\x00\x00\x40\x8f\x40", "\x00\x00\x00\x00\x00\x00\x54\xc0"
	for text, raw := range map[string]string{
		`{"points":20002}`: thousand + minus80,
		`{"points":20002,"grid":{"first_hz":500,"step_hz":250}}`: minus80,
	} {
		c, err := decodeCapture("0001.json", []byte(text), func() ([]byte, error) { return bytes.Repeat([]byte(raw), points), nil })
		require.NoError(t, err)
		require.Len(t, c.Level, points)
		assert.Equal(t, "1 kHz -80", fmt.Sprint(c.Freq[2], " ", c.Level[2]))
	}
}
