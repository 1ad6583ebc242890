package scpi_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/testkit"
	"psdbench/internal/wire"
	"psdbench/scpi"
)

// withFaults runs a test for each fault on each transport that can show it.
func withFaults(t *testing.T, faults []wire.Fault, test func(*testing.T, wire.Transport, wire.Fault)) {
	together(t, faults, func(t *testing.T, fault wire.Fault) {
		transports := slices.DeleteFunc(wire.Transports(), func(transport wire.Transport) bool {
			return wire.Config{Transport: transport, Faults: []wire.Fault{fault}}.Validate() != nil
		})
		require.NotEmpty(t, transports)
		together(t, transports, func(t *testing.T, transport wire.Transport) { test(t, transport, fault) })
	})
}

func TestHarmlessFaultsChangeNothing(t *testing.T) {
	t.Parallel()
	harmless := []wire.Fault{
		wire.BlockLF, wire.NoTerminator, wire.LateTerminator, wire.IndefiniteBlock, wire.CRLF, wire.Split,
		wire.OPCZero, wire.Greeting, wire.Echo, wire.VXI11FullEnd, wire.VXI11SmallWrites, wire.VXI11HugeSize,
	}
	withFaults(t, harmless, func(t *testing.T, transport wire.Transport, fault wire.Fault) {
		s, d := connect(t, transport, patient, fault)
		long := "SWE:EGAT:SOUR EXT1;DEL 1E-6;LENG 2E-6;CONT EDGE"
		for range 2 {
			require.NoError(t, s.Write(t.Context(), long))
			require.NoError(t, s.Wait(t.Context(), "INIT", 0))
			for range 2 {
				got, err := s.QueryTrace(t.Context(), "TRAC?", scpi.Float32BigEndian, len(levels))
				require.NoError(t, err)
				assert.Equal(t, levels, got)
			}
			requireInStep(t, s)
		}
		assert.Equal(t, long, d.heard()[0])
		assert.NotContains(t, d.heard(), "*IDN?", "there was nothing to recover from")
	})
}

func TestABrokenBlockIsNeverATrace(t *testing.T) {
	t.Parallel()
	says := map[wire.Fault]string{
		wire.EmptyBlock: "the trace is empty", wire.HugeBlock: "declares 999999999 bytes",
		wire.ShortBlock: "after 8 of 16 bytes", wire.CutBlock: "after 8 of 16 bytes",
	}
	withFaults(t, []wire.Fault{"empty-block@once", "huge-block@once", "short-block@once", "cut-block@once"},
		func(t *testing.T, transport wire.Transport, fault wire.Fault) {
			s, _ := connect(t, transport, brief, fault)
			got, err := s.QueryTrace(t.Context(), "TRAC?", scpi.Float32BigEndian, len(levels))
			require.ErrorContains(t, err, says[fault.Name()])
			assert.Nil(t, got)
			got, err = s.QueryTrace(t.Context(), "TRAC?", scpi.Float32BigEndian, len(levels))
			require.NoError(t, err)
			assert.Equal(t, levels, got)
		})
}

func TestALateOrLostReplyIsNeverTheNextAnswer(t *testing.T) {
	t.Parallel()
	withFaults(t, []wire.Fault{"late-opc@once", "hang@once", "drop@once"}, func(t *testing.T, transport wire.Transport, fault wire.Fault) {
		s, _ := connect(t, transport, brief, fault)
		want := scpi.ErrTimeout
		if fault.Name() == wire.Drop && !strings.Contains(string(transport), "serial") {
			want = scpi.ErrLinkLost
		}
		require.ErrorIs(t, s.Wait(t.Context(), "INIT", 0), want)
		requireInStep(t, s)
		require.NoError(t, s.Wait(t.Context(), "INIT", 0))
	})
}

func TestAnUnansweredQueryIsAskedOnce(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		s, d := connect(t, transport, brief)
		for range 3 {
			_, err := s.Errors(t.Context())
			require.ErrorIs(t, err, scpi.ErrUnanswered)
			require.ErrorIs(t, err, scpi.ErrTimeout)
			requireInStep(t, s)
		}
		assert.Equal(t, 1, strings.Count(strings.Join(d.heard(), " "), "SYST:ERR?"))
	})
}

// Under every fault at random, a call gives the right answer or an error of a known kind.
func TestSoak(t *testing.T) {
	seeds := make([]string, testkit.Size(3, 40))
	for i := range seeds {
		seeds[i] = fmt.Sprint("seed ", i)
	}
	var right, failed atomic.Int64
	tally := func(t *testing.T, err error, want, got any) {
		if err == nil {
			right.Add(1)
			assert.Equal(t, want, got)
			return
		}
		failed.Add(1)
		assert.True(t, errors.Is(err, scpi.ErrTimeout) || errors.Is(err, scpi.ErrLinkLost) || errors.Is(err, scpi.ErrProtocol), err)
	}
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		together(t, seeds, func(t *testing.T, seed string) {
			faults := []wire.Fault{wire.Flaky, "late-opc@0.05", "short-block@0.03", "cut-block@0.05", "huge-block@0.05", "drop@0.01", "hang@0.01"}
			server := serve(t, wire.Config{Transport: transport, Faults: faults, Seed: uint64(slices.Index(seeds, seed))}, newDevice())
			s := open(t, server.Address(), scpi.Options{Timeout: 150 * time.Millisecond})
			for i := range 25 {
				tally(t, s.Write(t.Context(), "FREQ 1"), nil, nil)
				tally(t, s.Wait(t.Context(), "INIT", 0), nil, nil)
				trace, err := s.QueryTrace(t.Context(), "TRAC?", scpi.Float32BigEndian, len(levels))
				tally(t, err, levels, trace)
				text, err := s.Query(t.Context(), fmt.Sprint("SAY? word", i))
				tally(t, err, fmt.Sprint("word", i), text)
			}
		})
	})
	t.Logf("%d right, %d failed", right.Load(), failed.Load())
	assert.Positive(t, failed.Load(), "the faults struck")
	assert.Greater(t, right.Load(), 2*failed.Load(), "the sessions recovered")
}
