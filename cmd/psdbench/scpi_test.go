package main

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/internal/exit"
	"psdbench/internal/wire"
)

// fewQueries is an instrument that knows only these messages.
type fewQueries map[string]wire.Reply

func (fewQueries) Clear()                                                {}
func (f fewQueries) Handle(_ context.Context, message string) wire.Reply { return f[message] }

func serveFewQueries(t *testing.T, faults ...wire.Fault) *wire.Server {
	server, err := wire.Serve(wire.Config{Faults: faults}, fewQueries{
		"*IDN?": {Data: []byte("A,B,C,D")}, "*OPC?": {Data: []byte("1")}, "F?": {Data: []byte("2E6")},
		"T?": {Data: []byte("\x00\n\r\xff"), Block: true}, "A?": {Data: []byte("-80,-81"), Block: true},
		"ODD?": {Data: []byte("a\x1b[2J")}, "sl:1": {Data: []byte("*")},
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, server.Close()) })
	return server
}

func TestSCPIPrintsEachReplyOnALine(t *testing.T) {
	address := serveFewQueries(t, wire.CRLF).Address()
	assert.Equal(t, outcome{exit.Done, "A,B,C,D\n000a0dff\n\"a\\x1b[2J\"\n2E6\n", ""}, psdbench(t, "scpi", address, "*IDN?", "F 1", "T?", "ODD?", "F?"))
	assert.Equal(t, outcome{exit.Done, "-80,-81\n", ""}, psdbench(t, "scpi", address, "--text", "A?"))
	assert.Equal(t, outcome{exit.Done, "*\n", ""}, psdbench(t, "scpi", address, "--plain", "sl:1"))
	assert.Contains(t, psdbench(t, "scpi", "-v", address, "F?").stderr, " < 2E6\n")
}

func TestSCPIGoesOnAfterAFailureAndExits4(t *testing.T) {
	for fault, message := range map[wire.Fault]string{wire.LateOPC: "*OPC?", wire.Split: "NOPE?", wire.CutBlock: "T?", wire.HugeBlock: "T?", wire.IndefiniteBlock: "T?"} {
		got := psdbench(t, "scpi", serveFewQueries(t, fault).Address(), "--timeout", "400ms", message, "F?")
		assert.Equal(t, exit.BenchError, got.code, fault)
		assert.Equal(t, "2E6\n", got.stdout, fault)
		assert.True(t, strings.HasPrefix(got.stderr, "psdbench: "+message+": "), got.stderr)
		assert.Equal(t, 1, strings.Count(got.stderr, "\n"), got.stderr)
	}
}

func TestSCPIUsageAndConnectErrors(t *testing.T) {
	server := serveFewQueries(t)
	address := server.Address()
	require.NoError(t, server.Close())
	for _, args := range [][]string{{}, {"nowhere"}, {address, "F?", "A\nB"}, {address, "--timeout", "0s"}, {address, "--baud", "7"}} {
		assert.Equal(t, exit.BadInput, psdbench(t, append([]string{"scpi"}, args...)...).code, args)
	}
	got := psdbench(t, "scpi", address, "F?")
	assert.Equal(t, exit.BenchError, got.code)
	assert.Contains(t, got.stderr, "connection refused")
}

func TestSCPIReadsAPipe(t *testing.T) {
	address := serveFewQueries(t).Address()
	for _, script := range []string{"F?\n*OPC?", "\ufeffF?\r\n\r\n# why?\r\n *OPC?\r\n", "\xff\xfeF\x00?\x00\n\x00*\x00O\x00P\x00C\x00?\x00"} {
		var stdout strings.Builder
		assert.Equal(t, exit.Done, execute(t.Context(), []string{"scpi", address}, strings.NewReader(script), &stdout, &stdout))
		assert.Equal(t, "2E6\n1\n", stdout.String())
	}
}

func TestSCPIIsInterruptedWhileItWaitsForInput(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	stdin, typing := io.Pipe()
	go func() {
		_, _ = io.WriteString(typing, "F 1\n") // returns once the console has read it
		interrupt()
	}()
	assert.Equal(t, exit.Interrupted, execute(ctx, []string{"scpi", serveFewQueries(t).Address()}, stdin, io.Discard, io.Discard))
	require.NoError(t, typing.Close())
}
