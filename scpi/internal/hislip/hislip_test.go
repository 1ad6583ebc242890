package hislip

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/scpi/internal/linktest"
)

// Each message here is "HS", type, control code, parameter, payload length and payload.
const (
	synchronized = "4853 01 00 0100002a 0000000000000000"
	overlapped   = "4853 01 01 0100002a 0000000000000000"
	// The server takes 20 bytes a message, so 4 of payload.
	asyncOpening = "4853 12 00 00005a5a 0000000000000000  4853 10 00 00000000 0000000000000008 0000000000000014"
)

func play(t testing.TB, sync, async *linktest.Conn) (*Link, error) {
	conns := []net.Conn{sync, async}
	return open(t.Context(), func() (conn net.Conn, _ error) {
		conn, conns = conns[0], conns[1:]
		return conn, nil
	}, "hislip0")
}

func script(parts ...string) *linktest.Conn { return linktest.NewConn(linktest.Hex(parts...)) }

func TestAWholeSessionByteForByte(t *testing.T) {
	sync := script(synchronized,
		"4853 07 00 ffffff00 0000000000000002 310a", // the reply to an earlier message
		"4853 0d 00 ffffff02 0000000000000000",      // Interrupted
		"4853 06 00 ffffffff 0000000000000004 41424344",
		"4853 07 00 ffffff02 0000000000000000",
		"4853 07 00 ffffff04 0000000000000002 310a", // stale data during the clear
		"4853 09 00 00000000 0000000000000000")
	async := script(asyncOpening, "4853 14 40 00000000 0000000000000000", "4853 17 00 00000000 0000000000000000")
	l, err := play(t, sync, async)
	require.NoError(t, err)
	require.NoError(t, l.Send("*IDN?", true))
	got, err := linktest.ReadToEnd(l)
	require.NoError(t, err)
	assert.Equal(t, "ABCD", got)
	require.NoError(t, l.Send("A?", true))
	require.NoError(t, l.Clear())
	require.NoError(t, l.Send("B", false))

	assert.Equal(t, linktest.Hex(
		"4853 00 00 01007878 0000000000000007 6869736c697030",
		"4853 06 00 ffffff00 0000000000000004 2a49444e",
		"4853 07 00 ffffff02 0000000000000002 3f0a",
		"4853 07 01 ffffff04 0000000000000003 413f0a",
		"4853 08 00 00000000 0000000000000000",
		"4853 07 00 ffffff00 0000000000000002 420a",
	), sync.Sent.Bytes())
	assert.Equal(t, linktest.Hex(
		"4853 11 00 0000002a 0000000000000000",
		"4853 0f 00 00000000 0000000000000008 0000000000100000",
		"4853 13 00 00000000 0000000000000000",
	), async.Sent.Bytes())
}

func TestInOverlappedModeTheServerNumbersItsOwnMessages(t *testing.T) {
	l, err := play(t, script(overlapped, "4853 07 00 ffffff00 0000000000000002 310a"), script(asyncOpening))
	require.NoError(t, err)
	require.NoError(t, l.Send("*OPC?", true))
	got, err := linktest.ReadToEnd(l)
	require.NoError(t, err)
	assert.Equal(t, "1\n", got)
}

func TestBadMessages(t *testing.T) {
	for says, message := range map[string]string{
		"not a HiSLIP header":           "4854 07 00 ffffff00 0000000000000000",
		"declares 18446744073709551615": "4853 07 00 ffffff00 ffffffffffffffff",
		`error 4 "full"`:                "4853 02 04 00000000 0000000000000004 66756c6c",
		"EOF":                           "4853 07 00 ffffff00 0000000000000009 31",
	} {
		l, err := play(t, script(synchronized, message), script(asyncOpening))
		require.NoError(t, err)
		require.NoError(t, l.Send("A?", true))
		_, err = linktest.ReadToEnd(l)
		assert.ErrorContains(t, err, says)
	}
}

func FuzzHiSLIP(f *testing.F) {
	f.Add(linktest.Hex(synchronized, "4853 07 00 ffffff00 0000000000000002 310a"), linktest.Hex(asyncOpening))
	f.Fuzz(func(t *testing.T, sync, async []byte) {
		l, err := play(t, linktest.NewConn(sync), linktest.NewConn(async))
		if err != nil {
			return
		}
		require.NoError(t, l.Send("A?", true))
		got, _ := linktest.ReadToEnd(l)
		assert.Less(t, len(got), len(sync))
		_ = l.Clear()
	})
}
