// Package wire is the instrument's side of every transport that package scpi speaks. It puts a
// Device on the wire, and on request misbehaves there as real instruments do. It shares no code
// with the client, so that the two cannot share a mistake.
package wire

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"psdbench/internal/words"
)

// Device is an instrument. The server never makes two calls at once.
type Device interface {
	// Handle runs one program message, which has no terminator. It may block until ctx ends,
	// which it does on a device clear, when the client hangs up, and when the server closes.
	Handle(ctx context.Context, message string) Reply
	// Clear is a device clear. It also follows a Handle that was cut short.
	Clear()
}

// Reply is a device's answer to a message. The server does not change Data.
type Reply struct {
	// Data has no terminator. Nil means no reply.
	Data []byte
	// Block sends Data as a definite-length block.
	Block bool
	// Digits is the least number of digits in the block's length: 9 gives "#9000001234".
	Digits int
}

// Transport names a way to reach the device.
type Transport string

// The transports. Serial and PrologixSerial use a pseudo-terminal.
const (
	Socket         Transport = "socket"
	Serial         Transport = "serial"
	VXI11          Transport = "vxi11"
	HiSLIP         Transport = "hislip"
	Prologix       Transport = "prologix"
	PrologixSerial Transport = "prologix-serial"
)

// Transports lists every transport.
func Transports() []Transport {
	return []Transport{Socket, Serial, VXI11, HiSLIP, Prologix, PrologixSerial}
}

// maxMessage is the size of the largest program message, in bytes.
const maxMessage = 1 << 20

// Config describes a server.
type Config struct {
	// Transport is Socket if empty.
	Transport Transport
	// Listen is host:port. With no host it is loopback, and with no port a free one.
	// A VXI-11 server is its own portmapper, so on port 111 any client can find it.
	Listen string
	Faults []Fault
	// Seed fixes the moments at which random faults strike.
	Seed uint64
	// Terminator ends replies on a socket or a serial line; empty means "\n". A message may end
	// with CR, LF or both.
	Terminator string
}

// Validate reports an unknown transport or fault, or a fault that the transport cannot show.
func (c Config) Validate() error {
	transport := cmp.Or(c.Transport, Socket)
	if !slices.Contains(Transports(), transport) {
		return fmt.Errorf("unknown transport %q: choose from %s", transport, words.List(Transports()))
	}
	_, err := newInjector(c.Faults, transport, c.Seed)
	return err
}

// Server serves one device to any number of clients.
type Server struct {
	config  Config
	device  Device
	faults  *injector
	address string
	// turn is held while the device is in use.
	turn chan struct{}

	ctx    context.Context
	cancel context.CancelFunc
	tasks  sync.WaitGroup
}

// Serve starts a server.
func Serve(config Config, device Device) (*Server, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	config.Transport = cmp.Or(config.Transport, Socket)
	config.Terminator = cmp.Or(config.Terminator, "\n")
	s := &Server{config: config, device: device, turn: make(chan struct{}, 1)}
	s.faults, _ = newInjector(config.Faults, config.Transport, config.Seed) // validated above
	s.ctx, s.cancel = context.WithCancel(context.Background())
	if err := s.start(); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot serve %s: %w", config.Transport, err), s.Close())
	}
	return s, nil
}

func (s *Server) start() (err error) {
	var host, path string
	var port int
	switch s.config.Transport {
	case Socket:
		host, port, err = s.listen(s.serveStream)
		s.address = fmt.Sprintf("TCPIP::%s::%d::SOCKET", host, port)
	case Serial:
		path, err = s.openTerminal(s.serveStream)
		s.address = fmt.Sprintf("ASRL%s::INSTR", path)
	case VXI11:
		host, port, err = s.listen(s.serveVXI11)
		if s.address = fmt.Sprintf("TCPIP::%s,%d::inst0::INSTR", host, port); port == portmapperPort {
			s.address = fmt.Sprintf("TCPIP::%s::inst0::INSTR", host)
		}
	case HiSLIP:
		host, port, err = s.listen((&hislipServer{Server: s, sessions: map[uint16]*hislipSession{}}).serve)
		s.address = fmt.Sprintf("TCPIP::%s::hislip0,%d::INSTR", host, port)
	case Prologix:
		host, port, err = s.listen(s.servePrologix)
		s.address = fmt.Sprintf("PRLGX-TCPIP::%s::%d::%d::INSTR", host, port, gpibAddress)
	case PrologixSerial:
		path, err = s.openTerminal(s.servePrologix)
		s.address = fmt.Sprintf("PRLGX-ASRL::%s::%d::INSTR", path, gpibAddress)
	}
	return err
}

// Address returns the VISA resource string at which the device is served.
func (s *Server) Address() string { return s.address }

// Close hangs up on every client and waits until the device is idle. Closing again does nothing.
func (s *Server) Close() error {
	s.cancel()
	s.tasks.Wait()
	return nil
}

// run does work in the background, and closes the resource when the work or the server ends.
func (s *Server) run(resource io.Closer, work func()) {
	s.tasks.Go(func() {
		stop := context.AfterFunc(s.ctx, func() { _ = resource.Close() })
		work()
		stop()
		_ = resource.Close() // nobody is left to tell
	})
}

// listen serves each TCP connection, and returns the host and port for a VISA string.
func (s *Server) listen(serve func(io.ReadWriteCloser)) (string, int, error) {
	address := s.config.Listen
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = address, "0"
		if strings.Trim(address, "0123456789") == "" {
			host, port = "", cmp.Or(address, "0")
		}
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	if err != nil {
		return "", 0, err
	}
	s.run(listener, func() {
		for s.ctx.Err() == nil {
			conn, err := listener.Accept()
			if err != nil {
				s.sleep(10 * time.Millisecond) // out of descriptors, or closing
				continue
			}
			s.run(conn, func() { serve(conn) })
		}
	})
	bound := listener.Addr().(*net.TCPAddr)
	switch {
	case bound.IP.IsUnspecified():
		return "127.0.0.1", bound.Port, nil
	case bound.IP.To4() == nil:
		return "[" + bound.IP.String() + "]", bound.Port, nil
	default:
		return bound.IP.String(), bound.Port, nil
	}
}

func (s *Server) sleep(d time.Duration) {
	select {
	case <-time.After(d):
	case <-s.ctx.Done():
	}
}

// handle gives the device a message when its turn comes. If ctx ends first, there is no reply.
func (s *Server) handle(ctx context.Context, message string) Reply {
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return Reply{}
	}
	defer func() { <-s.turn }()
	reply := s.device.Handle(ctx, message)
	if ctx.Err() != nil {
		s.device.Clear()
		return Reply{}
	}
	return reply
}

// clear is a device clear. A device that is busy for another client is left to it.
func (s *Server) clear() {
	s.faults.takeLate()
	select {
	case s.turn <- struct{}{}:
		s.device.Clear()
		<-s.turn
	case <-time.After(hangUpGrace):
	}
}
