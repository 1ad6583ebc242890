package wire

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"math"
	"net"
	"strings"
	"time"
)

const (
	portmapperPort    = 111
	portmapperProgram = 100000
	coreProgram       = 0x0607AF
)

// The error codes of VXI-11.
const (
	vxiNoDevice    = 3
	vxiBadLink     = 4
	vxiParameter   = 5
	vxiUnsupported = 8
	vxiNoResources = 9
	vxiTimeout     = 15
)

// coreChannel is one client's connection. It answers the portmapper's calls too.
type coreChannel struct {
	*Server
	conn io.ReadWriteCloser
	// connected ends when the client hangs up.
	connected context.Context
	links     map[uint32]*deviceLink
	lastID    uint32
}

type deviceLink struct {
	worker  *worker
	outbox  *outbox
	maxRecv uint32
	input   []byte
	// output is what is left of the reply that is being read.
	output response
}

func (s *Server) serveVXI11(conn io.ReadWriteCloser) {
	connected, hangUp := context.WithCancel(s.ctx)
	c := &coreChannel{Server: s, conn: conn, connected: connected, links: map[uint32]*deviceLink{}}
	// Calls are read apart from running them, so that a hang-up ends a device_read that waits.
	calls := make(chan rpcCall)
	go func() {
		defer close(calls)
		defer hangUp()
		for r := bufio.NewReader(conn); ; {
			record, err := readRecord(r)
			if err != nil {
				return
			}
			call, err := parseCall(record)
			if err != nil {
				return
			}
			calls <- call
		}
	}()
	for call := range calls {
		reply := c.dispatch(call)
		if call.arguments.short {
			reply = rpcReply{status: rpcGarbageArguments}
		}
		_, _ = conn.Write(reply.encode(call.xid)) // the reading side sees a client that has gone
	}
	for _, l := range c.links {
		l.worker.stop()
	}
}

func (c *coreChannel) dispatch(call rpcCall) rpcReply {
	version, served := map[uint32]uint32{portmapperProgram: 2, coreProgram: 1}[call.program]
	switch {
	case !served:
		return rpcReply{status: rpcProgramUnavailable}
	case call.version != version:
		return rpcReply{status: rpcProgramMismatch, words: []uint32{version, version}}
	case call.procedure == 0:
		return results()
	case call.program == portmapperProgram && call.procedure == 3:
		return c.getPort(call.arguments)
	case call.program == portmapperProgram:
		return rpcReply{status: rpcProcedureUnavailable}
	case call.procedure == 10:
		return c.createLink(call.arguments)
	}
	// extra counts the words that follow the error code in a procedure's results.
	extra, exists := map[uint32]int{11: 1, 12: 2, 13: 1, 14: 0, 15: 0, 16: 0, 17: 0, 18: 0, 19: 0, 20: 0, 22: 1, 23: 0}[call.procedure]
	if !exists {
		return rpcReply{status: rpcProcedureUnavailable}
	}
	bare := func(code uint32) rpcReply { return results(append([]uint32{code}, make([]uint32, extra)...)...) }
	id := call.arguments.word()
	l := c.links[id]
	if l == nil {
		return bare(vxiBadLink)
	}
	switch call.procedure {
	case 11:
		return c.deviceWrite(l, call.arguments)
	case 12:
		return c.deviceRead(l, call.arguments)
	case 13: // device_readstb
		return results(0, uint32(l.outbox.statusByte()))
	case 15: // device_clear
		l.worker.clear()
		l.outbox.replace(nil)
		l.input, l.output = nil, response{}
	case 14, 16, 17: // device_trigger, device_remote, device_local
	case 23: // destroy_link
		l.worker.stop()
		delete(c.links, id)
	default:
		return bare(vxiUnsupported)
	}
	return bare(0)
}

func (c *coreChannel) getPort(x *xdr) rpcReply {
	const tcp = 6
	program, version, protocol := x.word(), x.word(), x.word()
	if conn, ok := c.conn.(*net.TCPConn); ok && program == coreProgram && version == 1 && protocol == tcp {
		return results(uint32(conn.LocalAddr().(*net.TCPAddr).Port))
	}
	return results(0)
}

func (c *coreChannel) createLink(x *xdr) rpcReply {
	const mostLinks = 16
	x.word() // the client's id
	x.word() // whether to lock
	x.word() // the lock timeout
	switch name := string(x.opaque()); {
	case !strings.EqualFold(name, "inst0"):
		return results(vxiNoDevice, 0, 0, 0)
	case len(c.links) >= mostLinks:
		return results(vxiNoResources, 0, 0, 0)
	}
	l := &deviceLink{worker: c.newWorker(), outbox: newOutbox(), maxRecv: maxMessage}
	if c.faults.strikes(VXI11SmallWrites) {
		l.maxRecv = 16
	} else if c.faults.strikes(VXI11HugeSize) {
		l.maxRecv = math.MaxUint32
	}
	c.lastID++
	c.links[c.lastID] = l
	return results(0, c.lastID, 0, l.maxRecv) // there is no abort channel
}

func (c *coreChannel) deviceWrite(l *deviceLink, x *xdr) rpcReply {
	const end = 8
	x.word() // the I/O timeout
	x.word() // the lock timeout
	flags, data := x.word(), x.opaque()
	if x.short || uint32(len(data)) > l.maxRecv || len(l.input)+len(data) > maxMessage {
		return results(vxiParameter, 0)
	}
	// Some clients leave out END and rely on the line feed, which ends a message too.
	if l.input = append(l.input, data...); flags&end != 0 || bytes.HasSuffix(data, []byte("\n")) {
		for _, message := range splitMessages(l.input) {
			l.outbox.post(l.worker, message, func() { _ = c.conn.Close() })
		}
		l.input, l.output = l.input[:0], response{}
	}
	return results(0, uint32(len(data)))
}

// splitMessages returns the lines of what a client sent up to END.
func splitMessages(input []byte) []string {
	var messages []string
	for line := range strings.Lines(string(input)) {
		if line = strings.TrimSpace(line); line != "" {
			messages = append(messages, line)
		}
	}
	return messages
}

func (c *coreChannel) deviceRead(l *deviceLink, x *xdr) rpcReply {
	const termCharSet, reasonCount, reasonChar, reasonEnd = 0x80, 1, 2, 4
	size, timeout, _, flags, termChar := x.word(), x.word(), x.word(), x.word(), byte(x.word())
	out := &l.output
	if len(out.pieces) == 0 && !out.hangUp {
		var ok bool
		if *out, ok = l.outbox.take(c.connected, time.Duration(timeout)*time.Millisecond); !ok {
			return results(vxiTimeout, 0, 0)
		}
	}
	if len(out.pieces) == 0 {
		_ = c.conn.Close() // the fault is the hang-up itself
		return results(vxiTimeout, 0, 0)
	}
	p := &out.pieces[0]
	if p.pause > 0 {
		c.sleep(p.pause)
	}
	data, reason := p.data[:min(uint32(len(p.data)), size)], uint32(0)
	if i := bytes.IndexByte(data, termChar); flags&termCharSet != 0 && i >= 0 {
		data, reason = data[:i+1], reasonChar
	}
	if uint32(len(data)) == size {
		reason |= reasonCount
	}
	if p.pause, p.data = 0, p.data[len(data):]; len(p.data) == 0 {
		out.pieces = out.pieces[1:]
	}
	if len(out.pieces) == 0 && !out.hangUp {
		if reason |= reasonEnd; c.faults.strikes(VXI11FullEnd) {
			reason |= reasonCount
		}
	}
	return rpcReply{words: []uint32{0, reason}, opaque: data}
}
