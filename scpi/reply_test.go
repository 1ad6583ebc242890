package scpi_test

import (
	"errors"
	"maps"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/scpi"
)

func table[T any](t *testing.T, cases map[string]T, test func(*testing.T, T)) {
	together(t, slices.Sorted(maps.Keys(cases)), func(t *testing.T, name string) { test(t, cases[name]) })
}

func TestBlocks(t *testing.T) {
	t.Parallel()
	type row struct {
		wire         string
		expect       int
		want, refuse string
	}
	table(t, map[string]row{
		"line feed inside":     {wire: "#14\x00\n\r\xff\n", want: "\x00\n\r\xff"},
		"ends in CR LF":        {wire: "#14ab\r\n\r\n", want: "ab\r\n"},
		"no terminator":        {wire: "#14abcd", want: "abcd"},
		"late terminator":      {wire: "#14abcd" + pause + "\r" + pause + "\n", want: "abcd"},
		"split header":         {wire: "#" + pause + "2" + pause + "0" + pause + "4ab" + pause + "cd\n", want: "abcd"},
		"comma after":          {wire: "#14abcd,\n", want: "abcd"},
		"empty":                {wire: "#10\n", want: ""},
		"indefinite":           {wire: "#0a\nb\n\n", expect: 4, want: "a\nb\n"},
		"indefinite, no size":  {wire: "#0a\nb\n", refuse: "indefinite block"},
		"indefinite, too long": {wire: "#0abcdef\n", expect: 4, refuse: "longer than it declares"},
		"too long":             {wire: "#14abcdef\n", refuse: "longer than it declares"},
		"short":                {wire: "#18abcd\n", refuse: "after 5 of 8 bytes"},
		"bad length":           {wire: "#3-12abc\n", refuse: "bad block header"},
		"cut header":           {wire: "#51\n", refuse: "bad block header"},
		"text":                 {wire: "#HFF\n", refuse: `expected a block, got "#HFF"`},
	}, func(t *testing.T, c row) {
		s := open(t, answering(t, c.wire), scpi.Options{Timeout: time.Second})
		got, err := s.QueryBlock(t.Context(), "Q?", c.expect)
		if c.refuse == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, c.refuse)
		}
		assert.Equal(t, c.want, string(got))
		requireInStep(t, s)
	})
}

func TestAHugeBlockIsRefusedBeforeAllocation(t *testing.T) {
	s := open(t, answering(t, "#833554433"), scpi.Options{Timeout: patient}) // one over the limit
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := s.QueryBlock(t.Context(), "Q?", 0)
	runtime.ReadMemStats(&after)
	require.ErrorIs(t, err, scpi.ErrProtocol)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20))
}

func TestEndlessTextIsRefused(t *testing.T) {
	s := open(t, answering(t, strings.Repeat("1,", scpi.MaxReply/2+8192)), scpi.Options{Timeout: patient})
	_, err := s.Query(t.Context(), "Q?")
	require.ErrorContains(t, err, "longer than the limit")
}

