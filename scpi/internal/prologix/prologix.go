// Package prologix reaches a GPIB instrument through a Prologix adapter, which takes lines that
// start with "++" as its own commands and passes every other line to the bus.
package prologix

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"psdbench/scpi/internal/link"
)

// ReadTimeout is the longest silence that the adapter can be told to wait through.
const ReadTimeout = 3 * time.Second

const readCommand = "++read eoi"

// escaper protects the characters that the adapter would otherwise remove.
var escaper = strings.NewReplacer("\r", "\x1b\r", "\n", "\x1b\n", "\x1b", "\x1b\x1b", "+", "\x1b+")

// Link is one instrument behind an adapter. It is a link.Stream, as EOI does not reach the host.
type Link struct {
	link.Stream
	// patience is a little more than the adapter's read timeout.
	patience time.Duration

	mu       sync.Mutex
	deadline time.Time
}

// Open sets up the adapter, whose lines end with a line feed, as the controller of one GPIB
// address. It closes the adapter if that fails.
func Open(ctx context.Context, adapter link.Stream, address int, readTimeout time.Duration) (*Link, error) {
	l := &Link{Stream: adapter, patience: readTimeout + readTimeout/10}
	setup := strings.Join([]string{
		"++mode 1",       // be the controller
		"++auto 0",       // read only when told to
		"++eoi 1",        // end messages with EOI
		"++eos 3",        // and with nothing else
		"++eot_enable 0", // add nothing to replies
		fmt.Sprint("++read_tmo_ms ", readTimeout.Milliseconds()),
		fmt.Sprint("++addr ", address),
	}, "\n")
	if err := link.Handshake(ctx, l, "Prologix", func() error { return adapter.Send(setup, false) }); err != nil {
		return nil, err
	}
	return l, nil
}

// Send passes a message to the instrument, and for a query tells the adapter to read.
func (l *Link) Send(message string, query bool) error {
	message = escaper.Replace(message)
	if query {
		message += "\n" + readCommand
	}
	return l.Stream.Send(message, query)
}

// Receive reads the reply. Each time that the adapter has given up, it is told to read again,
// so a sweep may take longer than the adapter's timeout.
func (l *Link) Receive(p []byte) (n int, end bool, err error) {
	for {
		l.limit(time.Now().Add(l.patience))
		n, end, err = l.Stream.Receive(p)
		if expired := l.limit(time.Time{}); expired || !errors.Is(err, os.ErrDeadlineExceeded) {
			return n, end, err
		}
		if err := l.Stream.Send(readCommand, true); err != nil {
			return 0, false, err
		}
	}
}

// limit gives the adapter's link the earlier of t and the caller's deadline, where zero is
// never, and says whether the caller's has passed.
func (l *Link) limit(t time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if t.IsZero() || !l.deadline.IsZero() && l.deadline.Before(t) {
		t = l.deadline
	}
	_ = l.Stream.SetDeadline(t) // a closed link shows in the next read or write
	return !l.deadline.IsZero() && !time.Now().Before(l.deadline)
}

// SetDeadline sets the time at which Send and Receive give up.
func (l *Link) SetDeadline(t time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.deadline = t
	return l.Stream.SetDeadline(t)
}

// Clear sends Selected Device Clear.
func (l *Link) Clear() error { return l.Stream.Send("++clr", false) }
