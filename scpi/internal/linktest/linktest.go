// Package linktest lets tests play fixed bytes to a transport.
package linktest

import (
	"bytes"
	"encoding/hex"
	"io"
	"net"
	"strings"
	"time"

	"psdbench/scpi/internal/link"
)

// Conn reads from a script, and keeps what is written to it.
type Conn struct {
	net.Conn
	script io.Reader
	Sent   bytes.Buffer
}

// NewConn returns a connection whose peer sends the script and hangs up.
func NewConn(script []byte) *Conn { return &Conn{script: bytes.NewReader(script)} }

func (c *Conn) Read(p []byte) (int, error)  { return c.script.Read(p) }
func (c *Conn) Write(p []byte) (int, error) { return c.Sent.Write(p) }

// SetDeadline does nothing, as nothing blocks.
func (c *Conn) SetDeadline(time.Time) error { return nil }

// Close does nothing, so that a test can still look at the connection.
func (c *Conn) Close() error { return nil }

// Hex decodes hexadecimal with any white space in it.
func Hex(parts ...string) []byte {
	data, err := hex.DecodeString(strings.Join(strings.Fields(strings.Join(parts, " ")), ""))
	if err != nil {
		panic(err)
	}
	return data
}

// ReadToEnd receives, a few bytes at a time, until END.
func ReadToEnd(l link.Link) (string, error) {
	var reply []byte
	for buf := make([]byte, 3); ; {
		n, end, err := l.Receive(buf)
		if reply = append(reply, buf[:n]...); end || err != nil {
			return string(reply), err
		}
	}
}