func TestTraces(t *testing.T) {
	t.Parallel()
	type row struct {
		wire   string
		format scpi.TraceFormat
		want   []float64
		refuse string
	}
	nan, pair := math.NaN(), []float64{-80, 1.5}
	// The bytes are those of Python's struct.pack.
	table(t, map[string]row{
		"32 big":              {wire: "#18\xc2\xa0\x00\x00\x3f\xc0\x00\x00\n", format: scpi.Float32BigEndian, want: pair},
		"32 little":           {wire: "#18\x00\x00\xa0\xc2\x00\x00\xc0\x3f\n", format: scpi.Float32LittleEndian, want: pair},
		"64 big":              {wire: "#216\xc0\x54\x00\x00\x00\x00\x00\x00\x3f\xf8\x00\x00\x00\x00\x00\x00\n", format: scpi.Float64BigEndian, want: pair},
		"64 little":           {wire: "#216\x00\x00\x00\x00\x00\x00\x54\xc0\x00\x00\x00\x00\x00\x00\xf8\x3f\n", format: scpi.Float64LittleEndian, want: pair},
		"32-bit sentinels":    {wire: "#216\x7e\x94\xf5\x6a\xfe\x94\xf5\x6a\x7e\x95\x1b\xee\xc4\x79\xc0\x00\n", format: scpi.Float32BigEndian, want: []float64{nan, nan, nan, nan}},
		"ASCII":               {wire: "-8.0E+01,+1.5\r\n", want: pair},
		"ASCII, last comma":   {wire: "-80,1.5,\n", want: pair},
		"ASCII in a block":    {wire: "#9000000009 -80, 1.5\n", want: pair},
		"ASCII, indefinite":   {wire: "#0-80,1.5\n", want: pair},
		"ASCII sentinels":     {wire: "9.9E37,-9.9E37,9.91E37,-999,-998,-1000\n", want: []float64{nan, nan, nan, nan, -998, -1000}},
		"too few":             {wire: "-80\n", refuse: "1 values, not the 2"},
		"decimal commas":      {wire: "-80,5,-81,5\n", refuse: "4 values, not the 2"},
		"gap":                 {wire: ",-80\n", refuse: "value 1 of the trace"},
		"empty":               {wire: "#10\n", format: scpi.Float32BigEndian, refuse: "empty"},
		"odd size":            {wire: "#17abcdefg\n", format: scpi.Float32BigEndian, refuse: "cannot hold 32-bit"},
		"other width":         {wire: "#18abcdefgh\n", format: scpi.Float64BigEndian, refuse: "1 values, not the 2"},
		"text for a block":    {wire: "-80,-81.\n", format: scpi.Float32BigEndian, refuse: "expected a block"},
		"one byte short":      {wire: "#18\x00\x00\xa0\xc2\x00\x00\xa0\n", format: scpi.Float32LittleEndian, refuse: "shorter than it declares"},
		"two bytes short, CR": {wire: "#18\xc2\xa0\x00\x00\xc2\xa0\r\n", format: scpi.Float32BigEndian, refuse: "shorter than it declares"},
	}, func(t *testing.T, c row) {
		s := open(t, answering(t, c.wire), scpi.Options{Timeout: patient})
		got, err := s.QueryTrace(t.Context(), "Q?", c.format, max(len(c.want), 2))
		if c.refuse == "" {
			require.NoError(t, err)
			require.Len(t, got, len(c.want))
			assert.InDeltaSlice(t, c.want, got, 0)
		} else {
			require.ErrorIs(t, err, scpi.ErrProtocol)
			require.ErrorContains(t, err, c.refuse)
		}
		requireInStep(t, s)
	})
}

func TestQueryFloatDoesNotGuess(t *testing.T) {
	t.Parallel()
	s := open(t, scripted(t, "", basics), scpi.Options{Timeout: patient})
	for reply, says := range map[string]string{
		"1,5E+03": "decimal comma", "-80,25": "decimal comma", "9.91E37": "no value", "NaN": "no value", "1 MHz": "expected a number",
	} {
		_, err := s.QueryFloat(t.Context(), "SAY? "+reply)
		assert.ErrorIs(t, err, scpi.ErrProtocol, reply)
		assert.ErrorContains(t, err, says, reply)
	}
}

func TestExchangeFindsBlocksAmongSeveralAnswers(t *testing.T) {
	t.Parallel()
	text := func(s string) scpi.Reply { return scpi.Reply{Data: []byte(s)} }
	block := func(s string) scpi.Reply { return scpi.Reply{Data: []byte(s), Block: true} }
	type row struct {
		wire string
		want []scpi.Reply
	}
	table(t, map[string]row{
		"texts":       {"1;\"a;#12\"\n", []scpi.Reply{text("1;\"a;#12\"")}},
		"block last":  {"REAL,32;#13a\nb\n", []scpi.Reply{text("REAL,32"), block("a\nb")}},
		"block first": {"#13a\nb" + pause + ";1\n", []scpi.Reply{block("a\nb"), text("1")}},
		"two blocks":  {"#11;;#11\n\n", []scpi.Reply{block(";"), block("\n")}},
	}, func(t *testing.T, c row) {
		s := open(t, answering(t, c.wire), scpi.Options{Timeout: patient})
		got, err := s.Exchange(t.Context(), "Q?;Q?")
		require.NoError(t, err)
		assert.Equal(t, c.want, got)
		requireInStep(t, s)
	})
}

