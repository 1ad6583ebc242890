package scpi

import (
	"cmp"
	"context"
	"net"
	"time"

	"psdbench/scpi/internal/hislip"
	"psdbench/scpi/internal/link"
	"psdbench/scpi/internal/prologix"
	"psdbench/scpi/internal/serialport"
	"psdbench/scpi/internal/socket"
	"psdbench/scpi/internal/vxi11"
)

func (s *Session) dial(ctx context.Context) (link.Link, error) {
	a, serial := s.address, s.options.Serial
	var adapter link.Stream
	var err error
	switch a.transport {
	case rawSocket:
		return socket.Open(ctx, a.hostPort(), serial.terminator())
	case serialPort:
		return serialport.Open(a.name, s.baud(), serial.framing(), serial.terminator())
	case hislipLink:
		return hislip.Open(ctx, a.hostPort(), a.name)
	case vxi11Link:
		core := a.hostPort()
		if a.port == 0 {
			if core, err = vxi11.Resolve(ctx, net.JoinHostPort(a.host, "111")); err != nil {
				return nil, err
			}
		}
		return vxi11.Open(ctx, core, a.name)
	case prologixTCP:
		adapter, err = socket.Open(ctx, a.hostPort(), "\n")
	case prologixSerial:
		adapter, err = serialport.Open(a.name, s.baud(), serial.framing(), "\n")
	}
	if err != nil {
		return nil, err
	}
	return prologix.Open(ctx, adapter, a.gpib, prologix.ReadTimeout)
}

// baud returns the rate of the serial port, or zero on a network.
func (s *Session) baud() int {
	switch s.address.transport {
	case serialPort:
		return cmp.Or(s.options.Serial.Baud, 9600)
	case prologixSerial:
		return cmp.Or(s.options.Serial.Baud, 115200)
	default:
		return 0
	}
}

// connect dials, and drains any greeting.
func (s *Session) connect(ctx context.Context) error {
	// A handshake takes several round trips, which a timeout tuned to one reply would cut short.
	dialing, cancel := context.WithTimeout(ctx, max(s.options.Timeout, time.Second))
	defer cancel()
	defer context.AfterFunc(s.closing, cancel)()
	began := time.Now()
	l, err := s.dial(dialing)
	if ctx.Err() != nil && err != nil {
		return ctx.Err()
	} else if err != nil {
		return connectError{s.address, err}
	}
	// A network gets time for 10 kB/s, and a serial line for half its rate at 12 bits a byte.
	c := &conn{link: l, log: &s.log, timeout: s.options.Timeout, perByte: 100 * time.Microsecond}
	if baud := s.baud(); baud > 0 {
		c.perByte = 24 * time.Second / time.Duration(baud)
	}
	c.stream, _ = l.(link.Stream)
	s.conn = c
	s.unwatch = context.AfterFunc(s.closing, func() { _ = l.Close() }) // disconnect has nothing to add to that error
	s.log.line(markNote, "connected")
	if s.address.transport != rawSocket && s.address.transport != serialPort {
		return nil
	}
	c.crEnds = s.options.Serial.terminator() == "\r"
	wait := cmp.Or(s.options.GreetingWait, 30*time.Millisecond) + min(2*time.Since(began), time.Second)
	if s.greets {
		wait += 5 * quietTime
	}
	err = s.guard(ctx, c, wait, func(c *conn) (err error) {
		s.greets, err = c.drainGreeting(wait)
		return err
	})
	if err != nil {
		_ = s.disconnect() // the first error says more
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return connectError{s.address, s.explain(ctx, err, wait)}
	}
	return nil
}

func (s *Session) disconnect() error {
	c := s.conn
	if c == nil {
		return nil
	}
	s.conn = nil
	s.unwatch()
	s.log.line(markNote, "disconnected")
	return c.link.Close()
}
