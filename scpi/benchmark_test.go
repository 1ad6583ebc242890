package scpi_test

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"psdbench/internal/peertest"
	"psdbench/scpi"
)

const benchmarkPoints = 100_001

// serveCanned starts a server that answers from ready bytes, so that the clients are what is measured.
func serveCanned(b *testing.B, trace []byte) (address, port string) {
	replies := map[string][]byte{"*IDN?": []byte(identity + "\n"), "TRAC?": fmt.Appendf(nil, "#6%d%s\n", len(trace), trace)}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(b, err)
	b.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func(conn net.Conn) {
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					_, _ = conn.Write(replies[string(lines.Bytes())])
				}
				_ = conn.Close()
			}(conn)
		}
	}()
	_, port, _ = net.SplitHostPort(listener.Addr().String())
	return "TCPIP::127.0.0.1::" + port + "::SOCKET", port
}

type contender struct {
	name string
	// run does the job a number of times, and returns the length of the last result.
	run func(count int) int
}

func repeat(b *testing.B, name string, job func() (int, error)) contender {
	return contender{name, func(count int) (length int) {
		for range count {
			var err error
			if length, err = job(); err != nil {
				b.Fatal(err)
			}
		}
		return length
	}}
}

// BenchmarkBesidePeers runs psdbench, a bare socket loop and pyvisa-py against one server. They take
// turns in short bursts, so that a change in the computer's load falls on all alike. The bare loop
// has no deadline, no cancellation and no checks, and knows the size of the block in advance.
//
//	query: *IDN?, as a string
//	trace: 100,001 numbers of 32 bits, decoded into a slice that is kept (for pyvisa-py, a NumPy array)
//	trace-new-slice: the same into a new slice each time, as QueryTrace does
//
// For scale, the traces also have a loop that only receives the bytes, and decodes nothing.
func BenchmarkBesidePeers(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := make([]float64, benchmarkPoints)
	for i := range noise {
		noise[i] = -80 + random.NormFloat64()
	}
	address, port := serveCanned(b, encode(noise))
	s, ctx := open(b, address, scpi.Options{}), b.Context()

	conn, err := net.Dial("tcp", "127.0.0.1:"+port)
	require.NoError(b, err)
	defer conn.Close() //nolint:errcheck // a test's connection
	reader, buf := bufio.NewReader(conn), make([]byte, len("#6400004\n")+4*benchmarkPoints)
	bareBlock := func() ([]byte, error) {
		_, _ = io.WriteString(conn, "TRAC?\n") // a failure shows in the read
		_, err := io.ReadFull(reader, buf)
		return buf[len("#6400004") : len(buf)-1], err
	}

	b.Run("query", func(b *testing.B) {
		race(b, 200, len(identity), repeat(b, "psdbench", func() (int, error) {
			text, err := s.Query(ctx, "*IDN?")
			return len(text), err
		}), repeat(b, "bare", func() (int, error) {
			_, _ = io.WriteString(conn, "*IDN?\n")
			text, err := reader.ReadString('\n')
			return len(text) - 1, err
		}), pyvisa(b, address, "query"))
	})
	traces := func(b *testing.B, slice func() []float64) {
		race(b, 20, benchmarkPoints, repeat(b, "psdbench", func() (int, error) {
			values, err := s.QueryTraceInto(ctx, slice(), "TRAC?", scpi.Float32BigEndian, benchmarkPoints)
			return len(values), err
		}), repeat(b, "bare", func() (int, error) {
			data, err := bareBlock()
			values := slice()
			for i := range values {
				values[i] = float64(math.Float32frombits(binary.BigEndian.Uint32(data[4*i : 4*i+4])))
			}
			return len(values), err
		}), repeat(b, "receive-only", func() (int, error) {
			data, err := bareBlock()
			return len(data) / 4, err
		}), pyvisa(b, address, "trace"))
	}
	b.Run("trace", func(b *testing.B) { traces(b, func() []float64 { return noise }) })
	b.Run("trace-new-slice", func(b *testing.B) { traces(b, func() []float64 { return make([]float64, benchmarkPoints) }) })
}

// race reports each contender's rate, and the first one's as a multiple of each other's.
func race(b *testing.B, burst, wantLength int, contenders ...contender) {
	contenders = slices.DeleteFunc(contenders, func(c contender) bool { return c.run == nil })
	spent, order := make([]time.Duration, len(contenders)), rand.New(rand.NewPCG(3, 4))
	done := make([]float64, len(contenders))
	for b.Loop() {
		for _, i := range order.Perm(len(contenders)) {
			if spent[i] > 2*spent[0] {
				continue // a slow contender would otherwise take nearly all of the time
			}
			done[i] += float64(burst)
			began := time.Now()
			length := contenders[i].run(burst)
			spent[i] += time.Since(began)
			require.Equal(b, wantLength, length)
		}
	}
	b.ReportMetric(0, "ns/op")
	for i, c := range contenders {
		rate := done[i] / spent[i].Seconds()
		b.ReportMetric(rate, c.name+"/s")
		if i > 0 {
			b.ReportMetric(done[0]/spent[0].Seconds()/rate, "x-"+c.name)
		}
	}
}

// pyvisa starts pyvisa-py and warms it up, or leaves it out if it is not installed.
func pyvisa(b *testing.B, address, kind string) contender {
	python, err := peertest.FindPython("pyvisa_py", "numpy")
	if err != nil {
		b.Log(err)
		return contender{}
	}
	cmd := exec.Command(python, "testdata/pyvisa_benchmark.py", address)
	in, err := cmd.StdinPipe()
	require.NoError(b, err)
	out, err := cmd.StdoutPipe()
	require.NoError(b, err)
	require.NoError(b, cmd.Start())
	b.Cleanup(func() { require.NoError(b, errors.Join(in.Close(), cmd.Wait())) })
	job := func(count int) (length int) {
		fmt.Fprintln(in, kind, count)
		_, err := fmt.Fscanln(out, &length)
		require.NoError(b, err)
		return length
	}
	job(1)
	return contender{"pyvisa", job}
}
