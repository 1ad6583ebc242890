// Package hislip is a client of HiSLIP 1.0 (IVI-6.1).
package hislip

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"psdbench/scpi/internal/link"
	"psdbench/scpi/internal/socket"
)

const (
	firstID = 0xFFFFFF00
	// anyID marks data that belongs to no message in particular.
	anyID = 0xFFFFFFFF
	// largestMessage is what we announce, and the most that we send in one piece.
	largestMessage = 1 << 20
)

// Link is a HiSLIP session. It is a link.Link and a link.Clearer.
type Link struct {
	sync, async *channel
	// mu guards async and deadline while the session opens.
	mu       sync.Mutex
	deadline time.Time

	overlapped bool
	pieceSize  int
	nextID     uint32
	// delivered says that a whole reply has been read since the last message (RMT-delivered).
	delivered bool
	// unread counts the payload left in the current piece of a reply, and end says that it is the last.
	unread uint64
	end    bool
}

// Open opens both channels to a sub-address, such as "hislip0", at host:port.
func Open(ctx context.Context, address, subAddress string) (*Link, error) {
	return open(ctx, func() (net.Conn, error) { return socket.Dial(ctx, address) }, subAddress)
}

func open(ctx context.Context, dial func() (net.Conn, error), subAddress string) (*Link, error) {
	conn, err := dial()
	if err != nil {
		return nil, err
	}
	l := &Link{sync: &channel{Conn: conn, r: bufio.NewReader(conn)}, nextID: firstID}
	if err := link.Handshake(ctx, l, "HiSLIP", func() error { return l.initialize(dial, subAddress) }); err != nil {
		return nil, err
	}
	return l, nil
}

func (l *Link) initialize(dial func() (net.Conn, error), subAddress string) error {
	const version, vendor = 0x0100, 'x'<<8 | 'x' // we have no registered vendor code
	reply, err := l.sync.exchange(header{kind: initialize, parameter: version<<16 | vendor}, []byte(subAddress), initializeResponse)
	if err != nil {
		return err
	}
	l.overlapped = reply.control&1 != 0
	conn, err := dial()
	if err != nil {
		return err
	}
	l.mu.Lock()
	l.async = &channel{Conn: conn, r: bufio.NewReader(conn)}
	err = conn.SetDeadline(l.deadline)
	l.mu.Unlock()
	if err != nil {
		return err
	}
	if _, err = l.async.exchange(header{kind: asyncInitialize, parameter: reply.parameter & 0xFFFF}, nil, asyncInitializeResponse); err != nil {
		return err
	}
	size := binary.BigEndian.AppendUint64(nil, largestMessage)
	if reply, err = l.async.exchange(header{kind: asyncMaximumSize}, size, asyncMaximumSizeResponse); err != nil {
		return err
	}
	if reply.length != 8 {
		return link.Protocolf("the maximum message size has %d bytes, not 8", reply.length)
	}
	if _, err = io.ReadFull(l.async.r, size); err != nil {
		return err
	}
	l.pieceSize = int(min(max(binary.BigEndian.Uint64(size), headerSize+1), largestMessage)) - headerSize
	return nil
}

// Send writes a message in pieces that the instrument can take.
func (l *Link) Send(message string, _ bool) error {
	for rest := []byte(message + "\n"); len(rest) > 0; {
		h, size := header{kind: dataEnd, parameter: l.nextID}, len(rest)
		if size > l.pieceSize {
			h.kind, size = data, l.pieceSize
		}
		if l.delivered {
			h.control, l.delivered = 1, false
		}
		if err := l.sync.write(h, rest[:size]); err != nil {
			return err
		}
		rest = rest[size:]
		l.nextID += 2
	}
	return nil
}

// Receive reads the reply. In synchronized mode it drops the replies to earlier messages.
func (l *Link) Receive(p []byte) (n int, end bool, err error) {
	for l.unread == 0 && !l.end {
		h, err := l.sync.next()
		if err != nil {
			return 0, false, err
		}
		if (h.kind == data || h.kind == dataEnd) && (l.overlapped || h.parameter == l.nextID-2 || h.parameter == anyID) {
			l.unread, l.end = h.length, h.kind == dataEnd
		} else if err := l.sync.skip(h.length); err != nil {
			return 0, false, err
		}
	}
	if l.unread > 0 {
		n, err = l.sync.r.Read(p[:min(uint64(len(p)), l.unread)])
		l.unread -= uint64(n)
	}
	if end = l.end && l.unread == 0; end {
		l.end, l.delivered = false, true
	}
	return n, end, err
}

// Clear makes the device clear transaction, which also restarts the message ids.
func (l *Link) Clear() error {
	reply, err := l.async.exchange(header{kind: asyncDeviceClear}, nil, asyncDeviceClearAcknowledge)
	if err != nil {
		return err
	}
	if err := l.sync.skip(l.unread); err != nil {
		return err
	}
	if reply, err = l.sync.exchange(header{kind: deviceClearComplete, control: reply.control & 1}, nil, deviceClearAcknowledge); err != nil {
		return err
	}
	l.overlapped, l.nextID, l.delivered, l.unread, l.end = reply.control&1 != 0, firstID, false, 0, false
	return nil
}

// SetDeadline sets the time at which calls give up.
func (l *Link) SetDeadline(t time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.deadline = t
	if l.async == nil {
		return l.sync.SetDeadline(t)
	}
	return errors.Join(l.sync.SetDeadline(t), l.async.SetDeadline(t))
}

// Close ends the session. Closing again does nothing.
func (l *Link) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.async == nil {
		return socket.Close(l.sync)
	}
	return errors.Join(socket.Close(l.sync), socket.Close(l.async))
}
