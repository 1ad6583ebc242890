// Package scpi talks to instruments in SCPI and IEEE 488.2 over raw TCP, serial ports,
// VXI-11, HiSLIP and Prologix GPIB adapters, with no VISA library.
//
// A session guards against the worst fault of instrument control, which is to take a late
// reply for the answer to the next query. After a timeout, a cancellation or a malformed
// reply, its next call first reconnects or clears the instrument and checks that the replies
// are in step.
package scpi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// Session is a connection to one instrument. Calls from several goroutines take turns, and
// Close wakes the one that is under way.
type Session struct {
	address Address
	options Options
	log     transcript

	// closing ends when Close is called.
	closing context.Context
	close   context.CancelFunc

	// mu is held for the length of a call, and guards all that follows.
	mu   sync.Mutex
	conn *conn
	// unwatch stops conn from being closed when closing ends.
	unwatch func() bool
	step    stepState
	// known says, for each text query so far, whether the instrument has ever answered it.
	known   map[string]bool
	scratch []byte
	greets  bool
}

// Open connects to the instrument at an address that ParseAddress accepts. It sends the
// instrument no message.
func Open(ctx context.Context, address string, options Options) (*Session, error) {
	parsed, err := ParseAddress(address)
	if err != nil {
		return nil, err
	}
	if err := options.Serial.Validate(); err != nil {
		return nil, err
	}
	if options.Timeout < 0 {
		return nil, fmt.Errorf("timeout %s is negative", options.Timeout)
	}
	options.Timeout = cmp.Or(options.Timeout, DefaultTimeout)
	s := &Session{
		address: parsed,
		options: options,
		log:     transcript{w: options.Transcript, address: parsed.String()},
		known:   map[string]bool{},
	}
	s.closing, s.close = context.WithCancel(context.Background())
	if err := s.connect(ctx); err != nil {
		s.log.line(markNote, err.Error())
		return nil, err
	}
	return s, nil
}

// Address returns the instrument's address.
func (s *Session) Address() Address { return s.address }

// Reconnect makes a new connection, clears the instrument if the transport can, and checks that
// the replies are in step. A session does this by itself when it is next used after a failure.
func (s *Session) Reconnect(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.step.lost = true
	return s.ready(ctx)
}

// Close ends the connection. It also reports a transcript that could not be written.
// Closing again does nothing.
func (s *Session) Close() error {
	if s.closing.Err() != nil {
		return nil
	}
	s.close()
	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(s.disconnect(), s.log.failure())
}

// call makes the session ready and runs one exchange of msg, which gets busy plus the timeout.
func (s *Session) call(ctx context.Context, msg string, busy time.Duration, exchange func(*conn) error) error {
	if err := CheckMessage(msg); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.ready(ctx); err != nil {
		return fmt.Errorf("%s: not sent: %w", msg, err)
	}
	c, limit := s.conn, max(busy, 0)+s.options.Timeout
	err := s.guard(ctx, c, limit, exchange)
	if err == nil {
		s.step.lost = c.spent
		return nil
	}
	err = fmt.Errorf("%s: %w", msg, s.explain(ctx, err, limit))
	c.discard()
	s.log.line(markNote, err.Error())
	s.step.lost = true
	return err
}

// guard runs f with a deadline, and wakes it if ctx ends.
func (s *Session) guard(ctx context.Context, c *conn, limit time.Duration, f func(*conn) error) error {
	c.ctx = ctx
	c.allow(limit)
	if ctx.Done() != nil {
		woken := make(chan struct{})
		stop := context.AfterFunc(ctx, func() { c.interrupt(); close(woken) })
		defer func() {
			if !stop() {
				<-woken // or it could strike the next call
			}
		}()
	}
	return f(c)
}

// explain sorts a failure into the kinds that callers can test for.
func (s *Session) explain(ctx context.Context, err error, limit time.Duration) error {
	progress := ""
	if partial, ok := errors.AsType[partialError](err); ok {
		progress, err = ": "+partial.progress, partial.error
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.closing.Err() != nil:
		return errClosed
	case errors.Is(err, ErrProtocol), errors.Is(err, ErrTimeout), errors.Is(err, ErrLinkLost):
		return err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return fmt.Errorf("%w after %s%s", ErrTimeout, limit.Round(time.Millisecond), cmp.Or(progress, " with no reply"+s.silenceAdvice()))
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w: the instrument hung up%s", ErrLinkLost, progress)
	default:
		return fmt.Errorf("%w: %w%s", ErrLinkLost, err, progress)
	}
}

// silenceAdvice names the usual causes of an instrument that has not said a word on this link.
func (s *Session) silenceAdvice() string {
	switch transport := s.address.transport; {
	case s.conn == nil || s.conn.answered || s.step.identity != "":
		return ""
	case transport == serialPort:
		return ": if no query works, check the baud rate, the framing, the terminator and the cable"
	case transport == prologixTCP || transport == prologixSerial:
		return ": if no query works, check the GPIB address and the cable"
	default:
		return ": if no query works, check that this is the instrument's SCPI port, and that no other program is using it"
	}
}
