package scpi

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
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
				if values, err := decodeTrace(reply, format, 2); err == nil {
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
