package wire

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The pauses of the faults: long enough to part TCP segments, short enough for tests.
const (
	splitPause      = 200 * time.Microsecond
	terminatorPause = 20 * time.Millisecond
)

// piece is a run of bytes that goes out in one write, after a pause.
type piece struct {
	pause time.Duration
	data  []byte
}

// response is a reply as it goes on the wire, faults included. END goes with its last piece.
type response struct {
	pieces []piece
	// hangUp drops the link after the pieces, and withholds END.
	hangUp bool
	// late says that it answers an earlier message.
	late bool
}

// respond runs a message and returns what to send, in order.
func (s *Server) respond(ctx context.Context, message string) []response {
	dropped := s.faults.strikes(Drop)
	if dropped && !s.onTerminal() {
		return []response{{hangUp: true}}
	}
	var responses []response
	if late := s.faults.takeLate(); late != nil {
		responses = append(responses, response{pieces: []piece{{data: late}}, late: true})
	}
	reply := s.handle(ctx, message)
	if reply.Data == nil || dropped || s.faults.strikes(Hang) {
		return responses
	}
	terminator := s.config.Terminator
	if s.faults.strikes(CRLF) {
		terminator = "\r\n"
	}
	if string(reply.Data) == "1" && strings.HasSuffix(strings.ToUpper(message), "*OPC?") {
		if s.faults.strikes(LateOPC) {
			s.faults.holdLate([]byte("1" + terminator))
			return responses
		}
		if s.faults.saysZero() {
			reply.Data = []byte("0")
		}
	}
	var r response
	if reply.Block {
		r = s.frameBlock(reply, terminator)
	} else {
		r.pieces = []piece{{data: slices.Concat(reply.Data, []byte(terminator))}}
	}
	if s.faults.strikes(Split) {
		r.pieces = append(split(r.pieces[0].data), r.pieces[1:]...)
	}
	return append(responses, r)
}

func (s *Server) onTerminal() bool {
	return s.config.Transport == Serial || s.config.Transport == PrologixSerial
}

// frameBlock puts the header and the terminator of IEEE 488.2 (8.7.9) around a block.
func (s *Server) frameBlock(reply Reply, terminator string) response {
	data := reply.Data
	if s.faults.strikes(BlockLF) {
		data = withLineFeed(data)
	}
	length := fmt.Sprintf("%0*d", min(reply.Digits, 9), len(data))
	header := "#" + strconv.Itoa(len(length)) + length
	var r response
	switch {
	case s.faults.strikes(EmptyBlock):
		header, data = "#10", nil
	case s.faults.strikes(HugeBlock):
		header = "#9999999999"
	case s.faults.strikes(ShortBlock):
		data, terminator = data[:len(data)/2], ""
	case s.faults.strikes(CutBlock):
		data, terminator, r.hangUp = data[:len(data)/2], "", true
	case s.faults.strikes(IndefiniteBlock):
		header, terminator = "#0", "\n"
	case s.faults.strikes(NoTerminator):
		terminator = ""
	case s.faults.strikes(LateTerminator):
		return response{pieces: []piece{{data: slices.Concat([]byte(header), data)}, {terminatorPause, []byte(terminator)}}}
	}
	r.pieces = []piece{{data: bytes.Join([][]byte{[]byte(header), data, []byte(terminator)}, nil)}}
	return r
}

// split cuts data after each of its first three bytes, which parts a block's header, then in
// the middle, and before its last byte, which parts CR from LF.
func split(data []byte) []piece {
	var pieces []piece
	from := 0
	for _, to := range []int{1, 2, 3, len(data) / 2, len(data) - 1, len(data)} {
		if to > from && to <= len(data) {
			pieces = append(pieces, piece{splitPause, data[from:to]})
			from = to
		}
	}
	return pieces
}

// withLineFeed returns a block of levels with a line feed in it. It finds the layout in which the
// first values look like levels in dBm, and sets the lowest byte of the first, which moves that
// level by under 0.004 dB. Any other block is returned as it is.
func withLineFeed(data []byte) []byte {
	layouts := []struct {
		width, lowest int
		value         func([]byte) float64
	}{
		{8, 7, func(b []byte) float64 { return math.Float64frombits(binary.BigEndian.Uint64(b)) }},
		{8, 0, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }},
		{4, 3, func(b []byte) float64 { return float64(math.Float32frombits(binary.BigEndian.Uint32(b))) }},
		{4, 0, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }},
	}
	for _, layout := range layouts {
		fits := len(data) > 0 && len(data)%layout.width == 0 && !bytes.Contains(data, []byte("\n"))
		for i := 0; fits && i < min(len(data), 64*layout.width); i += layout.width {
			level := layout.value(data[i:])
			fits = level < -0.1 && level > -256
		}
		if fits {
			data = bytes.Clone(data)
			data[layout.lowest] = '\n'
			break
		}
	}
	return data
}
