package hislip

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net"

	"psdbench/scpi/internal/link"
)

const headerSize = 16

// The message types that a client needs.
const (
	initialize                  = 0
	initializeResponse          = 1
	fatalError                  = 2
	nonFatalError               = 3
	data                        = 6
	dataEnd                     = 7
	deviceClearComplete         = 8
	deviceClearAcknowledge      = 9
	asyncMaximumSize            = 15
	asyncMaximumSizeResponse    = 16
	asyncInitialize             = 17
	asyncInitializeResponse     = 18
	asyncDeviceClear            = 19
	asyncDeviceClearAcknowledge = 23
)

// header is what follows "HS" at the start of every message.
type header struct {
	kind, control byte
	parameter     uint32
	length        uint64
}

// channel is one of a session's two connections.
type channel struct {
	net.Conn
	r   *bufio.Reader
	out []byte
}

func (c *channel) write(h header, payload []byte) error {
	c.out = append(c.out[:0], 'H', 'S', h.kind, h.control)
	c.out = binary.BigEndian.AppendUint32(c.out, h.parameter)
	c.out = append(binary.BigEndian.AppendUint64(c.out, uint64(len(payload))), payload...)
	_, err := c.Write(c.out)
	return err
}

// next reads a header and leaves its payload unread. An error message becomes an error.
func (c *channel) next() (header, error) {
	// Some servers overlook the size that a client announces, so only the absurd is refused.
	const longest, longestText = 1 << 30, 200
	var b [headerSize]byte
	if _, err := io.ReadFull(c.r, b[:]); err != nil {
		return header{}, err
	}
	h := header{b[2], b[3], binary.BigEndian.Uint32(b[4:]), binary.BigEndian.Uint64(b[8:])}
	switch {
	case b[0] != 'H' || b[1] != 'S':
		return header{}, link.Protocolf("%q is not a HiSLIP header: is this the right port?", b)
	case h.length > longest:
		return header{}, link.Protocolf("a HiSLIP message declares %d bytes", h.length)
	case h.kind == fatalError || h.kind == nonFatalError:
		text := make([]byte, min(h.length, longestText))
		n, _ := io.ReadFull(c.r, text) // the code is enough if the text is cut short
		return header{}, fmt.Errorf("the instrument reports HiSLIP error %d %q", h.control, text[:n])
	}
	return h, nil
}

func (c *channel) skip(length uint64) error {
	_, err := c.r.Discard(int(length))
	return err
}

// exchange sends a message and skips all others until the answer, such as service requests and
// stale data. It leaves a payload unread only for the one answer that has a use for it.
func (c *channel) exchange(request header, payload []byte, answer byte) (header, error) {
	if err := c.write(request, payload); err != nil {
		return header{}, err
	}
	for {
		h, err := c.next()
		if err == nil && (h.kind != answer || answer != asyncMaximumSizeResponse) {
			err = c.skip(h.length)
		}
		if err != nil || h.kind == answer {
			return h, err
		}
	}
}
