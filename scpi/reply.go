package scpi

import (
	"bytes"
	"errors"
	"fmt"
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
			if !c.answered || len(c.unechoed) > 1 {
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
