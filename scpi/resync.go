package scpi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"psdbench/scpi/internal/link"
)

// probe is the query with a known answer. IEEE 488.2 requires it of every instrument, it changes
// nothing, and no other reply looks like its answer.
const probe = "*IDN?"

// identityPattern fits "maker,model,serial,firmware", but not a number, a list of numbers or an error.
var identityPattern = regexp.MustCompile(`^"?[A-Za-z][ -+\--:<-~]*(,[ -+\--:<-~]*){3,}$`)

// stepState is what a session knows of whether replies are in step with queries.
type stepState struct {
	// lost says that a call has failed, so that a reply may be on its way or half read.
	lost bool
	// unproven says that the probe could not be used, so the next reply must be watched.
	unproven bool
	// identity is the answer to the probe, once seen.
	identity string
	// owed counts the probes whose answers may yet come.
	owed int
	// noProbe says that the instrument answers other queries but not the probe.
	noProbe bool
}

func isProbe(msg string) bool { return strings.EqualFold(strings.TrimSpace(msg), probe) }

func (st *stepState) isIdentity(line []byte) bool {
	if st.identity == "" {
		return identityPattern.Match(bytes.TrimSpace(line))
	}
	// What is left of a broken block may come before it on the line.
	return bytes.HasSuffix(bytes.TrimSpace(line), []byte(st.identity))
}

// ready brings the session back into step, if a call has failed.
func (s *Session) ready(ctx context.Context) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case s.closing.Err() != nil:
		return errClosed
	case !s.step.lost:
		return nil
	}
	err := s.resync(ctx)
	if err != nil {
		s.log.line(markNote, err.Error())
	}
	s.step.lost = err != nil
	return err
}

// resync reconnects, clears and probes. A new connection alone proves nothing: a serial line,
// a device server and some firmware hand a late reply to whoever comes next.
func (s *Session) resync(ctx context.Context) error {
	// Reopening a serial port that works would only toggle DTR, which resets some devices.
	if s.baud() == 0 || !s.portWorks() {
		_ = s.disconnect() // the connection is given up whatever its state
		if err := s.connect(ctx); err != nil {
			return err
		}
	}
	// An instrument that was late for one timeout may well need longer than another.
	limit := max(s.options.Timeout, min(4*s.options.Timeout, 3*time.Second))
	err := s.guard(ctx, s.conn, limit, func(c *conn) error {
		if clearer, ok := c.link.(link.Clearer); ok {
			s.log.line(markNote, "device clear")
			if err := clearer.Clear(); err != nil {
				return err
			}
			s.step.owed = 0
		}
		return s.prove(c)
	})
	if err != nil {
		return fmt.Errorf("the instrument has not recovered: %w", s.explain(ctx, err, limit))
	}
	return nil
}

func (s *Session) portWorks() bool {
	if s.conn == nil {
		return false
	}
	s.conn.discard()
	s.conn.spent = false
	_, err := s.conn.poll()
	return err == nil
}

// prove sends the probe and discards all that comes before its answer.
func (s *Session) prove(c *conn) error {
	st := &s.step
	if st.unproven = s.options.Plain || st.noProbe; st.unproven {
		return nil
	}
	st.owed++
	if err := c.send(probe, true); err != nil {
		return err
	}
	for {
		line, err := c.readText(false)
		if c.timedOut(err) && st.identity == "" && c.stream != nil {
			// It may be a simple device that does not know the probe.
			c.discard()
			st.unproven = true
			return nil
		} else if err != nil {
			return err
		}
		for n := c.promptLength(line); n > 0; n = c.promptLength(line) {
			line = line[n:]
		}
		// With an END mark, a reply that comes after a device clear belongs to the last query.
		if st.isIdentity(line) || c.stream == nil && st.identity == "" {
			st.owed--
			c.log.text(markReceived, "", line)
			c.answered, c.afterBlock, c.unechoed = true, false, c.unechoed[:0]
			return nil
		}
		if c.echoIndex(line) >= 0 {
			c.echoes = true
		}
		c.log.discarded(line)
	}
}

// ask sends a query and reads its reply.
func (s *Session) ask(c *conn, msg string, want expectation) (Reply, error) {
	st := &s.step
	if _, err := c.dropUnasked(); err != nil {
		return Reply{}, err
	}
	probing := isProbe(msg)
	if probing {
		st.owed++
	}
	if err := c.send(msg, true); err != nil {
		return Reply{}, err
	}
	reply, err := c.readReply(want)
	for err == nil && !probing && st.owed > 0 && !reply.Block && st.isIdentity(reply.Data) {
		// The answer to an earlier probe: all that came before it has been read.
		st.owed, st.unproven = st.owed-1, false
		reply, err = c.readReply(want)
	}
	if err != nil {
		return Reply{}, err
	}
	if st.unproven && !want.more {
		reply.Data = bytes.Clone(reply.Data)
		if err := s.watch(c, probing); err != nil {
			return Reply{}, err
		}
	}
	if !probing {
		st.owed = 0 // replies come in order, so the older ones never will
		return reply, nil
	}
	st.owed--
	if st.identity == "" && identityPattern.Match(bytes.TrimSpace(reply.Data)) {
		st.identity = string(bytes.TrimSpace(reply.Data))
	}
	return reply, nil
}

var errTwoReplies = link.Protocolf("two replies came, so the first was a late one to an earlier query")

// watch stands in for the probe: a reply is accepted only if no other follows it.
func (s *Session) watch(c *conn, probing bool) error {
	for quiet := false; c.stream != nil && !quiet; {
		if c.skipFiller(); len(bytes.TrimSpace(c.buffered())) > 0 {
			return errTwoReplies
		}
		more, err := c.fillWithin(min(c.timeout, time.Second))
		if errors.Is(err, ErrProtocol) || c.ctx.Err() != nil {
			return errors.Join(err, c.ctx.Err())
		}
		quiet = !more
	}
	s.step.unproven = false
	s.step.noProbe = s.step.noProbe || !probing && s.step.owed > 0
	return nil
}
