package scpi

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// replay is a link that delivers fixed bytes a few at a time, and then times out.
type replay struct {
	io.Closer
	data  []byte
	step  int
	marks bool
}

func (*replay) Send(string, bool) error     { return nil }
func (*replay) SetDeadline(time.Time) error { return nil }
func (*replay) Poll([]byte) (int, error)    { return 0, nil }

func (r *replay) Receive(p []byte) (int, bool, error) {
	if len(r.data) == 0 {
		return 0, false, os.ErrDeadlineExceeded
	}
	n := copy(p[:min(len(p), r.step)], r.data)
	r.data = r.data[n:]
	return n, r.marks && len(r.data) == 0, nil
}

func replaying(t *testing.T, data []byte, step uint16, marksEnd bool) *conn {
	l := &replay{data: data, step: int(step) + 1, marks: marksEnd}
	c := &conn{link: l, log: &transcript{w: io.Discard}, ctx: t.Context(), timeout: time.Second}
	if !marksEnd {
		c.stream = l
	}
	return c
}

func FuzzReply(f *testing.F) {
	for _, seed := range []string{"1\n", "SCPI> Q?\r\n-80,1.5,\r\n", "#14\x00\n\r\xff\n", "#0abcd\n", "#9999999999", "A;#11x;2\n", "Welcome\n>>1,5\n"} {
		f.Add([]byte(seed), uint16(2), false, true)
	}
	f.Fuzz(func(t *testing.T, data []byte, step uint16, marksEnd, more bool) {
		c := replaying(t, data, step, marksEnd)
		require.NoError(t, c.send("Q?", true))
		for range 3 {
			reply, err := c.readReply(expectation{size: 4, more: more})
			if err != nil {
				return
			}
			require.True(t, bytes.Contains(data, reply.Data), "a reply is made of bytes that were sent")
			if value, err := ParseFloat(string(reply.Data)); err == nil {
				assert.Less(t, math.Abs(value), 9.9e37)
			}
			for format := ASCII; format <= Float64LittleEndian; format++ {
				if values, err := decodeTrace(nil, reply, format, 2); err == nil {
					assert.Len(t, values, 2)
				}
			}
		}
	})
}

// Any bytes survive a block, however it is split, and no block cut short is accepted.
func FuzzBlock(f *testing.F) {
	f.Add([]byte("\x00\n\r\xff"), uint16(0), false)
	f.Add([]byte(">#10\n"), uint16(100), true)
	f.Fuzz(func(t *testing.T, payload []byte, step uint16, marksEnd bool) {
		block := fmt.Appendf(nil, "#7%07d%s", len(payload), payload)
		reply, err := replaying(t, append(block, "\r\n"...), step, marksEnd).readReply(expectation{})
		require.NoError(t, err)
		require.True(t, reply.Block)
		require.Equal(t, string(payload), string(reply.Data))

		_, err = replaying(t, block[:len(block)-1], step, marksEnd).readReply(expectation{})
		require.Error(t, err)
	})
}

// A missing point is found in every format and at every position.
func TestDecodeBinary(t *testing.T) {
	missing := []float64{-999, 9.9e37, -9.9e37, 9.91e37, math.Inf(1), math.Inf(-1), math.NaN()}
	kept := []float64{0, -998.5, 999, -1000, 1 << 100}
	for format, order := range map[TraceFormat]binary.AppendByteOrder{
		Float32BigEndian: binary.BigEndian, Float32LittleEndian: binary.LittleEndian,
		Float64BigEndian: binary.BigEndian, Float64LittleEndian: binary.LittleEndian,
	} {
		for i, special := range slices.Concat(missing, kept) {
			for position := range 5 {
				want := []float64{-80, -81.5, 3, -120.25, -60}
				want[position] = special
				var data []byte
				for _, v := range want {
					if format.width() == 4 {
						data = order.AppendUint32(data, math.Float32bits(float32(v)))
					} else {
						data = order.AppendUint64(data, math.Float64bits(v))
					}
				}
				if i < len(missing) {
					want[position] = math.NaN()
				}
				buf := make([]float64, 7)
				got, err := decodeTrace(buf, Reply{Data: data, Block: true}, format, len(want))
				require.NoError(t, err)
				require.Equal(t, fmt.Sprint(want), fmt.Sprint(got), "format %d", format)
				require.Same(t, &buf[0], &got[0])
			}
		}
	}
}
