package serialport

import (
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func openPair(t *testing.T, baud int, framing string) (l *Link, far, near *os.File) {
	far, near, err := pty.Open()
	require.NoError(t, err)
	l, err = Open(near.Name(), baud, framing, "\r")
	require.NoError(t, err)
	t.Cleanup(func() {
		assert.NoError(t, l.Close())
		_, _ = far.Close(), near.Close()
	})
	return l, far, near
}

func TestSettingsAndTerminatorReachThePort(t *testing.T) {
	l, far, near := openPair(t, 19200, "8N2") // a pseudo-terminal keeps neither parity nor 7 bits
	settings, err := unix.IoctlGetTermios(int(near.Fd()), unix.TCGETS)
	require.NoError(t, err)
	assert.EqualValues(t, unix.B19200|unix.CSTOPB, settings.Cflag&(unix.CBAUD|unix.CSTOPB))

	require.NoError(t, l.Send("le", false))
	buf := make([]byte, 8)
	n, err := far.Read(buf)
	require.NoError(t, err)
	assert.Equal(t, "le\r", string(buf[:n]))
}

func TestSilenceIsATimeoutAndThePortStillWorks(t *testing.T) {
	l, far, _ := openPair(t, 9600, "8N1")
	buf := make([]byte, 8)
	require.NoError(t, l.SetDeadline(time.Now().Add(12*tick))) // more empty reads than make a hang-up
	_, _, err := l.Receive(buf)
	require.ErrorIs(t, err, os.ErrDeadlineExceeded)

	require.NoError(t, l.SetDeadline(time.Time{}))
	_, err = far.WriteString("*")
	require.NoError(t, err)
	n, _, err := l.Receive(buf)
	require.NoError(t, err)
	assert.Equal(t, "*", string(buf[:n]))
}

func TestAStuckWriteHoldsUpNeitherSendNorClose(t *testing.T) {
	l, _, _ := openPair(t, 9600, "8N1")
	require.NoError(t, l.SetDeadline(time.Now().Add(tick)))
	require.ErrorIs(t, l.Send(strings.Repeat("x", 1<<20), false), os.ErrDeadlineExceeded)
}

func TestThePortIsExclusiveUntilClosed(t *testing.T) {
	l, _, near := openPair(t, 9600, "8N1")
	_, err := Open(near.Name(), 9600, "8N1", "\n")
	require.ErrorContains(t, err, "is busy")
	require.NoError(t, l.Close())
	again, err := Open(near.Name(), 9600, "8N1", "\n")
	require.NoError(t, err)
	require.NoError(t, again.Close())
}

func TestPermissionAdvice(t *testing.T) {
	assert.ErrorContains(t, advise("/dev/ttyS0", &os.PathError{Op: "open", Path: "/dev/ttyS0", Err: syscall.EACCES}), "dialout")
}
