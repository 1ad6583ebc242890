package scpi

import (
	"context"
	"errors"
	"os"
	"time"

	"psdbench/scpi/internal/link"
)

// errEnd says that the transport has marked the end of the reply.
var errEnd = errors.New("end of reply")

// conn is one connection: a link, the bytes read from it but not yet used, and its deadline.
type conn struct {
	link   link.Link
	stream link.Stream // nil if the transport has an END mark
	log    *transcript

	timeout time.Duration
	// perByte is the time that each byte received adds to the deadline.
	perByte time.Duration
	// crEnds says that a carriage return ends a line by itself.
	crEnds bool

	ctx      context.Context // of the call under way
	deadline time.Time
	earned   time.Time // the deadline plus perByte for each byte so far

	buf        []byte
	start, end int
	sawEnd     bool
	lastRead   time.Time
	// received counts the bytes since the last message was sent.
	received int
	// afterBlock says that a block's terminator may be still to come.
	afterBlock bool
	// terminated says that the last block's terminator came with it.
	terminated bool
	// continues says that a semicolon ended the last reply.
	continues bool
	// spent says that a reply was whole but left the connection unfit for another.
	spent bool
	chatter
}

// setDeadline moves the deadline. A cancellation works by moving it too, so the context is
// checked afterwards: whichever came first, the link is left expired.
func (c *conn) setDeadline(t time.Time) {
	c.deadline = t
	_ = c.link.SetDeadline(t) // fails only on a closed link, which the next read or write reports
	if c.ctx.Err() != nil {
		c.interrupt()
	}
}

func (c *conn) allow(d time.Duration) {
	c.earned = time.Now().Add(d)
	c.setDeadline(c.earned)
}

// interrupt wakes a blocked read or write. Any goroutine may call it.
func (c *conn) interrupt() { link.Interrupt(c.link) }

func (c *conn) send(msg string, query bool) error {
	c.log.line(markSent, msg)
	c.sawEnd, c.received = false, 0
	c.expectEcho(msg)
	return c.link.Send(msg, query)
}

// receive reads from the link. Bytes earn time, so that a long reply on a slow line is not cut
// off, yet a peer that stalls or only trickles still times out.
func (c *conn) receive(p []byte) (int, error) {
	if c.sawEnd {
		return 0, errEnd
	}
	if c.received > 0 && c.earned.After(c.deadline) {
		if soon := time.Now().Add(c.timeout); soon.Before(c.earned) {
			c.extend(soon)
		} else {
			c.extend(c.earned)
		}
	}
	n, end, err := c.link.Receive(p)
	c.sawEnd, c.lastRead = end, time.Now()
	c.received += n
	c.earned = c.earned.Add(time.Duration(n) * c.perByte)
	return n, err
}

func (c *conn) extend(t time.Time) {
	if t.After(c.deadline) {
		c.setDeadline(t)
	}
}

func (c *conn) buffered() []byte { return c.buf[c.start:c.end] }

// room returns free space after the buffered bytes.
func (c *conn) room() ([]byte, error) {
	const least = 4096
	size := c.end - c.start
	switch {
	case size > MaxReply:
		return nil, link.Protocolf("the reply is longer than the limit of %d bytes", MaxReply)
	case size == 0:
		c.start, c.end = 0, 0
	}
	if len(c.buf)-c.end < least {
		buf := c.buf
		if 2*size+least > len(buf) {
			buf = make([]byte, min(4*size+least, MaxReply+least))
		}
		c.buf, c.start, c.end = buf, 0, copy(buf, c.buffered())
	}
	return c.buf[c.end:], nil
}

// fill waits for more bytes.
func (c *conn) fill() error {
	room, err := c.room()
	if err != nil {
		return err
	}
	n, err := c.receive(room)
	c.end += n
	return err
}

// need waits until n bytes are buffered.
func (c *conn) need(n int) error {
	for c.end-c.start < n {
		if err := c.fill(); err != nil {
			return err
		}
	}
	return nil
}

// fillWithin waits at most d for more bytes, and says whether any came. It keeps the deadline.
func (c *conn) fillWithin(d time.Duration) (bool, error) {
	deadline, earned := c.deadline, c.earned
	c.allow(d)
	err := c.fill()
	c.earned = earned
	c.setDeadline(deadline)
	if c.timedOut(err) {
		// On a busy computer the time can run out before the read has even been tried.
		return c.poll()
	}
	return err == nil, err
}

// poll takes in the bytes that have already arrived on a stream, and says whether there were any.
func (c *conn) poll() (bool, error) {
	room, err := c.room()
	if err != nil || c.stream == nil {
		return false, err
	}
	n, err := c.stream.Poll(room)
	c.end += n
	return n > 0, err
}

// timedOut tells the passing of a deadline from a cancellation.
func (c *conn) timedOut(err error) bool {
	return errors.Is(err, os.ErrDeadlineExceeded) && c.ctx.Err() == nil
}

func (c *conn) discard() {
	c.log.discarded(c.buffered())
	c.start = c.end
}
