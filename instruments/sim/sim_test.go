package sim

import (
	"context"
	"encoding/binary"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/masks"
)

func build(t testing.TB, line masks.Line) *masks.Spec {
	t.Helper()
	spec, err := masks.Build(line)
	require.NoError(t, err)
	return spec
}

// standalone returns an analyzer that is on no wire.
func standalone(t testing.TB, config Config) *analyzer {
	t.Helper()
	m, f, err := config.resolve()
	require.NoError(t, err)
	bench := &Bench{config: config, faults: f, loop: usualLoop}
	require.NoError(t, bench.SetLine(build(t, masks.Line{Profile: "106a"})))
	return newAnalyzer(m, f, bench)
}

func (d *device) say(message string) string {
	return string(flatten(d.Handle(context.Background(), message)))
}

// codes empties the error queue.
func (d *device) codes() (codes []int) {
	for {
		text, _, _ := strings.Cut(d.say("SYST:ERR?"), ",")
		code, err := strconv.Atoi(text)
		if code == 0 || err != nil {
			return codes
		}
		codes = append(codes, code)
	}
}

func numbers(t *testing.T, reply string) (values []float64) {
	t.Helper()
	for _, field := range strings.FieldsFunc(reply, func(r rune) bool { return r == ',' || r == ';' }) {
		value, err := strconv.ParseFloat(field, 64)
		require.NoError(t, err)
		values = append(values, value)
	}
	return values
}

func TestEverySpellingOfACommandIsTaken(t *testing.T) {
	for _, message := range []string{
		"BAND 3000", "band:res 3 kHz", ":SENSe:BANDwidth:RESolution 3E3", "SENS1:BWID 0.003MHZ", "BWIDTH:RES\t+3000.0 Hz",
		"BAND:VID 1;RES 3000", "BAND:VID 1;*CLS;RES 3000", "FREQ:STAR 1e6; :BAND 3000;",
	} {
		a := standalone(t, Config{})
		assert.Empty(t, a.say(message))
		assert.Empty(t, a.codes(), message)
		assert.Equal(t, "3.00000000000E+03", a.say("BAND?"), message)
	}
}

func TestBadCommandsGoToTheErrorQueue(t *testing.T) {
	a := standalone(t, Config{})
	for message, code := range map[string]int{
		"BANDW 3000": -113, "BAND2 3000": -113, "FREQ 1": -113, "FREQ:STAR 1e6;BAND 3000": -113, "INIT?": -113, "*IDN": -113, "NO:SUCH?": -113,
		"BAND": -109, "BAND wide": -104, "BAND 1,5": -104, "BAND NaN": -104, "BAND 3 dB": -131, "*RST 1": -108,
		"DET:TRAC RMS": -224, "SWE:EGAT maybe": -224, "TRAC? TRACE9": -224, "BAND 1 GHz": -222,
	} {
		assert.Empty(t, a.say(message), message)
		assert.Equal(t, []int{code}, a.codes(), message)
	}
	assert.Equal(t, "48;0", a.say("*ESR?;*ESR?"), "command and execution errors")
	a.say(strings.Repeat("NO;", 100))
	codes := a.codes()
	assert.Len(t, codes, queueLength)
	assert.Equal(t, -350, codes[queueLength-1])
}

func TestEachModelRejectsWhatItLacks(t *testing.T) {
	for model, messages := range map[string][]string{
		"keysight":  {"INP:ATT 10", "SWE:EGAT:TYPE EDGE", "STAT:QUES:POW:COND?"},
		"rs-fsw":    {"FORM:BORD SWAP", "POW:ATT 10", "SWE:EGAT:DEL 0", "AVER:TYPE RMS", "TRIG:SOUR RFB"},
		"rs-fpl":    {"INP:COUP DC"},
		"siglent":   {"SWE:POIN?", "SWE:EGAT ON", "INP:COUP DC", "BAND 1000", "TRAC? TRACE1"},
		"rigol-dsa": {"SWE:POIN 601", "SWE:EGAT ON", "AVER:TYPE RMS", "DISP:WIND:TRAC:Y:RLEV 0"},
		"rigol-rsa": {"SWE:EGAT ON", "INP:COUP DC"},
	} {
		a := standalone(t, Config{Model: model})
		for _, message := range messages {
			assert.Empty(t, a.say(message))
			assert.Len(t, a.codes(), 1, "%s: %s", model, message)
		}
	}
}

