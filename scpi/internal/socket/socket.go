// Package socket is the raw TCP transport, and dials for the transports that are built on TCP.
package socket

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"syscall"
)

// Link is a TCP connection that carries terminated messages. It is a link.Stream.
type Link struct {
	net.Conn
	raw        syscall.RawConn
	terminator string
	out        []byte
}

// Open connects to host:port. The terminator ends each message.
func Open(ctx context.Context, address, terminator string) (*Link, error) {
	conn, err := Dial(ctx, address)
	if err != nil {
		return nil, err
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return &Link{Conn: conn, raw: raw, terminator: terminator}, nil
}

// Send writes the message and its terminator in one segment, which some firmware needs.
func (l *Link) Send(message string, _ bool) error {
	l.out = append(append(l.out[:0], message...), l.terminator...)
	_, err := l.Write(l.out)
	return err
}

// Receive reads what comes next. TCP has no END mark.
func (l *Link) Receive(p []byte) (n int, end bool, err error) {
	n, err = l.Read(p)
	return n, false, err
}

// Close ends the connection. Closing again does nothing.
func (l *Link) Close() error { return Close(l.Conn) }

// Close closes a connection that may be closed already.
func Close(conn net.Conn) error {
	if err := conn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}

// Dial connects to host:port. Its errors say what to check.
func Dial(ctx context.Context, address string) (*net.TCPConn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, advise(address, err)
	}
	return conn.(*net.TCPConn), nil
}

func advise(address string, err error) error {
	var dns *net.DNSError
	var netErr net.Error
	switch {
	case errors.As(err, &dns):
		return fmt.Errorf("cannot look up host %q (%s): check its spelling, or use the instrument's IP address", dns.Name, dns.Err)
	case errors.Is(err, errRefused):
		return fmt.Errorf("connection refused at %s: check the port, that the instrument's remote control is switched on, "+
			"and that no other program holds its only connection", address)
	case errors.As(err, &netErr) && netErr.Timeout():
		return fmt.Errorf("connection to %s timed out: check the address, the cable, the instrument's power and any firewall", address)
	case errors.Is(err, os.ErrPermission):
		return fmt.Errorf("%w: a firewall on this computer forbids the connection", err)
	default:
		return fmt.Errorf("%w: check the address, the cable and the instrument's power", err)
	}
}
