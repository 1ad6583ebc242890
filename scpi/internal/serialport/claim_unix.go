//go:build unix

package serialport

import (
	"errors"
	"io"
	"os"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// claim takes the advisory lock that picocom and pyserial also use, before the port's settings
// are touched. Unlike TIOCEXCL, the lock binds root too, and ends with the process.
func claim(name string) (io.Closer, error) {
	file, err := os.OpenFile(name, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	if fd := int(file.Fd()); term.IsTerminal(fd) {
		err = unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB)
	} else {
		err = errors.New("it is not a terminal device")
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func isBusy(err error) bool { return errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EBUSY) }
