package live

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"psdbench/internal/textfile"
)

const (
	clientHeader = "Psdbench-Client"
	maxLineText  = 256 << 10
	maxCommand   = 4 << 10
	// heartbeat is the longest that the event stream stays silent, so that a page can tell when the server is gone.
	heartbeat = time.Second
	// eventTime is allowed for writing one event, and transferTime for an upload or a download.
	eventTime    = 10 * time.Second
	transferTime = 5 * time.Minute
)

// allow replaces the server's usual deadlines for one request.
func allow(w http.ResponseWriter, d time.Duration) {
	control := http.NewResponseController(w)
	// These fail only on a closed connection, which the next read or write reports.
	_, _ = control.SetReadDeadline(time.Now().Add(d)), control.SetWriteDeadline(time.Now().Add(d))
}

func reply[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // A browser that has left needs no answer.
}

// readBody answers the request itself if the body is too large or breaks off.
func readBody(w http.ResponseWriter, r *http.Request, limit int64) ([]byte, bool) {
	var data []byte
	var err error
	if r.ContentLength <= limit {
		data, err = io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	}
	switch {
	case r.ContentLength > limit || errors.As(err, new(*http.MaxBytesError)):
		http.Error(w, fmt.Sprintf("That is over the limit of %d KiB.", limit>>10), http.StatusRequestEntityTooLarge)
	case err != nil:
		http.Error(w, "The request broke off.", http.StatusBadRequest)
	default:
		return data, true
	}
	return nil, false
}

// events streams the state as server-sent events. While the stream is open, its reader is a client.
func (s *server) events(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	if r.Method == http.MethodHead {
		return
	}
	c := s.board.join()
	if c == nil {
		http.Error(w, "Too many pages are open.", http.StatusServiceUnavailable)
		return
	}
	defer s.board.leave(c)
	control := http.NewResponseController(w)
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	for {
		select {
		case <-c.news:
		case <-beat.C:
		case <-r.Context().Done():
			return
		}
		data, err := json.Marshal(s.board.messageFor(c))
		if err != nil || control.SetWriteDeadline(time.Now().Add(eventTime)) != nil {
			return
		}
		if _, err := fmt.Fprintf(w, "data: %s\n\n", data); err != nil || control.Flush() != nil {
			return
		}
	}
}

func (s *server) frame(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(s.board.latestFrame()) // A browser that has left needs no answer.
}

func (s *server) here(w http.ResponseWriter, r *http.Request) {
	s.board.hear(r.Header.Get(clientHeader))
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) driverOnly(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if !s.board.hear(r.Header.Get(clientHeader)) {
			http.Error(w, "Another page is driving the bench.", http.StatusConflict)
			return
		}
		next(w, r)
	}
}

func (s *server) release(w http.ResponseWriter, r *http.Request) {
	s.board.release(r.Header.Get(clientHeader))
	w.WriteHeader(http.StatusNoContent)
}

// setView changes the fields that the body names, and keeps the others.
func (s *server) setView(w http.ResponseWriter, r *http.Request) {
	body, ok := readBody(w, r, maxCommand)
	if !ok {
		return
	}
	err := s.screen.changeView(func(v *view) error {
		decoder := json.NewDecoder(bytes.NewReader(body))
		decoder.DisallowUnknownFields()
		return decoder.Decode(v)
	})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) restart(w http.ResponseWriter, _ *http.Request) {
	s.screen.blank()
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) transmit(w http.ResponseWriter, _ *http.Request) {
	s.screen.transmit()
	w.WriteHeader(http.StatusNoContent)
}

func (s *server) line(w http.ResponseWriter, _ *http.Request) { reply(w, s.screen.lineText()) }

// edited is the answer to an edit. A mistake in the text is an everyday outcome, so it is not an HTTP error.
type edited struct {
	Problem string `json:"problem,omitempty"`
	// Row is where the problem lies, counted from one, or zero.
	Row      int      `json:"row,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

func (s *server) setLine(w http.ResponseWriter, r *http.Request) {
	text, ok := readBody(w, r, maxLineText)
	if !ok {
		return
	}
	line, err := s.screen.edit(string(text))
	if err == nil {
		reply(w, edited{Warnings: line.Warnings})
		return
	}
	answer := edited{Problem: err.Error()}
	if at, ok := errors.AsType[*textfile.Error](err); ok && at.File == editedName {
		answer.Problem, answer.Row = at.Err.Error(), at.Line
	}
	reply(w, answer)
}
