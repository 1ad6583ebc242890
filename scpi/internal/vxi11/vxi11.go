// Package vxi11 is a client of the VXI-11 core channel.
package vxi11

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"psdbench/scpi/internal/link"
	"psdbench/scpi/internal/socket"
)

const (
	coreProgram = 0x0607AF
	coreVersion = 1

	createLink  = 10
	deviceWrite = 11
	deviceRead  = 12
	deviceClear = 15
	destroyLink = 23

	flagEnd    = 8
	reasonEnd  = 4
	errTimeout = 15

	// largestTransfer caps one call's data, whatever size the instrument announces.
	largestTransfer = 1 << 20
)

var errorNames = map[uint32]string{
	1: "syntax error", 3: "device not accessible; check the device name", 4: "invalid link", 5: "parameter error",
	6: "channel not established", 8: "operation not supported", 9: "out of resources; too many links are open",
	11: "locked by another program", 12: "no lock held", 17: "I/O error", 21: "invalid address; check the device name", 23: "aborted",
}

// Link is a link to one device. It is a link.Link and a link.Clearer.
type Link struct {
	conn     net.Conn
	deadline atomic.Int64 // in Unix nanoseconds, or zero

	// mu is held during a call.
	mu        sync.Mutex
	rpc       *rpcClient
	created   bool
	id        uint32
	writeSize int
	// unread counts the data left in the reply to the last read, and end says that END came with it.
	unread int
	end    bool

	closeOnce sync.Once
}

// Resolve asks the portmapper at host:port for the address of the core channel.
func Resolve(ctx context.Context, portmapper string) (string, error) {
	conn, err := socket.Open(ctx, portmapper, "")
	if err != nil {
		return "", fmt.Errorf("VXI-11 portmapper: %w", err)
	}
	var port int
	err = link.Handshake(ctx, conn, "portmapper", func() (err error) {
		port, err = lookUpPort(conn)
		return err
	})
	if err != nil {
		return "", err
	}
	host, _, _ := net.SplitHostPort(portmapper) // it has just been dialled
	return net.JoinHostPort(host, strconv.Itoa(port)), conn.Close()
}

// Open links to a device, such as "inst0", on the core channel at host:port.
func Open(ctx context.Context, address, device string) (*Link, error) {
	conn, err := socket.Dial(ctx, address)
	if err != nil {
		return nil, err
	}
	return open(ctx, conn, device)
}

func open(ctx context.Context, conn net.Conn, device string) (*Link, error) {
	l := &Link{conn: conn, rpc: newRPCClient(conn, coreProgram, coreVersion)}
	err := link.Handshake(ctx, l, "VXI-11", func() error {
		// A client id, no lock, and no wait for one.
		if err := l.call(createLink, []byte(device), 0, 0, 0); err != nil {
			return err
		}
		l.id = l.rpc.word()
		l.rpc.word() // the abort channel's port
		l.writeSize = int(min(cmp.Or(l.rpc.word(), 1024), largestTransfer))
		l.created = true
		return l.rpc.err
	})
	if err != nil {
		return nil, err
	}
	return l, nil
}

// call makes a call and reads the error code that starts every result.
func (l *Link) call(procedure uint32, opaque []byte, words ...uint32) error {
	l.unread, l.end = 0, false
	l.rpc.call(procedure, opaque, words...)
	switch code := l.rpc.word(); {
	case l.rpc.err != nil:
		return l.rpc.err
	case code == 0:
		return nil
	case code == errTimeout:
		return os.ErrDeadlineExceeded
	default:
		return deviceError(code)
	}
}

type deviceError uint32

func (e deviceError) Error() string {
	return fmt.Sprintf("the instrument reports error %d (%s)", uint32(e), cmp.Or(errorNames[uint32(e)], "unknown"))
}

// ioTimeout returns the milliseconds until the deadline, rounded up.
func (l *Link) ioTimeout() uint32 {
	deadline := l.deadline.Load()
	if deadline == 0 {
		return math.MaxInt32
	}
	return uint32(min(max(time.Until(time.Unix(0, deadline)).Milliseconds()+1, 1), math.MaxInt32))
}

// Send writes a message in pieces that the instrument can take, with END on the last.
func (l *Link) Send(message string, _ bool) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for data := []byte(message + "\n"); len(data) > 0; {
		piece, flags := data, uint32(flagEnd)
		if len(data) > l.writeSize {
			piece, flags = data[:l.writeSize], 0
		}
		if err := l.call(deviceWrite, piece, l.id, l.ioTimeout(), 0, flags); err != nil {
			return err
		}
		taken := l.rpc.word()
		if taken == 0 || taken > uint32(len(piece)) {
			l.rpc.fail(link.Protocolf("the instrument took %d of %d bytes", taken, len(piece)))
		}
		if l.rpc.err != nil {
			return l.rpc.err
		}
		data = data[taken:]
	}
	return nil
}

// Receive reads the reply. It sets no termination character, since a block may hold any byte.
func (l *Link) Receive(p []byte) (n int, end bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.unread == 0 && !l.end {
		if err := l.request(); err != nil {
			return 0, false, err
		}
	}
	if l.unread > 0 {
		n = l.rpc.read(p[:min(len(p), l.unread)])
		l.unread -= n
	}
	if end = l.end && l.unread == 0; end {
		l.end = false
	}
	return n, end, l.rpc.err
}

// request calls device_read, and reads the reply up to its data.
func (l *Link) request() error {
	size := max(l.writeSize, 16<<10)
	err := l.call(deviceRead, nil, l.id, uint32(size), l.ioTimeout(), 0, 0, 0)
	if l.rpc.err == nil && errors.Is(err, os.ErrDeadlineExceeded) && l.ioTimeout() > 1 {
		// The instrument has a shorter limit of its own, and the sweep may still be running.
		time.Sleep(time.Millisecond)
		return nil
	} else if err != nil {
		return err
	}
	reason, length := l.rpc.word(), l.rpc.word()
	if length > largestTransfer {
		l.rpc.fail(link.Protocolf("a VXI-11 read of %d bytes returned %d", size, length))
	}
	if l.rpc.err == nil {
		// END decides, even where the reason also says that the requested count was reached.
		l.unread, l.end = int(length), reason&reasonEnd != 0
	}
	return l.rpc.err
}

// Clear sends a device clear. An instrument that has none is left as it is.
func (l *Link) Clear() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	const unsupported = deviceError(8)
	if err := l.call(deviceClear, nil, l.id, 0, 0, l.ioTimeout()); !errors.Is(err, unsupported) {
		return err
	}
	return nil
}

// SetDeadline sets the time at which calls give up, here and in the instrument.
func (l *Link) SetDeadline(t time.Time) error {
	if t.IsZero() {
		l.deadline.Store(0)
	} else {
		l.deadline.Store(t.UnixNano())
	}
	return l.conn.SetDeadline(t)
}

// Close destroys the link if no call is under way, as instruments have only a few, and hangs up.
func (l *Link) Close() (err error) {
	l.closeOnce.Do(func() {
		if l.mu.TryLock() {
			defer l.mu.Unlock()
			if l.created {
				// Hanging up destroys the link too, so a failure here changes nothing.
				giveUp := time.AfterFunc(500*time.Millisecond, func() { link.Interrupt(l) })
				defer giveUp.Stop()
				_ = l.SetDeadline(time.Time{})
				_ = l.call(destroyLink, nil, l.id)
			}
		}
		err = l.conn.Close()
	})
	return err
}
