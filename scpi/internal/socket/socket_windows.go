package socket

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

const errRefused = windows.WSAECONNREFUSED

// Poll asks Winsock how many bytes wait (FIONREAD), and reads only if some do.
func (l *Link) Poll(p []byte) (n int, err error) {
	const fionread = 0x4004667f
	var waiting, size uint32
	closed := l.raw.Control(func(fd uintptr) {
		err = windows.WSAIoctl(windows.Handle(fd), fionread, nil, 0, (*byte)(unsafe.Pointer(&waiting)), 4, &size, nil, 0)
	})
	if closed != nil {
		return 0, closed
	}
	if err != nil || waiting == 0 {
		return 0, err
	}
	return l.Read(p)
}
