// Package serialport is the serial transport. It keeps the traps of tarm/serial in one place:
// a read that times out looks like a hang-up, timeouts stop at 25.5 s, Close does not wake a
// blocked call, and the port is not opened exclusively.
package serialport

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/tarm/serial"
)

// tick is the port's own read timeout, the shortest that termios allows. Deadlines do not
// depend on it: a goroutine reads all the time, and callers wait on a channel.
const tick = 100 * time.Millisecond

// Link is an open serial port. It is a link.Stream.
type Link struct {
	port       *serial.Port
	lock       io.Closer
	terminator string

	chunks  chan []byte // closed after readErr is set
	readErr error
	rest    []byte
	// idle holds a token unless a write is under way, which may outlast the Send that began it.
	idle chan struct{}

	mu       sync.Mutex
	deadline time.Time
	moved    chan struct{}

	closed    chan struct{}
	closeOnce sync.Once
}

// Open opens a port. Framing is like "8N1", and the terminator ends each message.
func Open(name string, baud int, framing, terminator string) (*Link, error) {
	lock, err := claim(name)
	if err != nil {
		return nil, advise(name, err)
	}
	port, err := serial.OpenPort(&serial.Config{
		Name: name, Baud: baud, ReadTimeout: tick,
		Size: framing[0] - '0', Parity: serial.Parity(framing[1]), StopBits: serial.StopBits(framing[2] - '0'),
	})
	if err != nil {
		return nil, errors.Join(advise(name, err), lock.Close())
	}
	_ = port.Flush() // bytes that survive are discarded as unasked
	l := &Link{
		port: port, lock: lock, terminator: terminator,
		chunks: make(chan []byte, 16), idle: make(chan struct{}, 1),
		moved: make(chan struct{}, 1), closed: make(chan struct{}),
	}
	l.idle <- struct{}{}
	go l.pump()
	return l, nil
}

func advise(name string, err error) error {
	switch {
	case isBusy(err):
		return fmt.Errorf("serial port %s is busy: close the other program that is using it", name)
	case errors.Is(err, os.ErrNotExist):
		return fmt.Errorf("there is no serial port %s: check its name, and that the adapter is plugged in", name)
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("no permission to use %s: join the group that owns it (often dialout), and log in again", name)
	default:
		return fmt.Errorf("cannot use %s as a serial port: %w", name, err)
	}
}

// pump reads until the link is closed or the port goes away. An empty read that took about a
// tick is a timeout; a run of empty reads that took no time is a hang-up.
func (l *Link) pump() {
	defer close(l.chunks)
	buf := make([]byte, 4096)
	for instant := 0; instant < 10; {
		began := time.Now()
		n, err := l.port.Read(buf)
		select {
		case <-l.closed:
			l.readErr = os.ErrClosed
			return
		default:
		}
		switch {
		case n > 0:
			instant = 0
			select {
			case l.chunks <- bytes.Clone(buf[:n]):
			case <-l.closed:
			}
		case err != nil && !errors.Is(err, io.EOF):
			l.readErr = err
			return
		case time.Since(began) < tick/4:
			instant++
		default:
			instant = 0
		}
	}
	l.readErr = io.EOF
}

// await waits for a value until the deadline, which may move meanwhile, or until Close.
func await[T any](l *Link, values <-chan T) (value T, open bool, err error) {
	for {
		l.mu.Lock()
		deadline := l.deadline
		l.mu.Unlock()
		var expired <-chan time.Time
		if !deadline.IsZero() {
			left := time.Until(deadline)
			if left <= 0 {
				return value, false, os.ErrDeadlineExceeded
			}
			expired = time.After(left)
		}
		select {
		case value, open = <-values:
			return value, open, nil
		case <-l.closed:
			return value, false, os.ErrClosed
		case <-expired:
		case <-l.moved:
		}
	}
}

// Send writes a message and its terminator.
func (l *Link) Send(message string, _ bool) error {
	if _, _, err := await(l, l.idle); err != nil {
		return err
	}
	written := make(chan error, 1)
	go func() {
		_, err := l.port.Write([]byte(message + l.terminator))
		l.idle <- struct{}{}
		written <- err
	}()
	writeErr, _, err := await(l, written)
	return errors.Join(err, writeErr)
}

// Receive reads what comes next. A serial line has no END mark.
func (l *Link) Receive(p []byte) (n int, end bool, err error) {
	if len(l.rest) == 0 {
		var open bool
		if l.rest, open, err = await(l, l.chunks); err != nil {
			return 0, false, err
		} else if !open {
			return 0, false, l.readErr
		}
	}
	n = copy(p, l.rest)
	l.rest = l.rest[n:]
	return n, false, nil
}

// Poll returns the bytes that have already arrived.
func (l *Link) Poll(p []byte) (int, error) {
	if len(l.rest) == 0 {
		select {
		case chunk, open := <-l.chunks:
			if !open {
				return 0, l.readErr
			}
			l.rest = chunk
		default:
		}
	}
	n := copy(p, l.rest)
	l.rest = l.rest[n:]
	return n, nil
}

// SetDeadline sets the time at which Send and Receive give up.
func (l *Link) SetDeadline(t time.Time) error {
	l.mu.Lock()
	l.deadline = t
	l.mu.Unlock()
	select {
	case l.moved <- struct{}{}:
	default:
	}
	return nil
}

// Close wakes a blocked call at once. It then waits for the last read to end, which would
// otherwise steal bytes from the port's next user.
func (l *Link) Close() (err error) {
	l.closeOnce.Do(func() {
		close(l.closed)
		for open := true; open; {
			_, open = <-l.chunks
		}
		if len(l.idle) == 0 {
			// Closing the port waits for a write, and one that is stuck may never end.
			_ = l.port.Flush()
			go l.port.Close() //nolint:errcheck // its Send has already failed
		} else {
			err = l.port.Close()
		}
		err = errors.Join(err, l.lock.Close())
	})
	return err
}
