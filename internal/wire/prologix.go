package wire

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
)

// gpibAddress is where the device sits on the simulated bus: the usual address of an analyzer.
const gpibAddress = 18

// adapter is a Prologix GPIB controller with the device on its bus.
type adapter struct {
	*Server
	conn     io.WriteCloser
	worker   *worker
	outbox   *outbox
	settings map[string]int
	// endRead ends the read under way, if any, and waits for it.
	endRead func()
}

func (s *Server) servePrologix(conn io.ReadWriteCloser) {
	a := &adapter{
		Server: s, conn: conn, worker: s.newWorker(), outbox: newOutbox(), endRead: func() {},
		settings: map[string]int{"mode": 1, "addr": 5, "auto": 0, "eoi": 1, "eos": 0, "eot_enable": 0, "eot_char": 0, "read_tmo_ms": 500, "savecfg": 1},
	}
	defer a.worker.stop()
	defer func() { a.endRead() }()
	r := bufio.NewReader(conn)
	for {
		line, command, err := readAdapterLine(r)
		if err != nil {
			return
		}
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		a.endRead() // any line from the host ends a read
		if command {
			a.command(line[2:])
		} else if a.addressed() {
			a.outbox.post(a.worker, line, func() { _ = conn.Close() })
			if a.settings["auto"] == 1 {
				a.read()
			}
		}
	}
}

// readAdapterLine reads up to a CR or LF. Those, ESC and "+" are data only after an ESC, except
// that "++" at the start of a line marks a command.
func readAdapterLine(r *bufio.Reader) (text string, command bool, err error) {
	const esc = 27
	var line []byte
	if start, _ := r.Peek(1); string(start) == "+" {
		start, _ = r.Peek(2)
		command = string(start) == "++"
	}
	for len(line) < maxMessage {
		b, err := r.ReadByte()
		switch {
		case b == '\r' || b == '\n':
			return string(line), command, nil
		case b == '+' && !command:
			continue
		case b == esc:
			b, err = r.ReadByte()
		}
		if err != nil {
			return "", false, err
		}
		line = append(line, b)
	}
	return "", false, bufio.ErrTooLong
}

func (a *adapter) addressed() bool {
	return a.settings["mode"] == 1 && a.settings["addr"] == gpibAddress
}

func (a *adapter) command(line string) {
	name, argument, _ := strings.Cut(line, " ")
	value, isSetting := a.settings[name]
	switch number, err := strconv.Atoi(strings.TrimSpace(argument)); {
	case isSetting && argument == "":
		fmt.Fprintf(a.conn, "%d\r\n", value)
	case isSetting && err == nil:
		a.settings[name] = number
	case name == "ver":
		fmt.Fprint(a.conn, "psdbench simulated Prologix GPIB controller version 1\r\n")
	case name == "ifc", name == "loc", name == "llo", name == "trg":
	case name != "read" && name != "clr" && name != "spoll":
		fmt.Fprint(a.conn, "Unrecognized command\r\n")
	case !a.addressed():
	case name == "read":
		a.read()
	case name == "clr":
		a.worker.clear()
		a.outbox.replace(nil)
	default:
		fmt.Fprintf(a.conn, "%d\r\n", a.outbox.statusByte())
	}
}

// read addresses the device to talk, and passes on one reply if it comes within the read timeout.
func (a *adapter) read() {
	timeout := time.Duration(min(a.settings["read_tmo_ms"], 3000)) * time.Millisecond
	var eot []byte
	if a.settings["eot_enable"] == 1 {
		eot = []byte{byte(a.settings["eot_char"])}
	}
	ctx, cancel := context.WithCancel(a.ctx)
	done := make(chan struct{})
	a.endRead = func() { cancel(); <-done }
	go func() {
		defer close(done)
		if r, ok := a.outbox.take(ctx, timeout); ok && a.write(a.conn, []response{r}) && eot != nil {
			_, _ = a.conn.Write(eot) // the reading side sees a client that has gone
		}
	}()
}
