package scpi

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"
)

// MaxReply is the size of the largest reply, in bytes. A block that declares more is refused
// before any memory is set aside for it.
const MaxReply = 32 << 20

// DefaultTimeout is used where Options.Timeout is zero.
const DefaultTimeout = 10 * time.Second

// Options adjusts a session. The zero value suits most instruments.
type Options struct {
	// Timeout limits the wait for each reply, and connecting, which gets at least a second.
	// A long reply gets more time for as long as it keeps flowing.
	Timeout time.Duration
	Serial  SerialOptions
	// Transcript gets a line for every message and reply, each in one call of Write.
	Transcript io.Writer
	// GreetingWait is how long to listen for a greeting on a raw socket or a serial port
	// before the first message. Zero means 30 ms.
	GreetingWait time.Duration
	// Plain says that the device does not speak IEEE 488.2, so the session never sends it a
	// *IDN? of its own.
	Plain bool
}

// SerialOptions sets up a serial port. The zero value is 9600 baud (115200 for a Prologix
// adapter), 8N1 and a line feed.
type SerialOptions struct {
	Baud int
	// Framing is the data bits (7 or 8), the parity (N, E or O) and the stop bits (1 or 2).
	Framing string
	// Terminator is lf, cr or crlf. It also applies to a raw socket, which may lead to a
	// serial device server.
	Terminator string
}

var (
	baudRates      = []int{300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600}
	framingPattern = regexp.MustCompile(`^[78][NEO][12]$`)
	terminators    = map[string]string{"": "\n", "lf": "\n", "cr": "\r", "crlf": "\r\n"}
)

// Validate reports a setting that no port accepts.
func (o SerialOptions) Validate() error {
	switch {
	case o.Baud != 0 && !slices.Contains(baudRates, o.Baud):
		return fmt.Errorf("baud rate %d is not one of %s", o.Baud, strings.Trim(fmt.Sprint(baudRates), "[]"))
	case !framingPattern.MatchString(o.framing()):
		return fmt.Errorf("framing %q is not like 8N1: 7 or 8 data bits, parity N, E or O, and 1 or 2 stop bits", o.Framing)
	case o.terminator() == "":
		return fmt.Errorf("terminator %q is not lf, cr or crlf", o.Terminator)
	}
	return nil
}

func (o SerialOptions) framing() string    { return strings.ToUpper(cmp.Or(o.Framing, "8N1")) }
func (o SerialOptions) terminator() string { return terminators[strings.ToLower(o.Terminator)] }
