package wire

import (
	"bufio"
	"bytes"
	"context"
	"encoding/hex"
	"io"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// parrot answers "B?" with a block of one level, "*OPC?" with 1, and any other query with itself.
type parrot struct{}

const level = "\xc2\xa0\x12\x34"

func (parrot) Clear() {}

func (parrot) Handle(_ context.Context, message string) Reply {
	switch {
	case message == "B?":
		return Reply{Data: []byte(level), Block: true}
	case message == "B9?":
		return Reply{Data: []byte("1,2"), Block: true, Digits: 9}
	case message == "*OPC?":
		return Reply{Data: []byte("1")}
	case strings.Contains(message, "?"):
		return Reply{Data: []byte(message)}
	}
	return Reply{}
}

func start(t *testing.T, config Config) *Server {
	s, err := Serve(config, parrot{})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func dial(t *testing.T, s *Server) *net.TCPConn {
	port := regexp.MustCompile(`[:,](\d{3,5})::`).FindStringSubmatch(s.Address())[1]
	conn, err := net.Dial("tcp", "127.0.0.1:"+port)
	require.NoError(t, err)
	require.NoError(t, conn.SetDeadline(time.Now().Add(20*time.Second)))
	t.Cleanup(func() { _ = conn.Close() })
	return conn.(*net.TCPConn)
}

// expect sends bytes, and requires the next bytes that come back.
func expect(t *testing.T, conn net.Conn, send, want string) {
	t.Helper()
	_, err := io.WriteString(conn, send)
	require.NoError(t, err)
	got := make([]byte, len(want))
	n, _ := io.ReadFull(conn, got)
	require.Equal(t, want, string(got[:n]))
}

func unhex(parts ...string) string {
	data, err := hex.DecodeString(strings.ReplaceAll(strings.Join(parts, ""), " ", ""))
	if err != nil {
		panic(err)
	}
	return string(data)
}

func TestWhatEachFaultPutsOnASocket(t *testing.T) {
	const plain = "#14" + level + "\n1\n1\n1\n"
	for fault, want := range map[Fault]string{
		BlockLF:         "#14\xc2\xa0\x12\n\n1\n1\n1\n",
		NoTerminator:    "#14" + level + "1\n1\n1\n",
		LateTerminator:  plain,
		IndefiniteBlock: "#0" + level + "\n1\n1\n1\n",
		EmptyBlock:      "#10\n1\n1\n1\n",
		ShortBlock:      "#14\xc2\xa01\n1\n1\n",
		CutBlock:        "#14\xc2\xa0",
		HugeBlock:       "#9999999999" + level + "\n1\n1\n1\n",
		CRLF:            "#14" + level + "\r\n1\r\n1\r\n1\r\n",
		"crlf@once":     "#14" + level + "\r\n1\n1\n1\n",
		Split:           plain,
		LateOPC:         "#14" + level + "\n1\n1\n",
		OPCZero:         "#14" + level + "\n0\n0\n1\n",
		Greeting:        greeting + plain,
		Echo:            "SCPI> B?\r\n#14" + level + "\nSCPI> " + strings.Repeat("*OPC?\r\n1\nSCPI> ", 3),
		Drop:            "",
		"hang@once":     "1\n1\n1\n",
	} {
		t.Run(string(fault), func(t *testing.T) {
			conn := dial(t, start(t, Config{Faults: []Fault{fault}}))
			expect(t, conn, "B?\n*OPC?\r\n*OPC?\r*OPC?\n", want)
			_ = conn.CloseWrite() // the server may have hung up
			rest, _ := io.ReadAll(conn)
			assert.Empty(t, rest)
		})
	}
}

func TestTimingFaultsMakeSeparateWrites(t *testing.T) {
	for fault, want := range map[Fault][]string{
		Split:          {"#", "1", "4", "\xc2", "\xa0\x12\x34", "\n"},
		LateTerminator: {"#14" + level, "\n"},
	} {
		var got []string
		for i, p := range start(t, Config{Faults: []Fault{fault}}).respond(t.Context(), "B?")[0].pieces {
			got = append(got, string(p.data))
			assert.True(t, i == 0 || p.pause > 0)
		}
		assert.Equal(t, want, got)
	}
}

func TestALateAnswerFollowsTheClientToANewConnection(t *testing.T) {
	s := start(t, Config{Faults: []Fault{LateOPC}})
	s.respond(t.Context(), "*OPC?")
	expect(t, dial(t, s), "B9?\n", "1\n#90000000031,2\n")
}

func TestRandomFaultsFollowTheSeed(t *testing.T) {
	pattern := func(seed uint64) (marks []byte) {
		in, err := newInjector([]Fault{"hang@0.25"}, Socket, seed)
		require.NoError(t, err)
		for range 1000 {
			marks = append(marks, map[bool]byte{true: 'x', false: '.'}[in.strikes(Hang)])
		}
		return marks
	}
	assert.Equal(t, pattern(1), pattern(1))
	assert.NotEqual(t, pattern(1), pattern(2))
	assert.InDelta(t, 250, bytes.Count(pattern(1), []byte("x")), 55) // four standard deviations
}

func TestBadConfigs(t *testing.T) {
	for says, config := range map[string]Config{
		"choose from socket, serial":         {Transport: "usb"},
		"choose from block-lf":               {Faults: []Fault{"gremlin"}},
		"a chance such as":                   {Faults: []Fault{"drop@2"}},
		"needs the transport vxi11":          {Faults: []Fault{VXI11FullEnd}},
		"socket or serial, not hislip":       {Transport: HiSLIP, Faults: []Fault{Echo}},
		"cannot serve socket: listen tcp: a": {Listen: "127.0.0.1:99999"},
	} {
		_, err := Serve(config, parrot{})
		assert.ErrorContains(t, err, says)
	}
}

func TestServersListenOnLoopbackUnlessTold(t *testing.T) {
	for _, listen := range []string{"", ":0", "0", "127.0.0.1"} {
		s := start(t, Config{Listen: listen})
		assert.Contains(t, s.Address(), "::127.0.0.1::")
		assert.NoError(t, s.Close())
	}
}

func TestVXI11ByteForByte(t *testing.T) {
	conn := dial(t, start(t, Config{Transport: VXI11, Faults: []Fault{VXI11HugeSize}}))
	exchange := func(procedure, arguments, results string) {
		t.Helper()
		record := func(body string) string { return unhex("800000") + string([]byte{byte(len(body))}) + body }
		expect(t, conn,
			record(unhex("00000009 00000000 00000002 000607af 00000001 000000", procedure, strings.Repeat("00", 16), arguments)),
			record(unhex("00000009 00000001 00000000 00000000 00000000", results)))
	}
	const read = "00000001 00000002 00004e20 00000000 00000000 00000000" // two bytes, within 20 s
	exchange("0a", "00000000 00000000 00000000 00000005 696e7374 30000000", "00000000 00000000 00000001 00000000 ffffffff")
	exchange("0b", "00000001 00000000 00000000 00000000 00000002 41420000", "00000000 00000000 00000002")
	exchange("0b", "00000001 00000000 00000000 00000008 00000001 3f000000", "00000000 00000000 00000001")
	exchange("0c", read, "00000000 00000000 00000001 00000002 41420000")
	exchange("0c", read, "00000000 00000000 00000005 00000002 3f0a0000") // exactly full, and END
	exchange("0c", strings.Replace(read, "4e20", "0001", 1), "00000000 0000000f 00000000 00000000")
	exchange("0b", "00000001", "00000004") // garbage arguments
	exchange("63", "", "00000003")         // no such procedure
	exchange("17", "00000001", "00000000 00000000")
	exchange("0c", read, "00000000 00000004 00000000 00000000") // the link is gone
}

func TestHiSLIPByteForByte(t *testing.T) {
	s := start(t, Config{Transport: HiSLIP})
	sync, async := dial(t, s), dial(t, s)
	const none = "0000000000000000"
	expect(t, sync, unhex("4853 00 00 01007878 0000000000000007")+"hislip0", unhex("4853 01 00 01000001", none))
	expect(t, async, unhex("4853 11 00 00000001", none), unhex("4853 12 00 00007878", none))
	expect(t, async, unhex("4853 0f 00 00000000 0000000000000008 0000000000000013"), unhex("4853 10 00 00000000 0000000000000008 0000000000100000"))
	expect(t, sync, unhex("4853 06 00 ffffff00 0000000000000002 4142", "4853 07 00 ffffff02 0000000000000001 3f"),
		unhex("4853 06 00 ffffff02 0000000000000003 41423f", "4853 07 00 ffffff02 0000000000000001 0a"))
	expect(t, async, unhex("4853 13 00 00000000", none), unhex("4853 17 00 00000000", none))
	expect(t, sync, unhex("4853 07 00 ffffff04 0000000000000001 3f", "4853 08 00 00000000", none), unhex("4853 09 00 00000000", none))
	expect(t, sync, unhex("4853 07 00 ffffff00 ffffffffffffffff"), unhex("4853 02 01"))
}

func TestPrologixTalksOnlyWhenAddressedAndAsked(t *testing.T) {
	conn := dial(t, start(t, Config{Transport: Prologix}))
	expect(t, conn, "++addr 3\nA?\n++read eoi\n++addr 18\n++addr\n", "18\r\n")
	expect(t, conn, "1\x1b+2+3?\n++read eoi\n", "1+23?\n")
	expect(t, conn, "C?\n++clr\n++spoll\n++nonsense\n", "0\r\nUnrecognized command\r\n")
	expect(t, conn, "++auto 1\n++eot_enable 1\n++eot_char 4\nD?\n", "D?\n\x04")
}

func FuzzRequests(f *testing.F) {
	f.Add([]byte(unhex("80000028 00000009 00000000 00000002 000607af 00000001 00000000", strings.Repeat("00", 16))))
	f.Add([]byte(unhex("4853 07 00 ffffff02 0000000000000001 3f")))
	f.Add([]byte("++addr \x1b\n1\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if record, err := readRecord(bytes.NewReader(data)); err == nil {
			if call, err := parseCall(record); err == nil {
				assert.Less(t, len(call.arguments.opaque()), len(data))
			}
		}
		if m, err := readHiSLIP(bytes.NewReader(data)); err == nil {
			var again bytes.Buffer
			m.send(&again)
			assert.True(t, bytes.HasPrefix(data, again.Bytes()))
		}
		line, _, _ := readAdapterLine(bufio.NewReader(bytes.NewReader(data)))
		assert.LessOrEqual(t, len(line), len(data))
	})
}
