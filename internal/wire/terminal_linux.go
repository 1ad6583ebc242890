package wire

import (
	"errors"
	"io"
	"os"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// openTerminal serves one end of a new pseudo-terminal, and returns the path of the other.
func (s *Server) openTerminal(serve func(io.ReadWriteCloser)) (string, error) {
	blocking, port, err := pty.Open()
	if err != nil {
		return "", err
	}
	defer blocking.Close() //nolint:errcheck // nothing is written through it
	// Close wakes a read only on a file that was non-blocking when it was made.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return "", errors.Join(err, port.Close())
	}
	err = unix.SetNonblock(fd, true)
	line := os.NewFile(uintptr(fd), "pseudo-terminal")
	if err == nil {
		_, err = term.MakeRaw(int(port.Fd()))
	}
	if err != nil {
		return "", errors.Join(err, line.Close(), port.Close())
	}
	// The port stays open here too, or the line would hang up whenever a client left.
	s.run(port, func() { <-s.ctx.Done() })
	s.run(line, func() { serve(line) })
	return port.Name(), nil
}