func TestValuesAreCoercedAsEachModelDoes(t *testing.T) {
	for _, c := range []struct {
		model, message string
		want           float64
		codes          []int
	}{
		{"keysight", "BAND 9000;BAND?", 9100, nil},
		{"keysight", "SWE:POIN 50000;POIN?", 40001, []int{-222}},
		{"keysight", "BAND 1000;:FREQ:SPAN 10MHz;:SWE:TIME 1;TIME?", 12, nil},
		{"keysight", "FREQ:STOP 20MHz;STAR 30MHz;STOP?", 30e6 + 10, nil},
		{"rs-fsv", "BAND 4500;BAND?", 5000, nil},
		{"rs-fsv", "SWE:POIN 11;POIN?", 1001, []int{-222}},
		{"siglent", "BWID 2000;BWID?", 3000, nil},
		{"rigol-dsa", "BAND:RES 9000;RES?", 3000, nil},
		{"rigol-dsa", "POW:ATT 50;ATT?", 30, nil},
	} {
		a := standalone(t, Config{Model: c.model})
		assert.Equal(t, []float64{c.want}, numbers(t, a.say(c.message)), c.message)
		assert.Equal(t, c.codes, a.codes(), c.message)
	}
}

func TestPresetIsNotFitForMeasuring(t *testing.T) {
	a := standalone(t, Config{Faults: []string{"front-panel"}})
	a.say("INP:COUP DC;:AVER:TYPE RMS;:DET AVER;:FORM:BORD SWAP;*RST")
	assert.Equal(t, "AC;LOG;NORM;ASC,8;NORM;DBM;1;1.00000000000E+01",
		a.say("INP:COUP?;:AVER:TYPE?;:DET?;:FORM?;:FORM:BORD?;:UNIT:POW?;:CORR:CSET:ALL?;:CORR:SA:GAIN?"))
}

const narrow = "INIT:CONT OFF;:FREQ:STAR 50MHz;STOP 51MHz;:BAND 100kHz;:SWE:TIME 10;POIN 101;:POW:ATT 20;"

func TestCarelessSettingsShiftTheLevels(t *testing.T) {
	level := func(settings string) float64 {
		a := standalone(t, Config{})
		sum := 0.0
		for _, value := range numbers(t, a.say(narrow+":SWE:EGAT:DEL 50us;LENG 500us;STAT ON;:DET AVER;:AVER:TYPE RMS;"+settings+";:INIT;:TRAC? TRACE1")) {
			sum += value / 101
		}
		require.Empty(t, a.codes())
		return sum
	}
	right := level("")
	for settings, shift := range map[string]float64{
		":AVER:TYPE LOG": -2.51, ":AVER:TYPE SCAL": -1.05, ":UNIT:POW DBUV": 106.99, ":BAND:TYPE DB6": -1.5,
		":DISP:WIND:TRAC:Y:RLEV:OFFS 7": 7, ":CORR:SA:GAIN 3": -3, ":SWE:EGAT:HOLD 600us": 0,
	} {
		assert.InDelta(t, shift, level(settings)-right, 0.05, "%s, in dB", settings)
	}
}

func TestTraceEncodings(t *testing.T) {
	a := standalone(t, Config{})
	first := numbers(t, a.say(narrow+":INIT;:TRAC? TRACE1"))[0]
	block := []byte(a.say("FORM REAL,32;:TRAC? TRACE1"))
	require.Equal(t, "#3404", string(block[:5]))
	assert.InDelta(t, first, math.Float32frombits(binary.BigEndian.Uint32(block[5:])), 1e-4)
	block = []byte(a.say("FORM REAL,64;:FORM:BORD SWAP;:TRAC? TRACE1"))
	require.Equal(t, "#3808", string(block[:5]))
	assert.InDelta(t, first, math.Float64frombits(binary.LittleEndian.Uint64(block[5:])), 1e-4)

	siglent := standalone(t, Config{Model: "siglent"}).say("FORM ASC;:TRAC? 1")
	assert.Len(t, numbers(t, siglent), 751)
	assert.True(t, strings.HasSuffix(siglent, ","))
	for _, config := range []Config{{Model: "rigol-dsa"}, {Faults: []string{"ascii-header"}}} {
		reply := standalone(t, config).Handle(t.Context(), "TRAC:DATA? TRACE1")
		assert.True(t, reply.Block && reply.Digits == 9)
	}
	assert.True(t, strings.HasSuffix(standalone(t, Config{Faults: []string{"ascii-comma"}}).say("TRAC? TRACE1"), ","))
}

