//go:build !linux

package wire

import (
	"errors"
	"io"
)

func (s *Server) openTerminal(func(io.ReadWriteCloser)) (string, error) {
	return "", errors.New("a simulated serial port is a pseudo-terminal, which psdbench makes only on Linux: choose a network transport")
}
