package scpi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"psdbench/scpi/internal/link"
)

// Write sends a message that has no reply.
func (s *Session) Write(ctx context.Context, msg string) error {
	return s.call(ctx, msg, 0, func(c *conn) error {
		if err := c.dropUnasked(); err != nil {
			return err
		}
		return c.send(msg, false)
	})
}

// Query sends a message and returns its text reply, without the white space around it. The
// message need not have a question mark, so this also serves devices that acknowledge commands.
//
// If the very first asking of a query meets silence, the error is ErrUnanswered, and so is
// every later one, at once. *IDN? and *OPC?, which all instruments know, are asked again.
func (s *Session) Query(ctx context.Context, msg string) (string, error) {
	s.mu.Lock()
	answered, asked := s.known[msg]
	s.mu.Unlock()
	if asked && !answered {
		return "", fmt.Errorf("%s: %w earlier, so it was not sent again", msg, ErrUnanswered)
	}
	var text string
	err := s.call(ctx, msg, 0, func(c *conn) error {
		reply, err := s.ask(c, msg, expectation{ascii: true})
		if err == nil {
			text = string(bytes.TrimSpace(reply.Data))
			if !asked {
				s.remember(msg, true)
			}
		} else if !asked && c.timedOut(err) && !errors.As(err, new(partialError)) && mayBeUnknown(msg) {
			s.remember(msg, false)
			return fmt.Errorf("%w after %s with no reply: the instrument may not know this query", ErrUnanswered, c.timeout)
		}
		return err
	})
	return text, err
}

func (s *Session) remember(msg string, answered bool) {
	const most = 4096
	if len(s.known) < most || !answered {
		s.known[msg] = answered
	}
}

func mayBeUnknown(msg string) bool {
	return IsQuery(msg) && !isProbe(msg) && !strings.Contains(strings.ToUpper(msg), "*OPC?")
}

// QueryFloat returns a reply that is one number. SCPI's codes for infinity and not-a-number
// (±9.9E37 and 9.91E37) are errors, and so is a decimal comma.
func (s *Session) QueryFloat(ctx context.Context, msg string) (float64, error) {
	text, err := s.Query(ctx, msg)
	if err != nil {
		return 0, err
	}
	value, err := ParseFloat(text)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", msg, err)
	}
	return value, nil
}

// QueryBlock returns the bytes of a block reply. ExpectBytes is used only to find the end of
// an indefinite block (#0) on a transport with no END mark; if it is zero, that is an error.
func (s *Session) QueryBlock(ctx context.Context, msg string, expectBytes int) ([]byte, error) {
	var data []byte
	err := s.call(ctx, msg, 0, func(c *conn) error {
		reply, err := s.ask(c, msg, expectation{size: expectBytes})
		if err == nil && !reply.Block {
			return link.Protocolf("expected a block, got %s", excerpt(reply.Data))
		}
		data = reply.Data
		return err
	})
	if err != nil {
		return nil, err
	}
	return data, nil
}

// Exchange sends a message of which nothing is known but that it has a reply, as a console must.
// It sends even a query that went unanswered before. There is one Reply, unless the message has
// several queries and a block is among their answers.
func (s *Session) Exchange(ctx context.Context, msg string) ([]Reply, error) {
	var replies []Reply
	err := s.call(ctx, msg, 0, func(c *conn) error {
		want := expectation{more: countQueries(msg) > 1}
		reply, err := s.ask(c, msg, want)
		for size := 0; err == nil; reply, err = c.readReply(want) {
			if !reply.Block {
				reply.Data = bytes.Clone(reply.Data)
			}
			replies = append(replies, reply)
			if size += len(reply.Data); size > MaxReply || len(replies) > max(countQueries(msg), 1) {
				return link.Protocolf("the reply has more parts than the message has queries, or is over %d bytes", MaxReply)
			}
			if !c.continues {
				break
			}
		}
		if err == nil && s.step.unproven {
			return s.watch(c, false)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return replies, nil
}

// Wait sends msg, which may be empty, with *OPC? appended, and returns when the instrument has
// finished. The deadline is busy plus the session's timeout. Only the answer 1 means done; an
// instrument that answers 0 is asked again.
func (s *Session) Wait(ctx context.Context, msg string, busy time.Duration) error {
	first := "*OPC?"
	if msg != "" {
		first = msg + ";*OPC?"
	}
	return s.call(ctx, first, busy, func(c *conn) error {
		giveUp := c.deadline
		for query, pause := first, time.Millisecond; ; query, pause = "*OPC?", min(2*pause, 50*time.Millisecond) {
			reply, err := s.ask(c, query, expectation{ascii: true})
			if err != nil {
				return err
			}
			switch value, err := ParseFloat(string(reply.Data)); {
			case err != nil || value != 0 && value != 1:
				return link.Protocolf("expected 1 or 0, got %s", excerpt(reply.Data))
			case value == 1:
				return nil
			case time.Until(giveUp) < 2*pause:
				return fmt.Errorf("%w after %s: the instrument still answers 0", ErrTimeout, max(busy, 0)+c.timeout)
			}
			select {
			case <-time.After(pause):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	})
}

// InstrumentError is an entry of an instrument's error queue.
type InstrumentError struct {
	Code    int
	Message string
}

func (e InstrumentError) Error() string {
	return fmt.Sprintf("instrument error %d, %q", e.Code, e.Message)
}

// Errors empties the error queue with SYST:ERR? and returns its entries, oldest first.
// For an instrument that does not answer that query, the error is ErrUnanswered.
func (s *Session) Errors(ctx context.Context) ([]InstrumentError, error) {
	const query, most = "SYST:ERR?", 256
	var entries []InstrumentError
	for range most {
		text, err := s.Query(ctx, query)
		if err != nil {
			return entries, err
		}
		code, message, _ := strings.Cut(text, ",")
		number, err := strconv.Atoi(strings.TrimSpace(code))
		switch {
		case err == nil && number == 0, strings.EqualFold(strings.Trim(text, `"`), "no error"):
			return entries, nil
		case err != nil:
			return entries, fmt.Errorf("%s: %w", query, link.Protocolf("expected a code and a message, got %s", excerpt(text)))
		}
		message = strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(message), `"`), `"`)
		entries = append(entries, InstrumentError{number, strings.ReplaceAll(message, `""`, `"`)})
	}
	return entries, fmt.Errorf("%s: %w", query, link.Protocolf("the error queue is not empty after %d entries", most))
}