// Its pauses are close to the session's quiet time, so it does not share the cores with the other tests.
func TestGreetingsPromptsAndEchoes(t *testing.T) {
	type row struct{ greeting, beforeEcho, afterEcho, prompt string }
	table(t, map[string]row{
		"greeting":          {greeting: "Analyzer ready\r\n" + pause + "\r\n"},
		"late blank line":   {greeting: "Analyzer ready\r\n" + strings.Repeat(pause, 4) + "\r\n"},
		"slow greeting":     {greeting: strings.Repeat(pause, 6) + "Welcome to the analyzer\r\nType a command\r\n>>", prompt: ">>"},
		"telnet":            {greeting: "\xff\xfb\x01Welcome\r\n>>", prompt: "\r\n>>"},
		"echo":              {afterEcho: "\r\n"},
		"prompt and echo":   {greeting: "SCPI> ", afterEcho: "\r\n", prompt: "SCPI> "},
		"split prompt":      {greeting: "SCPI> ", afterEcho: "\r" + pause + "\n", prompt: "SC" + pause + "PI>" + pause + " "},
		"prompt with echo":  {beforeEcho: "> ", afterEcho: "\n"},
		"unusual prompt":    {greeting: "[sa 1]$ ", afterEcho: "\n", prompt: "[sa 1]$ "},
		"unforeseen prompt": {beforeEcho: "sa:~# ", afterEcho: "\n"},
	}, func(t *testing.T, c row) {
		s := open(t, scripted(t, c.greeting, func(message string) string {
			reply := basics(message)
			if message == "TRAC?" {
				reply = "#13a\n>\n"
			}
			if c.afterEcho != "" {
				reply = c.beforeEcho + message + c.afterEcho + reply
			}
			return reply + c.prompt
		}), scpi.Options{Timeout: patient, GreetingWait: 250 * time.Millisecond})
		for range 2 {
			require.NoError(t, s.Write(t.Context(), "FREQ 1"))
			require.NoError(t, s.Write(t.Context(), "FREQ 2"))
			requireInStep(t, s)
			block, err := s.QueryBlock(t.Context(), "TRAC?", 0)
			require.NoError(t, err)
			assert.Equal(t, "a\n>", string(block))
		}
	})
}

func TestAnySlowGreetingIsToldFromTheIdentity(t *testing.T) {
	t.Parallel()
	s := open(t, scripted(t, strings.Repeat(pause, 3)+"\r\nAnalyzer ready\r\n", basics), scpi.Options{Timeout: patient})
	got, err := s.Query(t.Context(), "*IDN?")
	require.NoError(t, err)
	assert.Equal(t, identity, got)
}

func TestRepliesThatOnlyLookLikeChatter(t *testing.T) {
	t.Parallel()
	together(t, []string{"FREQ 1", "", "Hello", "<a>"}, func(t *testing.T, reply string) {
		s := open(t, answering(t, reply+"\n"), scpi.Options{Timeout: patient})
		require.NoError(t, s.Write(t.Context(), "FREQ 1"))
		got, err := s.Query(t.Context(), "Q?")
		require.NoError(t, err)
		assert.Equal(t, reply, got)
	})
}

func TestAnExtraLineIsNotTheNextAnswer(t *testing.T) {
	t.Parallel()
	s := open(t, answering(t, "1\nextra\n"), scpi.Options{Timeout: patient})
	got, err := s.Query(t.Context(), "Q?")
	require.NoError(t, err)
	assert.Equal(t, "1", got)
	requireInStep(t, s)
}

func TestAFlowingReplyOutlastsTheTimeout(t *testing.T) {
	t.Parallel()
	// 20 kB arrive every 60 ms, for twice the timeout.
	s := open(t, answering(t, "#6280000"+strings.Repeat(strings.Repeat("x", 20000)+pause, 14)), scpi.Options{Timeout: brief})
	got, err := s.QueryBlock(t.Context(), "Q?", 0)
	require.NoError(t, err)
	assert.Len(t, got, 280000)

	s = open(t, answering(t, "#3100"+strings.Repeat("x"+pause, 14)), scpi.Options{Timeout: brief})
	_, err = s.QueryBlock(t.Context(), "Q?", 0)
	require.ErrorIs(t, err, scpi.ErrTimeout, "but a trickle does not")
}

