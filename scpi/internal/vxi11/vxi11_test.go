package vxi11

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/wire"
	"psdbench/scpi/internal/link"
	"psdbench/scpi/internal/linktest"
)

// The bytes in this file are laid out from RFC 5531 and the RPC definition of VXI-11.

func record(body string) string { return fmt.Sprintf("%08x %s ", 1<<31|len(linktest.Hex(body)), body) }

func call(xid, procedure int, arguments string) string {
	return record(fmt.Sprintf("%08x 00000000 00000002 000607af 00000001 %08x 00000000 00000000 00000000 00000000 %s", xid, procedure, arguments))
}

func reply(xid int, results string) string {
	return record(fmt.Sprintf("%08x 00000001 00000000 00000000 00000000 00000000 %s", xid, results))
}

// linked is the reply to create_link: link 7, with the given max_recv_size.
func linked(size string) string { return reply(1, "00000000 00000007 00000000"+size) }

func play(t testing.TB, script ...string) (*Link, *linktest.Conn) {
	conn := linktest.NewConn(linktest.Hex(script...))
	l, err := open(t.Context(), conn, "inst0")
	require.NoError(t, err)
	return l, conn
}

func TestAWholeSessionByteForByte(t *testing.T) {
	l, conn := play(t, linked("00000004"),
		reply(2, "00000000 00000003"), // it takes only three of four bytes
		reply(3, "00000000 00000003"),
		reply(4, "0000000f 00000000 00000000"), // its own timeout is shorter than ours
		reply(5, "00000000 00000001 00000005 41424344 45000000"),
		// In two fragments, with a verifier, and with END and "count reached" both set.
		"0000000e 00000006 00000001 00000000 0000", record("0001 00000004 aabbccdd 00000000 00000000 00000005 00000002 460a0000"),
		reply(7, "00000000"), reply(8, "00000000"))
	require.NoError(t, l.Send("*IDN?", true))
	got, err := linktest.ReadToEnd(l)
	require.NoError(t, err)
	assert.Equal(t, "ABCDEF\n", got)
	require.NoError(t, l.Clear())
	require.NoError(t, l.Close())
	require.NoError(t, l.Close())

	const read = "00000007 00004000 7fffffff 00000000 00000000 00000000"
	assert.Equal(t, linktest.Hex(
		call(1, 10, "00000000 00000000 00000000 00000005 696e7374 30000000"),
		call(2, 11, "00000007 7fffffff 00000000 00000000 00000004 2a49444e"),
		call(3, 11, "00000007 7fffffff 00000000 00000008 00000003 4e3f0a00"),
		call(4, 12, read), call(5, 12, read), call(6, 12, read),
		call(7, 15, "00000007 00000000 00000000 7fffffff"),
		call(8, 23, "00000007"),
	), conn.Sent.Bytes())
}

func TestAnAnnouncedSizeIsCapped(t *testing.T) {
	l, _ := play(t, linked("ffffffff"))
	assert.Equal(t, 1<<20, l.writeSize)
}

func TestBadReplies(t *testing.T) {
	for says, script := range map[string]string{
		"not the reply to RPC call 2": reply(9, "00000000 00000004 00000000"),
		"too short":                   reply(2, "00000000 00000004 00000008 41424344"),
		"returned 4294967295":         reply(2, "00000000 00000004 ffffffff"),
		"right port":                  "48545450 2f312e31",
		"denied":                      record("00000002 00000001 00000001 00000000"),
		"status 3":                    record("00000002 00000001 00000000 00000000 00000000 00000003"),
	} {
		l, _ := play(t, linked("00000400"), script)
		_, err := linktest.ReadToEnd(l)
		assert.ErrorIs(t, err, link.ErrProtocol, says)
		assert.ErrorContains(t, err, says)
	}
	l, _ := play(t, linked("00000400"), reply(2, "0000000b 00000000"))
	assert.ErrorContains(t, l.Send("*RST", false), "locked by another program")
}

func TestPortmapperByteForByte(t *testing.T) {
	conn := linktest.NewConn(linktest.Hex(reply(1, "00000400")))
	port, err := lookUpPort(conn)
	require.NoError(t, err)
	assert.Equal(t, 1024, port)
	assert.Equal(t, linktest.Hex("80000038 00000001 00000000 00000002 000186a0 00000002 00000003",
		"00000000 00000000 00000000 00000000 000607af 00000001 00000006 00000000"), conn.Sent.Bytes())

	_, err = lookUpPort(linktest.NewConn(linktest.Hex(reply(1, "00000000"))))
	assert.ErrorContains(t, err, "no VXI-11 server")
}

func TestResolve(t *testing.T) {
	server, err := wire.Serve(wire.Config{Transport: wire.VXI11}, nil)
	require.NoError(t, err)
	defer server.Close() //nolint:errcheck // it cannot fail
	var port int
	_, err = fmt.Sscanf(server.Address(), "TCPIP::127.0.0.1,%d::", &port)
	require.NoError(t, err)
	address := fmt.Sprint("127.0.0.1:", port)
	got, err := Resolve(t.Context(), address)
	require.NoError(t, err)
	assert.Equal(t, address, got)
}

func FuzzXDR(f *testing.F) {
	f.Add(linktest.Hex(linked("00000400"), reply(2, "00000000 00000003"), reply(3, "00000000 00000004 00000002 310a0000")))
	f.Fuzz(func(t *testing.T, script []byte) {
		_, _ = lookUpPort(linktest.NewConn(script))
		l, err := open(t.Context(), linktest.NewConn(script), "inst0")
		if err != nil || l.Send("Q?", true) != nil {
			return
		}
		got, _ := linktest.ReadToEnd(l)
		assert.Less(t, len(got), len(script))
		assert.NoError(t, l.Close())
	})
}
