// Package console sends a user's messages to an instrument and prints its replies.
package console

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"psdbench/scpi"
)

// Source gives the next message, or io.EOF.
type Source func() (string, error)

// Console prints replies on Out and failures on Err.
type Console struct {
	Session  *scpi.Session
	Out, Err io.Writer
	// AlwaysRead expects a reply to every message, and not only to those with a question mark.
	AlwaysRead bool
	// BlocksAsText prints a block as text, and not as hex.
	BlocksAsText bool
}

// Run sends every message, going on past those that fail, and returns how many did.
func (c Console) Run(ctx context.Context, next Source) (failed int, err error) {
	for {
		message, err := await(ctx, next)
		if errors.Is(err, io.EOF) {
			return failed, nil
		} else if err != nil {
			return failed, err
		}
		replies, err := c.send(ctx, message)
		switch {
		case ctx.Err() != nil:
			return failed, ctx.Err()
		case err != nil:
			failed++
			fmt.Fprintln(c.Err, "psdbench:", err)
		case replies != nil:
			if _, err := fmt.Fprintln(c.Out, c.format(replies)); err != nil {
				return failed, fmt.Errorf("printing a reply: %w", err)
			}
		}
	}
}

// await lets a signal end the wait for input. The read itself cannot be cancelled.
func await(ctx context.Context, next Source) (string, error) {
	var message string
	done := make(chan error, 1)
	go func() {
		var err error
		message, err = next()
		done <- err
	}()
	select {
	case err := <-done:
		return message, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (c Console) send(ctx context.Context, message string) ([]scpi.Reply, error) {
	if c.AlwaysRead || scpi.IsQuery(message) {
		return c.Session.Exchange(ctx, message)
	}
	return nil, c.Session.Write(ctx, message)
}

// format puts a reply on one line. Text that could break the line or command a terminal is quoted.
func (c Console) format(replies []scpi.Reply) string {
	parts := make([]string, len(replies))
	for i, reply := range replies {
		if reply.Block && !c.BlocksAsText {
			parts[i] = hex.EncodeToString(reply.Data)
			continue
		}
		parts[i] = string(reply.Data)
		if !utf8.Valid(reply.Data) || strings.ContainsFunc(parts[i], func(r rune) bool { return unicode.IsControl(r) && r != '\t' }) {
			parts[i] = strconv.Quote(parts[i])
		}
	}
	return strings.Join(parts, ";")
}
