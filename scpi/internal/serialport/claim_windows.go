package serialport

import (
	"errors"
	"io"

	"golang.org/x/sys/windows"
)

// claim has nothing to do, as Windows opens every serial port exclusively.
func claim(string) (io.Closer, error) { return io.NopCloser(nil), nil }

func isBusy(err error) bool {
	return errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION)
}