func TestWait(t *testing.T) {
	t.Parallel()
	always := func(reply string) *scpi.Session {
		return open(t, scripted(t, "", func(string) string { return reply }), scpi.Options{Timeout: brief})
	}
	assert.NoError(t, always(strings.Repeat(pause, 9)+"+1\n").Wait(t.Context(), "INIT", patient), "the sweep time is added")
	assert.ErrorIs(t, always("0\n").Wait(t.Context(), "INIT", 0), scpi.ErrTimeout)
	assert.ErrorIs(t, always("10\n").Wait(t.Context(), "", 0), scpi.ErrProtocol)
}

func TestErrors(t *testing.T) {
	t.Parallel()
	queue := []string{`-113,"Undefined header; ""FOO"", at 1"`, `+5, Odd`, `+0,"No error"`, `garbage`}
	s := open(t, scripted(t, "", func(string) (reply string) {
		reply, queue = queue[0], queue[1:]
		return reply + "\n"
	}), scpi.Options{Timeout: patient})
	got, err := s.Errors(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []scpi.InstrumentError{{Code: -113, Message: `Undefined header; "FOO", at 1`}, {Code: 5, Message: "Odd"}}, got)
	_, err = s.Errors(t.Context())
	require.ErrorIs(t, err, scpi.ErrProtocol)

	s = open(t, scripted(t, "", func(string) string { return "-350,\"Queue overflow\"\n" }), scpi.Options{Timeout: patient})
	_, err = s.Errors(t.Context())
	require.ErrorContains(t, err, "not empty after 256")
}

func TestAControlCharacterNeverReachesTheWire(t *testing.T) {
	t.Parallel()
	s, d := connect(t, "socket", patient)
	for _, message := range []string{"A\n*RST", "A\r", "A\x00", "A\x1b", "A\u0085", " "} {
		require.Error(t, s.Write(t.Context(), message))
		_, err := s.Query(t.Context(), message)
		require.Error(t, err)
	}
	requireInStep(t, s)
	assert.Equal(t, []string{"SAY? one", "SAY? two"}, d.heard())
}

func TestIsQuery(t *testing.T) {
	t.Parallel()
	for message, want := range map[string]bool{"*IDN?": true, "INIT;*OPC?": true, "INIT": false, `TITL "why?"`: false, `TITL 'a"';TITL?`: true} {
		assert.Equal(t, want, scpi.IsQuery(message), message)
	}
}

func TestTranscript(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	s := open(t, answering(t, "#13abc\n"), scpi.Options{Timeout: patient, Transcript: &log})
	require.NoError(t, s.Write(t.Context(), "INIT"))
	_, err := s.QueryBlock(t.Context(), "Q?", 0)
	require.NoError(t, err)
	_, err = s.QueryBlock(t.Context(), "SAY? é", 0)
	require.Error(t, err)
	require.NoError(t, s.Close())

	var got []string
	for line := range strings.Lines(log.String()) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		_, err := time.Parse(time.RFC3339, fields[0])
		require.NoError(t, err)
		assert.Equal(t, s.Address().String(), fields[1])
		got = append(got, fields[2])
	}
	assert.Equal(t, []string{
		"! connected", "> INIT", "> Q?",
		// The digest of "abc" is the first example of FIPS 180.
		"< [block of 3 bytes, head 616263, sha256 ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad]",
		`> "SAY? é"`, `< "é"`, `! "SAY? é: protocol error: expected a block, got \"é\""`, "! disconnected",
	}, got)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestCloseReportsALostTranscript(t *testing.T) {
	t.Parallel()
	s := open(t, scripted(t, "", basics), scpi.Options{Timeout: patient, Transcript: fullDisk{}})
	requireInStep(t, s)
	require.ErrorContains(t, s.Close(), "disk full")
}
