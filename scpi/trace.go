package scpi

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"psdbench/scpi/internal/link"
)

// TraceFormat is the encoding of a list of numbers.
type TraceFormat int

// The formats. FORM:BORD NORM is big-endian, and SWAP is little-endian.
const (
	// ASCII is numbers between commas, bare or inside a block, with or without a last comma.
	ASCII TraceFormat = iota
	Float32BigEndian
	Float32LittleEndian
	Float64BigEndian
	Float64LittleEndian
)

// width returns the bytes that a value takes, or zero for ASCII.
func (f TraceFormat) width() int {
	switch f {
	case Float32BigEndian, Float32LittleEndian:
		return 4
	case Float64BigEndian, Float64LittleEndian:
		return 8
	default:
		return 0
	}
}

// QueryTrace returns a reply that is a list of numbers. It is an error if the list is empty,
// or if points is not zero and the list has another length. A value that stands for a missing
// point (±9.9E37, 9.91E37, -999, or an infinity) becomes NaN.
func (s *Session) QueryTrace(ctx context.Context, msg string, format TraceFormat, points int) ([]float64, error) {
	return s.QueryTraceInto(ctx, nil, msg, format, points)
}

// QueryTraceInto is QueryTrace, but overwrites and returns buf if its capacity is enough. On a
// fast link, finding new memory for a long trace takes longer than receiving it.
func (s *Session) QueryTraceInto(ctx context.Context, buf []float64, msg string, format TraceFormat, points int) ([]float64, error) {
	if format < ASCII || format > Float64LittleEndian || points < 0 || points > MaxReply {
		return nil, fmt.Errorf("%s: cannot read %d points in trace format %d", msg, points, format)
	}
	var values []float64
	err := s.call(ctx, msg, 0, func(c *conn) error {
		reply, err := s.ask(c, msg, expectation{size: points * format.width(), ascii: format == ASCII, into: s.scratch})
		if err != nil {
			return err
		}
		if reply.Block {
			s.scratch = reply.Data
			if !c.terminated && swallowedTerminator(reply.Data, format) {
				return link.Protocolf("the block is shorter than it declares: its last value ends with the terminator")
			}
		}
		values, err = decodeTrace(buf, reply, format, points)
		return err
	})
	return values, err
}

// swallowedTerminator spots a block that was a byte or two short, so that its terminator made
// up the count. A line feed alone proves that only in the top byte of a value, where it would
// mean a number under 1E-31; in the bottom byte it moves a level by less than 0.004 dB.
func swallowedTerminator(data []byte, format TraceFormat) bool {
	littleEndian := format == Float32LittleEndian || format == Float64LittleEndian
	return format != ASCII && bytes.HasSuffix(data, []byte("\r\n")) || littleEndian && bytes.HasSuffix(data, []byte("\n"))
}

func decodeTrace(buf []float64, reply Reply, format TraceFormat, points int) ([]float64, error) {
	data, width, count := reply.Data, format.width(), 0
	switch {
	case format == ASCII:
		if data = bytes.TrimSuffix(bytes.Trim(data, " \t\r\n\x00"), []byte(",")); len(data) > 0 {
			count = bytes.Count(data, []byte(",")) + 1
		}
	case !reply.Block:
		return nil, link.Protocolf("expected a block, got %s", excerpt(data))
	case len(data)%width != 0:
		return nil, link.Protocolf("a block of %d bytes cannot hold %d-bit values", len(data), 8*width)
	default:
		count = len(data) / width
	}
	switch {
	case count == 0:
		return nil, link.Protocolf("the trace is empty")
	case points > 0 && count != points:
		return nil, link.Protocolf("the trace has %d values, not the %d expected", count, points)
	case format == ASCII:
		return decodeASCII(slices.Grow(buf[:0], min(count, len(data)/2+1)), data)
	}
	values := slices.Grow(buf[:0], count)[:count]
	decodeBinary(values, data, format)
	return values, nil
}

func decodeASCII(values []float64, data []byte) ([]float64, error) {
	for field := range bytes.SplitSeq(data, []byte(",")) {
		value, err := strconv.ParseFloat(string(bytes.TrimSpace(field)), 64)
		if err != nil {
			return nil, link.Protocolf("value %d of the trace is %s, not a number", len(values)+1, excerpt(field))
		}
		values = append(values, measured(value))
	}
	return values, nil
}

// decodeBinary has a loop for each format, so that the byte order is compiled in.
func decodeBinary(values []float64, data []byte, format TraceFormat) {
	// A 32-bit value with none of these exponent bits is under 512 in size, so it is no sentinel.
	// Levels from 2 to 512 dB either side of 0 dBm have none, so most traces need no second pass.
	const oddExponents = 0x3C000000
	var seen uint32
	switch format {
	case Float32BigEndian:
		for i := range values {
			bits := binary.BigEndian.Uint32(data[4*i : 4*i+4])
			values[i], seen = float64(math.Float32frombits(bits)), seen|bits
		}
	case Float32LittleEndian:
		for i := range values {
			bits := binary.LittleEndian.Uint32(data[4*i : 4*i+4])
			values[i], seen = float64(math.Float32frombits(bits)), seen|bits
		}
	case Float64BigEndian:
		for i := range values {
			values[i] = measured(math.Float64frombits(binary.BigEndian.Uint64(data[8*i : 8*i+8])))
		}
	default:
		for i := range values {
			values[i] = measured(math.Float64frombits(binary.LittleEndian.Uint64(data[8*i : 8*i+8])))
		}
	}
	if seen&oddExponents != 0 {
		for i, v := range values {
			values[i] = measured(v)
		}
	}
}

// infinite lies just under 9.9E37, which SCPI-99 (volume 1, 7.2.1) uses for infinity, so that
// it also catches that value rounded to 32 bits, and 9.91E37, which is not-a-number.
const infinite = 9.89e37

// measured returns v, or NaN if v stands for a missing point.
func measured(v float64) float64 {
	// The first test alone settles every real level.
	if v*v < 998*998 || v != -999 && math.Abs(v) < infinite {
		return v
	}
	return math.NaN()
}

var decimalCommaPattern = regexp.MustCompile(`^[+-]?\d+,\d+([eE][+-]?\d+)?$`)

// ParseFloat reads one number of a reply by the rules of QueryFloat. Its errors wrap ErrProtocol.
func ParseFloat(text string) (float64, error) {
	text = strings.TrimSpace(text)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err == nil && math.Abs(value) < infinite:
		return value, nil
	case err == nil:
		return 0, link.Protocolf("%s means that the instrument has no value", excerpt(text))
	case decimalCommaPattern.MatchString(text):
		return 0, link.Protocolf("%s has a decimal comma, or is two numbers: set the instrument to use a decimal point", excerpt(text))
	default:
		return 0, link.Protocolf("expected a number, got %s", excerpt(text))
	}
}