func TestNoiseDependsOnlyOnSeedSettingsAndRepeat(t *testing.T) {
	const take = ":INIT;:TRAC? TRACE1"
	a := standalone(t, Config{Seed: 7})
	first, second := a.say(narrow+take), a.say(take)
	assert.NotEqual(t, first, second)

	b := standalone(t, Config{Seed: 7})
	b.say("SWE:EGAT:DEL 1ms;:BAND 1MHz;" + take)
	assert.Equal(t, first, b.say(narrow+take), "another sweep came first")
	assert.Equal(t, second, b.say(take))
	require.NoError(t, b.bench.SetLine(build(t, masks.Line{Profile: "106a"})))
	assert.Equal(t, first, b.say(take), "a new line starts afresh")

	assert.NotEqual(t, first, standalone(t, Config{Seed: 8}).say(narrow+take))
}

func TestTheVirtualClockCountsClosedGatesAndSetUp(t *testing.T) {
	a := standalone(t, Config{})
	assert.Equal(t, "1", a.say(narrow+":SWE:EGAT:DEL 50us;LENG 250us;STAT ON;:INIT;*OPC?"))
	assert.InDelta(t, 10*750/250+0.05, a.bench.Elapsed().Seconds(), 0.001)
}

func TestASweepUnderWayHoldsOPCUntilItIsAborted(t *testing.T) {
	for _, config := range []Config{{RealTime: true}, {Faults: []string{"no-trigger"}}} {
		a := standalone(t, config)
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		assert.Nil(t, a.Handle(ctx, narrow+":SWE:EGAT ON;:INIT;*OPC?").Data)
		cancel()
		assert.Equal(t, "8;1;0", a.say("STAT:OPER:COND?;:ABOR;*OPC?;:STAT:OPER:COND?"))
	}
}

func TestValidate(t *testing.T) {
	transmitter, analyzer, link := FaultNames()
	for _, name := range append(transmitter, analyzer...) {
		assert.NoError(t, Config{Faults: []string{strings.ToUpper(name)}}.Validate())
	}
	assert.Contains(t, link, "drop")
	assert.NoError(t, Config{Model: "FSW-26", Transport: "HiSLIP", Faults: []string{"drop@0.1", "spur:150MHz:+3dB", "low_toi:10 dB"}}.Validate())
	for message, config := range map[string]Config{
		`the nearest is "shallow-notch"`: {Faults: []string{"shalow-notch"}},
		"takes no parameter":             {Faults: []string{"sentinels:3"}},
		"0 to 100 dB":                    {Faults: []string{"noisy-analyzer:NaN"}},
		"one of detector":                {Faults: []string{"refuse:all"}},
		"write a chance":                 {Faults: []string{"drop@2"}},
		"needs the transport vxi11":      {Faults: []string{"vxi11-huge-size"}},
		"choose from keysight":           {Model: "hp"},
		"choose from socket":             {Transport: "usb"},
		"RG6":                            {Loop: &instruments.Loop{Cable: "RG6"}},
		"0 to 10000 m":                   {Loop: &instruments.Loop{Cable: "B05a", Length: 1e5}},
	} {
		assert.ErrorContains(t, config.Validate(), message)
	}
	_, err := Start(Config{})
	assert.ErrorContains(t, err, "needs a line")
}

func FuzzHandle(f *testing.F) {
	for _, seed := range []string{narrow + ":INIT;:TRAC? TRACE1", "*IDN?;*RST", "FREQ:SPAN 0;CENT MAX;:TRIG:SOUR RFB;:INIT", "SWE:POIN MIN;:TRAC? TRACE1", ":;?;*", "LOOP:LENG 1e3 ft;CABL cat5"} {
		f.Add(uint8(0), seed)
	}
	bench := standalone(f, Config{}).bench
	ctx, cancel := context.WithCancel(f.Context())
	cancel() // so that a sweep which waits for a trigger does not hold the test
	f.Fuzz(func(t *testing.T, index uint8, message string) {
		a := newAnalyzer(models[int(index)%len(models)], faults{}, bench)
		for _, d := range []*device{&a.device, &newLineSimulator(bench, usualLoop).device} {
			d.Handle(ctx, message)
			require.Contains(t, d.say("*IDN?"), serialNumber)
		}
		require.True(t, a.start >= 0 && a.start <= a.stop && a.stop <= a.model.highest+1, "%v to %v", a.start, a.stop)
	})
}
