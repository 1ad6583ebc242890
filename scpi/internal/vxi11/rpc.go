package vxi11

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"psdbench/scpi/internal/link"
)

const lastFragment = 1 << 31

// rpcClient makes ONC RPC calls (RFC 5531) on a byte stream. It decodes each reply as it
// arrives, so no length that a peer declares is ever allocated.
type rpcClient struct {
	w       io.Writer
	r       *bufio.Reader
	program uint32
	version uint32
	xid     uint32
	out     []byte

	// left counts the unread bytes of the current fragment, and last says that it ends its record.
	left uint32
	last bool
	// err is the first failure, after which the stream cannot be followed.
	err error
}

func newRPCClient(conn io.ReadWriter, program, version uint32) *rpcClient {
	return &rpcClient{w: conn, r: bufio.NewReader(conn), program: program, version: version, last: true}
}

// call sends the words and then the opaque data, if any, and reads up to the reply's results.
func (c *rpcClient) call(procedure uint32, opaque []byte, words ...uint32) {
	if c.skipRecord(); c.err != nil {
		return
	}
	c.xid++
	c.out = c.out[:0]
	// The record mark, then: CALL, RPC version 2, and null credentials and verifier.
	for _, word := range [...]uint32{0, c.xid, 0, 2, c.program, c.version, procedure, 0, 0, 0, 0} {
		c.out = binary.BigEndian.AppendUint32(c.out, word)
	}
	for _, word := range words {
		c.out = binary.BigEndian.AppendUint32(c.out, word)
	}
	if opaque != nil {
		c.out = append(binary.BigEndian.AppendUint32(c.out, uint32(len(opaque))), opaque...)
		c.out = append(c.out, make([]byte, -len(opaque)&3)...)
	}
	binary.BigEndian.PutUint32(c.out, lastFragment|uint32(len(c.out)-4))
	if _, c.err = c.w.Write(c.out); c.err == nil {
		c.readHeader()
	}
}

func (c *rpcClient) readHeader() {
	c.last = false
	if xid, kind := c.word(), c.word(); xid != c.xid || kind != 1 {
		c.fail(link.Protocolf("the peer's answer is not the reply to RPC call %d", c.xid))
	}
	if c.word() != 0 {
		c.fail(link.Protocolf("the RPC call was denied"))
	}
	c.word()                // the verifier's flavour
	const longestAuth = 400 // RFC 5531, 8.2
	if size := c.word(); size > longestAuth {
		c.fail(link.Protocolf("an RPC verifier declares %d bytes", size))
	} else {
		for range (size + 3) / 4 {
			c.word()
		}
	}
	if status := c.word(); status != 0 {
		c.fail(link.Protocolf("the peer does not serve this call of RPC program %d (status %d)", c.program, status))
	}
}

func (c *rpcClient) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// word reads one XDR integer, or returns zero after a failure.
func (c *rpcClient) word() uint32 {
	var b [4]byte
	for got := 0; got < len(b) && c.err == nil; {
		got += c.read(b[got:])
	}
	return binary.BigEndian.Uint32(b[:])
}

// read reads some bytes of the current record, across its fragments (RFC 5531, 11).
func (c *rpcClient) read(p []byte) (n int) {
	for c.left == 0 && c.err == nil {
		if c.last {
			c.fail(link.Protocolf("an RPC reply is too short"))
		} else {
			c.nextFragment()
		}
	}
	if c.err == nil {
		n, c.err = c.r.Read(p[:min(uint32(len(p)), c.left)])
		c.left -= uint32(n)
	}
	return n
}

func (c *rpcClient) nextFragment() {
	const longest = 2 * largestTransfer
	var b [4]byte
	if _, c.err = io.ReadFull(c.r, b[:]); c.err != nil {
		return
	}
	mark := binary.BigEndian.Uint32(b[:])
	if c.left, c.last = mark&^lastFragment, mark&lastFragment != 0; c.left > longest {
		c.err = link.Protocolf("%q does not start an RPC reply of a sane size: is this the right port?", b)
	}
}

// skipRecord reads what is left of the last reply, such as padding.
func (c *rpcClient) skipRecord() {
	for c.err == nil && (c.left > 0 || !c.last) {
		if c.left == 0 {
			c.nextFragment()
			continue
		}
		_, c.err = c.r.Discard(int(c.left))
		c.left = 0
	}
}

// lookUpPort asks a portmapper (RFC 1833, 3.2) for the TCP port of the VXI-11 core channel.
func lookUpPort(conn io.ReadWriter) (int, error) {
	const program, version, getPort, tcp = 100000, 2, 3, 6
	c := newRPCClient(conn, program, version)
	c.call(getPort, nil, coreProgram, coreVersion, tcp, 0)
	port := c.word()
	if port == 0 || port > 65535 {
		c.fail(errors.New("the host has a portmapper but no VXI-11 server: switch VXI-11 on, or use a raw socket or HiSLIP"))
	}
	return int(port), c.err
}
