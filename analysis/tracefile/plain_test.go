package tracefile

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/units"
)

func TestPlainTables(t *testing.T) {
	for name, text := range map[string]string{
		"tidy":            "frequency_hz,level_dbm\n1500000,-40.5\n17700000,-41.25\n",
		"continental":     "Freq (MHz);Level [dBm]\n1,5;-40,5\n17,7;-41,25\n",
		"grouped":         "Frequenz/Hz;Pegel/dBm\n1.500.000;-40,5\n17.700.000;-41,25\n",
		"quoted groups":   "\"Frequency, kHz\",\"Level, dBm\"\n\"1,500\",-40.5\n\"17,700\",-41.25\n",
		"quoted commas":   "f (MHz),P (dBm)\n\"1,5\",\"-40,5\"\n\"17,7\",\"-41,25\"\n",
		"spaces":          "  Freq (kHz)   Level (dBm)\n  1500   -40.5\n 17700   -41.25\n",
		"spaces, commas":  "f[MHz] P[dBm]\n1,5 -40,5\n17,7 -41,25\n",
		"numpy":           "# freq_hz, power_dbm\n1.500000000000000000e+06 -4.050000000000000000e+01\n1.770000000000000000e+07 -4.125000000000000000e+01\n",
		"pandas index":    ",freq_ghz,dBm\n0,0.0015,-40.5\n1,0.0177,-41.25\n",
		"level first":     "Amplitude (dBm)\tFrequency (MHz)\n-40.5\t1.5\n-41.25\t17.7\n",
		"row of units":    "Frequency,Level\nMHz,dBm\n1.5,-40.5\n17.7,-41.25\n",
		"only units":      "in Hz,FFT in dBm\n1.5E+06,-4.05E+01\n1.77E+07,-4.125E+01\n",
		"camel case":      "freqMHz|levelDbm\n1.5|-40.5\n17.7|-41.25\n",
		"other columns":   "time,tone,f_mhz,level_dbm,limit_dbm,margin_db,note\n12:00,29,1.5,-40.5,-30,10.5,\"a, b\"\n12:01,342,17.7,-41.25,-30,11.25,\n",
		"per tone":        "tone,f_mhz,Level per tone (dBm)\n29,1.5,-40.5\n342,17.7,-41.25\n",
		"falling":         "f_mhz,level_dbm\n17.7,-41.25\n1.5,-40.5\n",
		"titles":          "Frequency sweep, port 3\n2024,3,1\nStart frequency,1.5,MHz\n\nf_mhz,level_dbm\n1.5,-40.5\n\n,\n17.7,-41.25\nEnd of data\n",
		"joined files":    "f_mhz,level_dbm\n1.5,-40.5\n17.7,-42\nf_mhz,level_dbm\n# second span\n17.7,-41.25\n",
		"typeset minus":   "f_mhz,level_dbm\n1.5,−40.5\n17.7,−41.25\n",
		"units above":     "X Unit: MHz\nY Unit: dBm\n1.5,-40.5\n17.7,-41.25\n",
		"only hertz fits": "frequency,level_dbm\n1500000,-40.5\n17700000,-41.25\n",
		"C strings":       "Trace Data:(Unit:dBm)\x00\r\nFrequency(Hz)\x00,Trace1\x00,\x00\r\n1500000\x00,-40.5\x00,\x00\r\n17700000\x00,-41.25\x00,\x00\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			f := mustRead(t, text)
			require.Len(t, f.Traces, 1)
			assert.Equal(t, []units.Hz{1.5e6, 17.7e6}, f.Traces[0].Freq)
			assert.Equal(t, []float64{-40.5, -41.25}, f.Traces[0].Level)
			assert.Equal(t, "dBm", f.Traces[0].Unit)
		})
	}
}

func TestRBWAboveAPlainTable(t *testing.T) {
	for line, want := range map[string]units.Hz{
		"# RBW: 10 kHz": 10e3, "RBW,9.1,kHz": 9100, "rbw_hz=300": 300, "RBW (MHz),1": 1e6, "Resolution Bandwidth:  ,100000,Hz": 100e3,
		"VBW,300,AUTO,RBW,10000,MAN": 10e3, "RBW 100k": 100e3, "VBW/RBW,1.00": 0, "Span/RBW: 106": 0, "RBW: auto": 0, "RBW: 1,000 kHz": 0, "RBW: 1.000 kHz": 1e3,
	} {
		got := mustRead(t, line+"\nf_hz,level_dbm\n1e6,-40.5\n2e6,-41.5\n")
		assert.Equal(t, want, got.Traces[0].RBW, line)
	}
	assert.Equal(t, 10*units.KHz, mustRead(t, "f_hz,level_dbm,RBW (kHz)\n1e6,-40,10\n2e6,-41,10\n").Traces[0].RBW)
}

func TestFrequencyUnitOnlyFillsIn(t *testing.T) {
	for text, want := range map[string]units.Hz{"4,-90\n5,-91\n": 4e3, "f_mhz,p\n4,-90\n5,-91\n": 4e6} {
		f, err := Read("file", []byte(text), Options{FrequencyUnit: "kHz"})
		require.NoError(t, err)
		assert.Equal(t, want, f.Traces[0].Freq[0])
	}
}

func TestSentinelsAreMissing(t *testing.T) {
	for _, cell := range []string{"9.91E37", "9.9e+37", "-9.9E37", "-999", "-999.00", "NaN", "nan", "", "#N/A", "-inf", "--"} {
		got := mustRead(t, "f_mhz,p_dbm_hz\n1,-40\n2,"+cell+"\n3,-41\n").Traces[0].Level
		require.Len(t, got, 3, cell)
		assert.True(t, math.IsNaN(got[1]), cell)
	}
}

func TestJoinedSpansLeaveOtherTracesAlone(t *testing.T) {
	f := mustRead(t, "f_mhz,a_dbm,b_dbm\n3,-3,-30\n4,-4,-40\n1,-1,-10\n2,-2,-20\n3,NaN,-29\n")
	assert.Equal(t, []float64{-1, -2, -3, -4}, f.Traces[0].Level)
	assert.Equal(t, []float64{-10, -20, -29, -40}, f.Traces[1].Level)
	assert.Equal(t, []units.Hz{1e6, 2e6, 3e6, 4e6}, f.Traces[1].Freq)
	assert.Contains(t, f.Notes[0], "highest reading was kept")
}
