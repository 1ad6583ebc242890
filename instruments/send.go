package instruments

import (
	"context"
	"encoding/hex"
	"strings"

	"psdbench/scpi"
)

// Send passes a message of the user's over the driver's own connection, and returns any reply.
// The next sweep sets everything up again, but with no preset, so what the driver does not set stays.
func (a *analyzer) Send(ctx context.Context, message string) (string, error) {
	a.meddled = true
	reply, err := a.relay(ctx, a.setUp, message, scpi.IsQuery(message))
	if err != nil {
		return "", a.named(err)
	}
	return reply, nil
}

// Send passes a message of the user's over the driver's own connection, and returns any reply.
func (s *lineSimulator) Send(ctx context.Context, message string) (string, error) {
	reply, err := s.relay(ctx, s.setUp, message, scpi.IsQuery(message) || s.commands.Done == Asterisk)
	switch {
	case err != nil:
	case s.commands.Done == Asterisk && strings.HasPrefix(reply, "?"):
		err = lineRefusal(message, reply)
	case s.commands.Done == EventStatus:
		err = s.checkEvents(ctx, message)
	}
	if err != nil {
		return "", s.named(err)
	}
	return reply, nil
}

// relay sends a message once only, since nothing is known of what a second one would do. A block comes back as hex.
func (l *link) relay(ctx context.Context, restore func(context.Context) error, message string, hasReply bool) (string, error) {
	if err := scpi.CheckMessage(message); err != nil {
		return "", err
	}
	if err := l.mend(ctx, restore); err != nil {
		return "", err
	}
	var replies []scpi.Reply
	var err error
	if hasReply {
		replies, err = l.Exchange(ctx, message)
	} else {
		err = l.Write(ctx, message)
	}
	if err == nil {
		err = l.confirm(ctx, message)
	}
	l.broken = transient(err) || ctx.Err() != nil
	parts := make([]string, len(replies))
	for i, reply := range replies {
		if parts[i] = strings.TrimSpace(string(reply.Data)); reply.Block {
			parts[i] = hex.EncodeToString(reply.Data)
		}
	}
	return strings.Join(parts, ";"), err
}
