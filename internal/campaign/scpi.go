package campaign

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"psdbench/internal/benchfile"
	"psdbench/internal/display"
	"psdbench/internal/yamlfile"
	"psdbench/scpi"
)

const (
	toAnalyzer      = "analyzer"
	toLineSimulator = "line_simulator"
)

// messages is an scpi step: for one of the bench's instruments, or for another at an address.
type messages struct {
	to      string
	address string
	options scpi.Options
	send    []template
	// expect is a pattern for the last reply, or "".
	expect template
}

// sender is a driver that passes a message on over the link that it holds, and reads the error queue after it.
type sender interface {
	Send(ctx context.Context, message string) (reply string, err error)
}

func readSCPI(n *yamlfile.Node, when phase) *messages {
	m, send := &messages{to: toAnalyzer}, n
	if n.IsMap() {
		n.Map(slices.Concat([]string{"send", "to", "expect", "plain"}, benchfile.LinkKeys)...)
		send, m.expect = n.Need("send"), readTemplate(n.Get("expect"), when)
		m.readTarget(n)
	}
	for _, item := range send.List() {
		m.send = append(m.send, readTemplate(item, when))
		item.Check(scpi.CheckMessage(item.Verbatim()))
	}
	if len(m.send) == 0 {
		n.Errorf("there is no message to send")
	} else if m.expect != "" && !scpi.IsQuery(string(m.send[len(m.send)-1])) {
		n.Get("expect").Errorf("the last message is not a query, so it has no reply")
	}
	return m
}

func (m *messages) readTarget(n *yamlfile.Node) {
	if n.Has("to") {
		m.to = n.Get("to").Enum(toAnalyzer, toLineSimulator)
	}
	if n.Has("address") {
		m.address, m.options = benchfile.ReadLink(n)
		m.to, m.options.Plain = "", n.Get("plain").Bool()
		if n.Has("to") || m.address == benchfile.Sim {
			n.Errorf(`give either "to", for one of the bench's instruments, or the "address" of another`)
		}
		return
	}
	for _, key := range slices.Concat(benchfile.LinkKeys, []string{"plain"}) {
		if n.Has(key) {
			n.Get(key).Errorf(`it has no effect without "address" beside it`)
		}
	}
}

// devices names the real instruments of a bench.
func (b *bench) devices() []string {
	if b.Simulated {
		return nil
	}
	if b.LineSimulator == nil {
		return []string{device(b.Analyzer.Address)}
	}
	return []string{device(b.Analyzer.Address), device(b.LineSimulator.Address)}
}

// device names the physical instrument at an address.
func device(address string) string {
	parsed, err := scpi.ParseAddress(address)
	if err != nil {
		return address
	}
	return parsed.Device()
}

func (m *messages) check(p *Plan) error {
	for _, b := range p.benches {
		switch {
		case m.to == toLineSimulator && b.LineSimulator == nil:
			return fmt.Errorf("the bench %s has no line simulator", b.Name)
		case m.to != "":
		case device(m.address) == device(b.Analyzer.Address):
			return fmt.Errorf(`this is the analyzer of %s, whose link is in use: write "to: %s" in place of the address`, b.Name, toAnalyzer)
		case b.LineSimulator != nil && device(m.address) == device(b.LineSimulator.Address):
			return fmt.Errorf(`this is the line simulator of %s, whose link is in use: write "to: %s" in place of the address`, b.Name, toLineSimulator)
		}
	}
	return nil
}

func (m *messages) do(ctx context.Context, in *setting) (err error) {
	var link sender
	switch m.to {
	case "":
		session, openErr := scpi.Open(ctx, m.address, m.options)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, session.Close()) }()
		link = direct{session, m.options.Plain}
	case toAnalyzer:
		link, _ = in.station.Analyzer.(sender)
	default:
		link, _ = in.station.LineSimulator.(sender)
	}
	if link == nil {
		return fmt.Errorf("the %s is not connected", m.to)
	}
	var reply string
	for _, t := range m.send {
		if name := t.firstWith(";\"'?#", in.values); name != "" {
			return fmt.Errorf("{%s} is %q, which would change the meaning of the message", name, in.values.of(name))
		}
		message := t.fill(in.values)
		fmt.Fprintln(in.log, ">", display.Text(message))
		if reply, err = link.Send(ctx, message); err != nil {
			return err
		}
		if reply != "" {
			fmt.Fprintln(in.log, "<", display.Text(reply))
		}
	}
	if want := m.expect.fill(in.values); m.expect != "" && !compile("", want).MatchString(strings.TrimSpace(reply)) {
		return fmt.Errorf("the reply is %.200q, not %q", reply, want)
	}
	return nil
}

// direct sends to an instrument that has no driver. A plain one has no error queue to read.
type direct struct {
	session *scpi.Session
	plain   bool
}

func (d direct) Send(ctx context.Context, message string) (reply string, err error) {
	if scpi.IsQuery(message) {
		reply, err = d.session.Query(ctx, message)
	} else {
		err = d.session.Write(ctx, message)
	}
	if err != nil || d.plain {
		return reply, err
	}
	queue, err := d.session.Errors(ctx)
	if errors.Is(err, scpi.ErrTimeout) {
		return "", fmt.Errorf(`%w; if the device has no error queue, add "plain: true"`, err)
	}
	if len(queue) > 0 {
		return "", fmt.Errorf("%q was refused: %w", message, queue[0])
	}
	return reply, err
}
