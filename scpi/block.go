package scpi

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"psdbench/scpi/internal/link"
)

// readBlock reads "#", a digit n, n digits of length and that many bytes (IEEE 488.2, 8.7.9).
func (c *conn) readBlock(want expectation) ([]byte, error) {
	digits := int(c.buffered()[1] - '0')
	if digits == 0 {
		c.start += 2
		return c.readIndefinite(want)
	}
	size := 0
	for i := 2; i < 2+digits; i++ {
		err := c.need(i + 1)
		if err != nil && !errors.Is(err, errEnd) {
			return nil, c.unterminated(err)
		}
		data := c.buffered()
		if err != nil || data[i] < '0' || data[i] > '9' {
			return nil, link.Protocolf("bad block header in %s", excerpt(data))
		}
		size = 10*size + int(data[i]-'0')
	}
	if size > MaxReply {
		return nil, link.Protocolf("the block declares %d bytes, over the limit of %d", size, MaxReply)
	}
	c.start += 2 + digits
	data, err := c.readCounted(want.into, size)
	if err != nil {
		return nil, err
	}
	return data, c.finishBlock(want.more)
}

// readCounted reads size bytes, most of them straight from the link into their place.
func (c *conn) readCounted(into []byte, size int) ([]byte, error) {
	// The spare bytes let the last read take the terminator too, which saves a system call.
	const spare = 64
	data := slices.Grow(into[:0], size+spare)[:size+spare]
	got := copy(data[:size], c.buffered())
	c.start += got
	for got < size {
		n, err := c.receive(data[got:])
		got += n
		if errors.Is(err, errEnd) {
			return nil, link.Protocolf("the block ended after %d of %d bytes", got, size)
		} else if err != nil {
			return nil, partialError{err, fmt.Sprintf("the block stopped after %d of %d bytes", got, size)}
		}
	}
	if got > size {
		c.start, c.end = 0, copy(c.buf, data[size:got])
	}
	return data[:size], nil
}

// finishBlock deals with what follows a block's bytes. On a stream it does not wait for the
// terminator, which may come late or never.
func (c *conn) finishBlock(more bool) error {
	if more || c.stream == nil {
		for c.start == c.end && !c.sawEnd || c.stream == nil && !c.sawEnd && !more {
			arrived, err := c.fillWithin(min(c.timeout, 10*quietTime))
			if err != nil {
				return err
			}
			if !arrived {
				c.spent = true
				break
			}
		}
	}
	rest := c.buffered()
	if c.continues = more && len(rest) > 0 && rest[0] == ';'; c.continues {
		c.start++
		return nil
	}
	rest = bytes.TrimPrefix(rest, []byte(","))
	if len(rest) > 0 && rest[0] != '\r' && rest[0] != '\n' && c.promptLength(rest) == 0 && !bytes.HasPrefix(c.prompt, rest) {
		return link.Protocolf("the block is longer than it declares: %s follows it", excerpt(rest))
	}
	c.afterBlock, c.terminated = true, len(rest) > 0
	if c.stream == nil {
		c.start = c.end
	}
	return nil
}

// readIndefinite reads the bytes after "#0", which end with a line feed and END (IEEE 488.2,
// 8.7.10). A stream has no END, so there the caller must know the size, or that it is text.
func (c *conn) readIndefinite(want expectation) ([]byte, error) {
	c.continues, c.terminated = false, true
	switch {
	case c.stream == nil:
		for !c.sawEnd {
			if err := c.fill(); err != nil {
				return nil, c.unterminated(err)
			}
		}
		data := c.buffered()
		c.start = c.end
		if want.size > 0 && len(data) >= want.size && len(bytes.Trim(data[want.size:], "\r\n")) == 0 {
			data = data[:want.size]
		} else {
			data = bytes.TrimSuffix(data, []byte("\n"))
		}
		return append(want.into[:0], data...), nil
	case want.ascii:
		data, err := c.readText(false)
		return append(want.into[:0], data...), err
	case want.size <= 0 || want.size > MaxReply:
		return nil, link.Protocolf("an indefinite block (#0) has no end on this transport: use VXI-11 or HiSLIP, or an ASCII format")
	}
	data, err := c.readCounted(want.into, want.size)
	if err != nil {
		return nil, err
	}
	// Only what follows can show that the expected size was the real one.
	if c.start == c.end {
		if _, err := c.fillWithin(quietTime); err != nil {
			return nil, err
		}
	}
	return data, c.finishBlock(false)
}
