package scpi_test

import (
	"bufio"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// pause, inside the text that a scripted peer sends, parts two TCP segments.
const pause = "<pause>"

// scripted starts a peer that owes nothing to package wire. It serves one client at a time,
// sends the greeting, and then sends whatever answer returns for each line.
func scripted(t testing.TB, greeting string, answer func(message string) string) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var serving sync.WaitGroup
	t.Cleanup(func() { _ = listener.Close(); serving.Wait() })
	serving.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			say(conn, greeting)
			for lines := bufio.NewScanner(conn); lines.Scan(); {
				say(conn, answer(lines.Text()))
			}
			_ = conn.Close()
		}
	})
	return listener.Addr().String()
}

func say(w io.Writer, text string) {
	for i, part := range strings.Split(text, pause) {
		if i > 0 {
			time.Sleep(60 * time.Millisecond)
		}
		_, _ = io.WriteString(w, part)
	}
}

// answering starts a peer that answers "Q?" with fixed bytes, and knows "SAY?" and "*IDN?".
func answering(t testing.TB, reply string) string {
	return scripted(t, "", func(message string) string {
		if message == "Q?" || message == "Q?;Q?" {
			return reply
		}
		return basics(message)
	})
}

func basics(message string) string {
	if text, found := strings.CutPrefix(message, "SAY? "); found {
		return text + "\n"
	} else if message == "*IDN?" {
		return identity + "\n"
	}
	return ""
}
