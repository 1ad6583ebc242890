package scpi

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"psdbench/scpi/internal/link"
)

// Reply is a text reply without its terminator, or the bytes of an IEEE 488.2 block.
type Reply struct {
	Data  []byte
	Block bool
}

// expectation is what the caller knows of a reply in advance.
type expectation struct {
	// size is the length of an indefinite block, if it is known.
	size int
	// ascii says that a block holds text, so that a line feed ends an indefinite one.
	ascii bool
	// more says that the message had further queries, so a semicolon may end this reply.
	more bool
	// into is memory that a block may use.
	into []byte
}

// readReply reads one reply, past any prompts and echoes. Text is valid until the next read.
func (c *conn) readReply(want expectation) (Reply, error) {
	for {
		block, err := c.awaitStart()
		if err != nil {
			return Reply{}, err
		}
		var data []byte
		if block {
			if data, err = c.readBlock(want); err != nil {
				return Reply{}, err
			}
			c.log.block(data)
		} else {
			if data, err = c.readText(want.more); err != nil {
				return Reply{}, err
			}
			if !c.answered {
				data = bytes.Clone(data) // isChatter may read on
			}
			if chatter, err := c.isChatter(data); err != nil {
				return Reply{}, err
			} else if chatter {
				c.log.discarded(data)
				continue
			}
			c.log.text(markReceived, "", data)
		}
		c.answered, c.unechoed = true, c.unechoed[:0]
		return Reply{Data: data, Block: block}, nil
	}
}

// awaitStart waits until the buffer shows whether a block or text comes next. Text must have
// come far enough to be told from a prompt.
func (c *conn) awaitStart() (block bool, err error) {
	for {
		c.skipFiller()
		data := c.buffered()
		// "#H1F", "#Q7" and "#B1" are numbers.
		block = len(data) >= 2 && data[0] == '#' && '0' <= data[1] && data[1] <= '9'
		if block || len(data) > 40 || c.sawEnd || c.lineLength(0) >= 0 {
			c.afterBlock = false
			return block, nil
		}
		if err := c.fill(); err != nil {
			return false, c.unterminated(err)
		}
	}
}

// lineLength finds the end of the first buffered line, known not to lie before from, or returns -1.
func (c *conn) lineLength(from int) int {
	rest := c.buffered()[from:]
	i := bytes.IndexByte(rest, '\n')
	if c.crEnds {
		i = bytes.IndexAny(rest, "\r\n")
	}
	if i < 0 {
		return -1
	}
	return from + i
}

// readText reads to the terminator on a stream and to END otherwise. With more queries to be
// answered it also stops before a block, in which a line feed means nothing.
func (c *conn) readText(more bool) ([]byte, error) {
	for searched := 0; ; {
		data, length := c.buffered(), -1
		if c.stream != nil {
			length = c.lineLength(searched)
		} else if c.sawEnd {
			length = len(data)
		}
		if more {
			if i := indexBlock(data, max(searched-2, 0)); i >= 0 && (length < 0 || i < length) {
				length = i
			}
		}
		if length >= 0 {
			c.start += min(length+1, len(data))
			c.continues = length < len(data) && data[length] == ';'
			return bytes.TrimRight(data[:length], "\r\n"), nil
		}
		searched = len(data)
		if err := c.fill(); err != nil {
			return nil, c.unterminated(err)
		}
	}
}

// indexBlock finds, from an offset, the first semicolon outside quotes that a block follows.
func indexBlock(data []byte, from int) int {
	for {
		i := bytes.Index(data[from:], []byte(";#"))
		if i < 0 || from+i+2 >= len(data) {
			return -1
		}
		from += i + 2
		if '0' <= data[from] && data[from] <= '9' {
			if bytes.Count(data[:from], []byte(`"`))%2 == 0 {
				return from - 2
			}
			return -1
		}
	}
}

func (c *conn) unterminated(err error) error {
	if c.start == c.end || errors.Is(err, ErrProtocol) {
		return err
	}
	return partialError{err, fmt.Sprintf("%s came with no terminator", excerpt(c.buffered()))}
}

// partialError is a failure of the link in the middle of a reply.
type partialError struct {
	error
	progress string
}

func (e partialError) Unwrap() error { return e.error }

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
	c.afterBlock = true
	if c.stream == nil {
		c.start = c.end
	}
	return nil
}

// readIndefinite reads the bytes after "#0", which end with a line feed and END (IEEE 488.2,
// 8.7.10). A stream has no END, so there the caller must know the size, or that it is text.
func (c *conn) readIndefinite(want expectation) ([]byte, error) {
	c.continues = false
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
