package wire

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"strings"
	"sync/atomic"
)

const (
	greeting = "Welcome to the simulated instrument.\r\nType a command and press Enter.\r\n"
	prompt   = "SCPI> "
)

// serveStream serves terminated messages on a raw socket or a serial line.
func (s *Server) serveStream(conn io.ReadWriteCloser) {
	w := s.newWorker()
	defer w.stop()
	// A write fails only when the client has gone, which the scanner sees too.
	say := func(text string) { _, _ = io.WriteString(conn, text) }
	if s.faults.strikes(Greeting) {
		say(greeting)
	}
	echo := s.faults.strikes(Echo)
	if echo {
		say(prompt)
	}
	var querying atomic.Bool
	scanner := bufio.NewScanner(conn)
	scanner.Buffer(nil, maxMessage)
	scanner.Split(scanMessages)
	for scanner.Scan() {
		message := strings.TrimSpace(scanner.Text())
		if message == "" {
			continue
		}
		// A serial line has neither hang-up nor device clear, so there a new message interrupts
		// a query that is stuck (IEEE 488.2, 6.3.2.3).
		if s.onTerminal() && querying.Load() {
			if s.sleep(hangUpGrace); querying.Load() {
				w.abort()
			}
		}
		w.submit(func(ctx context.Context) {
			if echo {
				say(message + "\r\n")
				defer say(prompt)
			}
			querying.Store(strings.Contains(message, "?"))
			responses := s.respond(ctx, message)
			querying.Store(false)
			if !s.write(conn, responses) {
				w.abort()
			}
		})
	}
}

func scanMessages(data []byte, _ bool) (advance int, token []byte, err error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 {
		return i + 1, data[:i], nil
	}
	return 0, nil, nil
}

// write sends responses on a transport with no END, and says whether the link is still up.
func (s *Server) write(conn io.WriteCloser, responses []response) bool {
	for _, r := range responses {
		for _, p := range r.pieces {
			if p.pause > 0 {
				s.sleep(p.pause)
			}
			// If the client has gone, the commands that it left behind still run.
			_, _ = conn.Write(p.data)
		}
		if r.hangUp && !s.onTerminal() {
			_ = conn.Close()
			return false
		}
	}
	return true
}
