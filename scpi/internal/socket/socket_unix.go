//go:build unix

package socket

import (
	"errors"
	"io"
	"syscall"
)

const errRefused = syscall.ECONNREFUSED

// Poll reads once from the socket, which the runtime keeps in non-blocking mode.
func (l *Link) Poll(p []byte) (n int, err error) {
	if closed := l.raw.Control(func(fd uintptr) { n, err = syscall.Read(int(fd), p) }); closed != nil {
		return 0, closed
	}
	switch {
	case errors.Is(err, syscall.EAGAIN), errors.Is(err, syscall.EINTR):
		return 0, nil
	case err != nil:
		return 0, err
	case n == 0:
		return 0, io.EOF
	}
	return n, nil
}
