package saved

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/internal/linefile"
	"psdbench/internal/pathloss"
	"psdbench/units"
)

const shortTrace = "frequency_mhz,psd_dbm_hz\n10,-80\n10.5,-80\n11,-80\n"

func judge(t *testing.T, c Check) *analysis.Result {
	t.Helper()
	var err error
	c.Line, err = linefile.Load("", linefile.Choice{Profile: "106a"})
	require.NoError(t, err)
	c.Out = t.TempDir()
	result, err := c.Do(t.Context())
	require.NoError(t, err)
	return result
}

func TestAnUploadNeedsNoFile(t *testing.T) {
	result := judge(t, Check{Files: []File{{Path: "../upload.f32", Data: []byte(shortTrace)}}, Parts: []pathloss.Part{{Loss: new(units.DB(-10))}}})
	assert.InDelta(t, 25, float64(*result.Checks[2].WorstMargin), 1e-6)
	assert.Contains(t, strings.Join(result.Warnings, "\n"), "is a gain")
}

func TestALargeFileIsRecordedByItsDigest(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	padding := strings.Repeat("#"+strings.Repeat("-", 4094)+"\n", maxStored/4096)
	require.NoError(t, os.WriteFile(path, []byte(shortTrace+padding), 0o600))
	result := judge(t, Check{Files: []File{{Path: path}}})
	assert.Equal(t, path, result.Files[0].Name)
	assert.Len(t, result.Files[0].SHA256, 64)
}

func TestAnotherAnalyzerBorrowsNoCalibration(t *testing.T) {
	bench := []analysis.Equipment{{Role: analyzerRole, Model: "N9020A", CalibrationDue: "2099-01-01"}}
	all, warnings := mergeEquipment(bench, []analysis.Equipment{{Role: analyzerRole, Maker: "Keysight", Model: "n9020a"}})
	assert.Equal(t, []analysis.Equipment{{Role: analyzerRole, Maker: "Keysight", Model: "N9020A", CalibrationDue: "2099-01-01"}}, all)
	assert.Empty(t, warnings)

	all, warnings = mergeEquipment(bench, []analysis.Equipment{{Role: analyzerRole, Maker: "Siglent", Model: "SSA3021X"}})
	require.Len(t, all, 2)
	assert.Empty(t, all[1].CalibrationDue)
	assert.Contains(t, warnings[0], "Siglent SSA3021X")
}

func TestParseSampleRate(t *testing.T) {
	for _, text := range []string{"2.5GHz", "2.5 GSa/s", "2500 MS/s", "2500Msps", "2.5e9"} {
		rate, err := ParseSampleRate(text)
		require.NoError(t, err)
		assert.Equal(t, 2.5*units.GHz, rate, text)
	}
	_, err := ParseSampleRate("0")
	assert.ErrorContains(t, err, "--sample-rate")
}
