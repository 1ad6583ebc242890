package prologix

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/scpi/internal/linktest"
	"psdbench/scpi/internal/socket"
)

func TestWhatTheAdapterIsTold(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close() //nolint:errcheck // a test's listener
	tcp, err := socket.Open(t.Context(), listener.Addr().String(), "\n")
	require.NoError(t, err)
	adapter, err := listener.Accept()
	require.NoError(t, err)
	defer adapter.Close() //nolint:errcheck // a test's connection

	l, err := Open(t.Context(), tcp, 7, 20*time.Millisecond)
	require.NoError(t, err)
	require.NoError(t, l.Clear())
	require.NoError(t, l.Send("++addr 1E+3", false))
	require.NoError(t, l.Send("*OPC?", true))
	received := make(chan string)
	go func() {
		got, _ := linktest.ReadToEnd(l)
		received <- got
	}()
	lines := bufio.NewScanner(adapter)
	for _, want := range []string{
		"++mode 1", "++auto 0", "++eoi 1", "++eos 3", "++eot_enable 0", "++read_tmo_ms 20", "++addr 7",
		"++clr", "\x1b+\x1b+addr 1E\x1b+3", "*OPC?",
		"++read eoi", "++read eoi", "++read eoi", // the sweep outlasts two of the adapter's timeouts
	} {
		require.True(t, lines.Scan())
		assert.Equal(t, want, lines.Text())
	}
	fmt.Fprint(adapter, "1\n")
	require.NoError(t, adapter.(*net.TCPConn).CloseWrite())
	assert.Equal(t, "1\n", <-received)

	require.NoError(t, l.SetDeadline(time.Now()))
	_, _, err = l.Receive(make([]byte, 1))
	require.ErrorIs(t, err, os.ErrDeadlineExceeded)
	require.NoError(t, l.Close())
}
