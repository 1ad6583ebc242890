package waveform

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"unsafe"
)

// encoding is the type of a sample in a file.
type encoding struct {
	size                       int
	float, unsigned, bigEndian bool
}

var (
	float32LE = encoding{size: 4, float: true}
	int16LE   = encoding{size: 2}

	hostIsLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1
)

func (e encoding) supported() bool {
	if e.float {
		return e.size == 4 || e.size == 8
	}
	return e.size == 1 || e.size == 2 || e.size == 4
}

// fullScale returns the size of the lowest integer sample. Unsigned ones count from the middle of their range.
func (e encoding) fullScale() float32 { return float32(int64(1) << (8*e.size - 1)) }

// decode converts samples, and spoils raw.
func (e encoding) decode(dst []float32, raw []byte) {
	if e.bigEndian {
		for sample := range slices.Chunk(raw, e.size) {
			slices.Reverse(sample)
		}
	}
	for top := e.size - 1; e.unsigned && top < len(raw); top += e.size {
		raw[top] ^= 0x80
	}
	le := binary.LittleEndian
	switch {
	case e.size == 1:
		for i := range dst {
			dst[i] = float32(int8(raw[i]))
		}
	case e.size == 2:
		for i := range dst {
			dst[i] = float32(int16(le.Uint16(raw[2*i:])))
		}
	case e.size == 8:
		for i := range dst {
			dst[i] = float32(math.Float64frombits(le.Uint64(raw[8*i:])))
		}
	case e.float:
		for i := range dst {
			dst[i] = math.Float32frombits(le.Uint32(raw[4*i:]))
		}
	default:
		for i := range dst {
			dst[i] = float32(int32(le.Uint32(raw[4*i:])))
		}
	}
}

// samples are evenly spaced values in a file.
type samples struct {
	data     io.ReaderAt
	encoding encoding
	count    int64
	rate     float64
}

func (s samples) duration() float64 { return float64(s.count) / s.rate }

// reader reads samples for one goroutine.
type reader struct {
	samples
	scratch []byte
}

// readAt fills dst with the samples from index first on.
func (r *reader) readAt(dst []float32, first int64) error {
	const piece = 16 << 10
	size := r.encoding.size
	if r.encoding == float32LE && hostIsLittleEndian {
		// The file holds just what dst is to hold.
		return r.fill(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(dst))), size*len(dst)), first)
	}
	if r.scratch == nil {
		r.scratch = make([]byte, piece*size)
	}
	for part := range slices.Chunk(dst, piece) {
		raw := r.scratch[:size*len(part)]
		if err := r.fill(raw, first); err != nil {
			return err
		}
		r.encoding.decode(part, raw)
		first += int64(len(part))
	}
	return nil
}

func (r *reader) fill(raw []byte, first int64) error {
	n, err := r.data.ReadAt(raw, first*int64(r.encoding.size))
	switch {
	case n == len(raw):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("the file became shorter while it was read")
	}
	return err
}

// spool is a temporary file of samples, which keeps memory flat at any length.
type spool struct {
	file   *os.File
	buffer *bufio.Writer
	count  int64
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "psdbench-samples-")
	if err != nil {
		return nil, fmt.Errorf("no temporary file can be made: %w", err)
	}
	// Where an open file can be removed, not even a kill leaves it behind. Elsewhere Close removes it.
	_ = os.Remove(file.Name())
	return &spool{file: file, buffer: bufio.NewWriterSize(file, 64<<10)}, nil
}

// add appends a sample. An error in writing it comes out in finish.
func (s *spool) add(x float32) {
	_, _ = s.buffer.Write(binary.LittleEndian.AppendUint32(s.buffer.AvailableBuffer(), math.Float32bits(x)))
	s.count++
}

func (s *spool) finish(rate float64) (samples, error) {
	if err := s.buffer.Flush(); err != nil {
		return samples{}, fmt.Errorf("writing a temporary file: %w", err)
	}
	return samples{data: s.file, encoding: float32LE, count: s.count, rate: rate}, nil
}

func (s *spool) Close() error {
	err := s.file.Close()
	_ = os.Remove(s.file.Name())
	return err
}
