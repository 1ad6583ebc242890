package wire

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"sync"
	"sync/atomic"
)

// The message types of HiSLIP (IVI-6.1). A response's type follows its request's, except as listed.
const (
	hsInitialize         = 0
	hsFatalError         = 2
	hsError              = 3
	hsAsyncLock          = 4
	hsData               = 6
	hsDataEnd            = 7
	hsClearComplete      = 8
	hsAsyncRemoteLocal   = 10
	hsTrigger            = 12
	hsAsyncMaximumSize   = 15
	hsAsyncInitialize    = 17
	hsAsyncClear         = 19
	hsAsyncStatusQuery   = 21
	hsAsyncClearResponse = 23
	hsAsyncLockInfo      = 24

	hsHeaderSize = 16
)

type hislipMessage struct {
	kind, control byte
	parameter     uint32
	payload       []byte
}

var errBadHiSLIP = errors.New("poorly formed message header")

func readHiSLIP(r io.Reader) (hislipMessage, error) {
	var h [hsHeaderSize]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return hislipMessage{}, err
	}
	length := binary.BigEndian.Uint64(h[8:])
	if string(h[:2]) != "HS" || length > maxMessage {
		return hislipMessage{}, errBadHiSLIP
	}
	m := hislipMessage{h[2], h[3], binary.BigEndian.Uint32(h[4:]), make([]byte, length)}
	_, err := io.ReadFull(r, m.payload)
	return m, err
}

// send writes the message in one piece. The reading side sees a client that has gone.
func (m hislipMessage) send(w io.Writer) {
	b := append(make([]byte, 0, hsHeaderSize+len(m.payload)), 'H', 'S', m.kind, m.control)
	b = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(b, m.parameter), uint64(len(m.payload)))
	_, _ = w.Write(append(b, m.payload...))
}

// hislipServer serves sessions in synchronized mode.
type hislipServer struct {
	*Server
	mu       sync.Mutex
	sessions map[uint16]*hislipSession
	lastID   uint16
}

type hislipSession struct {
	worker *worker
	// pieceSize is the largest payload that the client takes.
	pieceSize atomic.Int64
	// clearing is set between the two halves of a device clear, when data is ignored.
	clearing atomic.Bool
}

// serve reads a connection's first message, which says which of a session's channels it is.
func (h *hislipServer) serve(conn io.ReadWriteCloser) {
	const badHeader, badSequence = 1, 3
	r := bufio.NewReader(conn)
	m, err := readHiSLIP(r)
	h.mu.Lock()
	session := h.sessions[uint16(m.parameter)]
	h.mu.Unlock()
	switch {
	case err != nil:
	case m.kind == hsInitialize && (len(m.payload) == 0 || strings.EqualFold(string(m.payload), "hislip0")):
		err = h.serveSync(conn, r)
	case m.kind == hsInitialize:
		hislipMessage{kind: hsFatalError, control: badSequence, payload: []byte("no such sub-address")}.send(conn)
	case m.kind == hsAsyncInitialize && session != nil:
		err = session.serveAsync(conn, r)
	default:
		hislipMessage{kind: hsFatalError, control: badSequence, payload: []byte("invalid initialization sequence")}.send(conn)
	}
	if errors.Is(err, errBadHiSLIP) {
		hislipMessage{kind: hsFatalError, control: badHeader, payload: []byte(err.Error())}.send(conn)
	}
}

func (h *hislipServer) serveSync(conn io.WriteCloser, r io.Reader) error {
	session := &hislipSession{worker: h.newWorker()}
	session.pieceSize.Store(maxMessage)
	h.mu.Lock()
	h.lastID++
	id := h.lastID
	h.sessions[id] = session
	h.mu.Unlock()
	defer func() {
		h.mu.Lock()
		delete(h.sessions, id)
		h.mu.Unlock()
		session.worker.stop()
	}()
	const version = 0x0100
	hislipMessage{kind: hsInitialize + 1, parameter: version<<16 | uint32(id)}.send(conn)
	for input := []byte(nil); len(input) <= maxMessage; {
		m, err := readHiSLIP(r)
		switch {
		case err != nil:
			return err
		case m.kind == hsClearComplete:
			session.worker.clear()
			session.clearing.Store(false)
			input = nil
			hislipMessage{kind: hsClearComplete + 1}.send(conn)
		case m.kind == hsTrigger, session.clearing.Load():
		case m.kind == hsData:
			input = append(input, m.payload...)
		case m.kind == hsDataEnd:
			for _, message := range splitMessages(append(input, m.payload...)) {
				session.worker.submit(func(ctx context.Context) { session.reply(conn, m.parameter, h.respond(ctx, message)) })
			}
			input = nil
		default:
			unrecognised.send(conn)
		}
	}
	return errBadHiSLIP
}

var unrecognised = hislipMessage{kind: hsError, control: 1, payload: []byte("unrecognized message type")}

// reply sends responses, tagged with the id of the message that they answer.
func (s *hislipSession) reply(conn io.WriteCloser, id uint32, responses []response) {
	for _, r := range responses {
		m := hislipMessage{kind: hsData, parameter: id}
		if r.late {
			m.parameter -= 2
		}
		for i, p := range r.pieces {
			if p.pause > 0 {
				s.worker.server.sleep(p.pause)
			}
			for more := true; more; {
				size := min(len(p.data), int(s.pieceSize.Load()))
				m.payload, p.data = p.data[:size], p.data[size:]
				if more = len(p.data) > 0; !more && i == len(r.pieces)-1 && !r.hangUp {
					m.kind = hsDataEnd
				}
				m.send(conn)
			}
		}
		if r.hangUp {
			_ = conn.Close() // the fault is the hang-up itself
			s.worker.abort()
		}
	}
}

func (s *hislipSession) serveAsync(conn io.Writer, r io.Reader) error {
	const vendor = 'x'<<8 | 'x'
	hislipMessage{kind: hsAsyncInitialize + 1, parameter: vendor}.send(conn)
	for {
		m, err := readHiSLIP(r)
		if err != nil {
			return err
		}
		answer := hislipMessage{kind: m.kind + 1}
		switch {
		case m.kind == hsAsyncMaximumSize && len(m.payload) == 8:
			s.pieceSize.Store(int64(min(max(binary.BigEndian.Uint64(m.payload), hsHeaderSize+1), maxMessage)) - hsHeaderSize)
			answer.payload = binary.BigEndian.AppendUint64(nil, maxMessage)
		case m.kind == hsAsyncClear:
			s.clearing.Store(true)
			s.worker.abort()
			answer.kind = hsAsyncClearResponse
		case m.kind == hsAsyncLock:
			answer.control = 3 // an error: this server has no locks
		case m.kind == hsAsyncStatusQuery, m.kind == hsAsyncRemoteLocal, m.kind == hsAsyncLockInfo:
		default:
			answer = unrecognised
		}
		answer.send(conn)
	}
}
