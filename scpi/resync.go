package scpi

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"psdbench/scpi/internal/link"
)

// probe is the query with a known answer. IEEE 488.2 requires it of every instrument, it changes
// nothing, and no other reply looks like its answer.
const probe = "*IDN?"

var (
	// identityPattern fits "maker,model,serial,firmware", but not a list of numbers or an error.
	identityPattern = regexp.MustCompile(`^"?[A-Za-z][ -+\--:<-~]*(,[ -+\--:<-~]*){3,}$`)
	// wordsPattern fits the looser identities of simple devices too, but not the remains of a block.
	wordsPattern = regexp.MustCompile(`^"?[A-Za-z][ -~]{2,}$`)
)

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
	return string(bytes.TrimSpace(line)) == st.identity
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

// prove sends the probe and discards all that comes before its answer. If that answer is not
// known yet, a late reply could pass for it, so the same line must then come twice running.
func (s *Session) prove(c *conn) error {
	const mostProbes = 8
	st := &s.step
	if st.unproven = s.options.Plain || st.noProbe; st.unproven {
		return nil
	}
	previous, matches := "", 0
	for range mostProbes {
		st.owed++
		if err := c.send(probe, true); err != nil {
			return err
		}
		line, err := s.nextWords(c)
		switch {
		case c.timedOut(err) && st.identity == "" && c.stream != nil:
			// It may be a simple device that does not know the probe.
			c.discard()
			st.unproven = true
			return nil
		case err != nil:
			return err
		case line == st.identity:
			matches = 1
		case line == previous && st.identity == "":
			st.identity, matches = line, 2
		case line == previous:
			return link.Protocolf("it was %q, and now says that it is %q", st.identity, line)
		}
		if previous = line; matches > 0 {
			st.owed -= matches
			c.answered, c.afterBlock, c.unechoed = true, false, c.unechoed[:0]
			return nil
		}
	}
	return link.Protocolf("it gives a new answer to each %s, last %s", probe, excerpt(previous))
}

// nextWords reads up to a line that could be an identity.
func (s *Session) nextWords(c *conn) (string, error) {
	for {
		line, err := c.readText(false)
		if err != nil {
			return "", err
		}
		for n := c.promptLength(line); n > 0; n = c.promptLength(line) {
			line = line[n:]
		}
		line = bytes.TrimSpace(line)
		// What is left of a broken block may come before the identity, with no line feed between.
		if known := []byte(s.step.identity); len(known) > 0 && bytes.HasSuffix(line, known) {
			line = line[len(line)-len(known):]
		}
		if c.stream != nil && c.echoIndex(line) >= 0 {
			c.echoes = true
		} else if c.stream == nil || wordsPattern.Match(line) {
			c.log.text(markReceived, "", line)
			if len(line) > 0 {
				return string(line), nil
			}
		}
		c.log.discarded(line)
	}
}

// ask sends a query and reads its reply.
func (s *Session) ask(c *conn, msg string, want expectation) (Reply, error) {
	st := &s.step
	if err := c.dropUnasked(); err != nil {
		return Reply{}, err
	}
	probing := isProbe(msg)
	if err := c.send(msg, true); err != nil {
		return Reply{}, err
	}
	reply, err := c.readReply(want)
	for err == nil && !probing && st.owed > 0 && !reply.Block && st.isIdentity(reply.Data) {
		st.owed-- // that was the answer to an earlier probe
		reply, err = c.readReply(want)
	}
	if err != nil {
		if strings.Contains(strings.ToUpper(msg), "IDN") {
			st.owed++ // its late reply could pass for the probe's
		}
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
	if st.identity == "" && identityPattern.Match(bytes.TrimSpace(reply.Data)) {
		st.identity = string(bytes.TrimSpace(reply.Data))
	}
	return reply, nil
}

var errTwoReplies = link.Protocolf("two replies came, so the first was a late one to an earlier query")

// watch stands in for the probe: a reply is accepted only if no other follows it.
func (s *Session) watch(c *conn, probing bool) error {
	if c.stream != nil {
		if followed, err := c.followed(time.Second); err != nil {
			return err
		} else if followed {
			return errTwoReplies
		}
	}
	s.step.unproven = false
	s.step.noProbe = s.step.noProbe || !probing && s.step.owed > 0
	return nil
}
