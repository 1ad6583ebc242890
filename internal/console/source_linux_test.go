package console

import (
	"io"
	"strings"
	"testing"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/term"
)

func TestATerminalHasHistoryAndIsLeftAsItWas(t *testing.T) {
	keyboard, terminal, err := pty.Open()
	require.NoError(t, err)
	defer func() { _, _ = terminal.Close(), keyboard.Close() }()
	before, err := term.GetState(int(terminal.Fd()))
	require.NoError(t, err)

	next, _ := Input(terminal, terminal)
	const up = "\x1b[A"
	_, err = io.WriteString(keyboard, "*IDN?\rFREQ?\r"+up+up+"\rquit\r")
	require.NoError(t, err)
	for _, want := range []string{"*IDN?", "FREQ?", "*IDN?"} {
		got, err := next()
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err = next()
	require.ErrorIs(t, err, io.EOF)

	after, err := term.GetState(int(terminal.Fd()))
	require.NoError(t, err)
	assert.Equal(t, before, after)
}

func TestAnOverlongLineIsRefused(t *testing.T) {
	next, _ := Input(strings.NewReader("\n"+strings.Repeat("x", longestLine+1)), io.Discard)
	_, err := next()
	require.ErrorContains(t, err, "standard input:2: the line is longer")
}
