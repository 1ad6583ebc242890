package scpi_test

import (
	"context"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/testkit"
	"psdbench/internal/wire"
	"psdbench/scpi"
)

func TestEveryTransportCarriesTextAndBlocks(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		s, d := connect(t, transport, patient)
		long := make([]float64, 300_001) // over a megabyte, so it takes several VXI-11 reads and HiSLIP messages
		for i := range long {
			long[i] = -float64(i%4096) / 32
		}
		d.mu.Lock()
		d.trace = encode(long)
		d.mu.Unlock()

		require.NoError(t, s.Write(t.Context(), "++FREQ 1E+6"))
		require.NoError(t, s.Wait(t.Context(), "INIT", 0))
		got, err := s.QueryTrace(t.Context(), "TRAC?", scpi.Float32BigEndian, len(long))
		require.NoError(t, err)
		assert.True(t, slices.Equal(long, got))
		number, err := s.QueryFloat(t.Context(), "SAY? +1.5E+03")
		require.NoError(t, err)
		assert.Equal(t, 1500.0, number)
		assert.Equal(t, []string{"++FREQ 1E+6", "INIT;*OPC?", "TRAC?", "SAY? +1.5E+03"}, d.heard(), "nothing else is sent")
	})
}

func TestCancelWakesAReadAndTheSessionRecovers(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		s, d := connect(t, transport, time.Hour)
		ctx, cancel := context.WithCancel(t.Context())
		go func() { <-d.stuck; cancel() }()
		_, err := s.Query(ctx, "STUCK?")
		require.ErrorIs(t, err, context.Canceled)
		assert.NotErrorIs(t, err, scpi.ErrTimeout)
		requireInStep(t, s)
		assert.Equal(t, []string{"STUCK?", "*IDN?", "*IDN?", "SAY? one", "SAY? two"}, d.heard())
	})
}

func TestCloseDuringReadAndCloseTwice(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		s, d := connect(t, transport, time.Hour)
		failed := make(chan error)
		go func() {
			_, err := s.Query(t.Context(), "STUCK?")
			failed <- err
		}()
		<-d.stuck
		require.NoError(t, s.Close())
		require.ErrorContains(t, <-failed, "closed")
		require.NoError(t, s.Close())
		require.ErrorContains(t, s.Write(t.Context(), "INIT"), "closed")
		require.ErrorContains(t, s.Reconnect(t.Context()), "closed")
	})
}

func TestAnInstrumentThatGoesAwayIsALostLinkNotATimeout(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		d := newDevice()
		server := serve(t, wire.Config{Transport: transport}, d)
		s := open(t, server.Address(), scpi.Options{Timeout: time.Hour})
		go func() { <-d.stuck; assert.NoError(t, server.Close()) }()
		_, err := s.Query(t.Context(), "STUCK?")
		require.ErrorIs(t, err, scpi.ErrLinkLost)
	})
}

func TestTheLastCommandSurvivesClose(t *testing.T) {
	t.Parallel()
	onEveryTransport(t, func(t *testing.T, transport wire.Transport) {
		s, d := connect(t, transport, patient)
		require.NoError(t, s.Write(t.Context(), "POW:ATT 30"))
		require.NoError(t, s.Close())
		assert.Eventually(t, func() bool { return slices.Contains(d.heard(), "POW:ATT 30") }, patient, time.Millisecond)
	})
}

func TestConnectErrorsCarryAdvice(t *testing.T) {
	t.Parallel()
	// The listener is never served, so it accepts and says nothing.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer silent.Close() //nolint:errcheck // a test's listener
	_, silentPort, _ := net.SplitHostPort(silent.Addr().String())
	gone := serve(t, wire.Config{}, newDevice())
	vxi11 := serve(t, wire.Config{Transport: wire.VXI11}, newDevice()).Address()
	hislip := serve(t, wire.Config{Transport: wire.HiSLIP}, newDevice()).Address()
	taken, _ := connect(t, wire.Serial, patient)
	file := testkit.File(t, "file", "")
	require.NoError(t, gone.Close())

	for address, advice := range map[string]string{
		gone.Address(): "connection refused",
		"TCPIP::127.0.0.1," + silentPort + "::INSTR":     "VXI-11 handshake timed out",
		"TCPIP::127.0.0.1::hislip0," + silentPort:        "HiSLIP handshake timed out",
		strings.Replace(vxi11, "inst0", "inst7", 1):      "check the device name",
		strings.Replace(hislip, "hislip0", "hislip7", 1): "no such sub-address",
		taken.Address().String():                         "is busy",
		file + "-missing":                                "plugged in",
		file:                                             "not a terminal",
	} {
		_, err := scpi.Open(t.Context(), address, scpi.Options{Timeout: brief})
		assert.ErrorIs(t, err, scpi.ErrLinkLost, address)
		assert.ErrorContains(t, err, advice, address)
	}
	requireInStep(t, taken)
}

// lineSimulator is not SCPI: it acknowledges with "*", and knows no *IDN?.
type lineSimulator struct{ *device }

func (l lineSimulator) Handle(ctx context.Context, message string) wire.Reply {
	l.device.Handle(ctx, message)
	if strings.HasPrefix(message, "sl:") {
		return wire.Reply{Data: []byte("*")}
	}
	return wire.Reply{}
}

func TestADeviceThatIsNotSCPI(t *testing.T) {
	t.Parallel()
	together(t, []wire.Transport{wire.Socket, wire.Serial}, func(t *testing.T, transport wire.Transport) {
		d := lineSimulator{newDevice()}
		server := serve(t, wire.Config{Transport: transport, Terminator: "\r"}, d)
		s := open(t, server.Address(), scpi.Options{Timeout: brief, Plain: true, Serial: scpi.SerialOptions{Baud: 19200, Terminator: "CR"}})
		_, err := s.Query(t.Context(), "nonsense")
		require.ErrorIs(t, err, scpi.ErrTimeout)
		for range 2 {
			got, err := s.Query(t.Context(), "sl:01:2000")
			require.NoError(t, err)
			assert.Equal(t, "*", got)
		}
		assert.NotContains(t, d.heard(), "*IDN?")
	})
}
