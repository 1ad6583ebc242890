// Package link is the small interface between a SCPI session and its transports.
package link

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// ErrProtocol marks bytes that break the rules of a transport or of IEEE 488.2.
var ErrProtocol = errors.New("protocol error")

// Protocolf returns an error that wraps ErrProtocol.
func Protocolf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrProtocol, fmt.Sprintf(format, args...))
}

// Link carries messages to one instrument and its replies back. Send and Receive serve one
// goroutine; SetDeadline and Close may come from any other, and wake them.
type Link interface {
	// Send sends one message, which has no terminator yet. Query says that a reply will be read.
	Send(message string, query bool) error
	// Receive waits for reply bytes. End says that the transport marked the end of the reply.
	// Past the deadline, the error wraps os.ErrDeadlineExceeded.
	Receive(p []byte) (n int, end bool, err error)
	SetDeadline(time.Time) error
	Close() error
}

// Stream is a Link with no END mark, on which bytes can arrive unasked. After a timeout it
// can be read again.
type Stream interface {
	Link
	// Poll returns the bytes that have already arrived, and does not wait.
	Poll(p []byte) (int, error)
}

// Clearer is a Link with a device clear, which empties the instrument's input and output
// queues and cancels a pending *OPC? (IEEE 488.2, 5.8).
type Clearer interface {
	Clear() error
}

// Interrupt wakes whatever is blocked on a link.
func Interrupt(l interface{ SetDeadline(time.Time) error }) {
	_ = l.SetDeadline(time.Unix(1, 0)) // fails only on a closed link, on which nothing blocks
}

// Handshake runs the opening exchange of a link under ctx, and closes the link if it fails.
func Handshake(ctx context.Context, l Link, protocol string, exchange func() error) error {
	stop := context.AfterFunc(ctx, func() { Interrupt(l) })
	err := exchange()
	if !stop() {
		err = fmt.Errorf("the port is open, but the %s handshake timed out: check that it is the right port for %[1]s", protocol)
	} else if err != nil {
		err = fmt.Errorf("%s: %w", protocol, err)
	}
	if err != nil {
		_ = l.Close() // the first error says more
	}
	return err
}
