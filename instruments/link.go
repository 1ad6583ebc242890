package instruments

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"psdbench/scpi"
)

const (
	// probeTimeout bounds the wait for an answer that the instrument may never give.
	probeTimeout = 2 * time.Second
	// maxUnanswered is the number of ignored queries after which silence is no surprise, and
	// an optional setting's read-back gets only glanceTimeout.
	maxUnanswered = 2
	glanceTimeout = 250 * time.Millisecond
	// closeTimeout bounds the clean-up, which also runs after a cancellation.
	closeTimeout = 3 * time.Second
)

// errOtherInstrument means that a reconnection reached another instrument than before.
var errOtherInstrument = errors.New("another instrument now answers at this address")

var errClosed = errors.New("it has been closed")

// link is a session with what has been learnt about the instrument at its far end.
type link struct {
	*scpi.Session
	log zerolog.Logger
	id  Identity
	// errorQueue says that the instrument answers SYST:ERR?.
	errorQueue bool
	// unknown holds the optional messages that were rejected or ignored. They are not sent again.
	unknown    map[string]bool
	unanswered int
	// barred holds those of them that the instrument knows but would not carry out.
	barred map[string]bool
	// missed holds the queries that we cannot do without, and that met silence when first asked.
	missed map[string]bool
	// broken says that the stream may be out of step, or the instrument in an unknown state.
	broken bool
}

func dial(ctx context.Context, address string, options scpi.Options, log zerolog.Logger) (*link, error) {
	session, err := scpi.Open(ctx, address, options)
	if err != nil {
		return nil, err
	}
	return &link{Session: session, log: log, unknown: map[string]bool{}, barred: map[string]bool{}, missed: map[string]bool{}}, nil
}

// Query asks something that we cannot do without. The session never repeats a query that went
// unanswered the first time, but the reply may merely have been lost, so it gets another chance.
func (l *link) Query(ctx context.Context, query string) (string, error) {
	if !l.missed[query] {
		reply, err := l.Session.Query(ctx, query)
		if errors.Is(err, scpi.ErrUnanswered) {
			l.missed[query] = true
		}
		return reply, err
	}
	replies, err := l.Exchange(ctx, query)
	if err != nil {
		return "", err
	}
	return strings.TrimSpace(string(replies[0].Data)), nil
}

// QueryFloat is Query for one number.
func (l *link) QueryFloat(ctx context.Context, query string) (float64, error) {
	reply, err := l.Query(ctx, query)
	if err != nil {
		return 0, err
	}
	value, err := scpi.ParseFloat(reply)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", query, err)
	}
	return value, nil
}

// simulatedMark is in the serial number of psdbench's own simulated instruments.
const simulatedMark = "SIMULATED"

func parseIdentity(reply string) (Identity, error) {
	fields := strings.SplitN(reply, ",", 4)
	if len(fields) < 2 {
		return Identity{}, fmt.Errorf("%w: *IDN? gave %.80q, not a maker and a model", scpi.ErrProtocol, reply)
	}
	fields = append(fields, "", "")
	for i := range fields {
		fields[i] = strings.Trim(fields[i], " \"")
	}
	return Identity{
		Maker: fields[0], Model: fields[1], Serial: fields[2], Firmware: fields[3],
		Simulated: strings.Contains(fields[2], simulatedMark),
	}, nil
}

// identify learns who is there or, from the second time on, checks that it is still the same one.
func (l *link) identify(ctx context.Context) error {
	reply, err := l.Query(ctx, "*IDN?")
	if err != nil {
		return err
	}
	id, err := parseIdentity(reply)
	if err != nil {
		// A simple device may answer in a form of its own. A stray line would not come twice.
		if again, lost := l.Query(ctx, "*IDN?"); lost != nil || again != reply || reply == "" {
			return err
		}
		id = Identity{Model: reply}
	}
	if l.id != (Identity{}) && id != l.id {
		return fmt.Errorf("%w: %.80q in place of %s %s, serial number %s", errOtherInstrument, reply, l.id.Maker, l.id.Model, l.id.Serial)
	}
	l.id = id
	return nil
}

// clearOldErrors finds out whether there is an error queue, and empties it into the log.
func (l *link) clearOldErrors(ctx context.Context) error {
	const query = "SYST:ERR?"
	if !l.errorQueue {
		reply, answered, err := l.ask(ctx, query)
		if err != nil || !answered || reply == "" {
			return err
		}
		l.errorQueue = true
		if code, _, _ := strings.Cut(reply, ","); sameValue(code, "0") || strings.EqualFold(reply, "no error") {
			return nil
		}
		l.log.Warn().Str("error", reply).Msg("cleared an old error from the instrument's queue")
	}
	old, err := l.Errors(ctx)
	for _, e := range old {
		l.log.Warn().Str("error", e.Error()).Msg("cleared an old error from the instrument's queue")
	}
	return err
}

// queued empties the error queue, if there is one.
func (l *link) queued(ctx context.Context) ([]scpi.InstrumentError, error) {
	if !l.errorQueue {
		return nil, nil
	}
	return l.Errors(ctx)
}

// ask sends a query that the instrument may not know.
func (l *link) ask(ctx context.Context, query string) (reply string, answered bool, err error) {
	return l.askWithin(ctx, query, probeTimeout)
}

// glance is ask for an optional setting. It waits less for an instrument that has a habit of silence.
func (l *link) glance(ctx context.Context, query string) (reply string, answered bool, err error) {
	if l.unanswered < maxUnanswered {
		return l.ask(ctx, query)
	}
	return l.askWithin(ctx, query, glanceTimeout)
}

func (l *link) askWithin(ctx context.Context, query string, limit time.Duration) (reply string, answered bool, err error) {
	if l.unknown[query] {
		return "", false, nil
	}
	brief, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	reply, err = l.Session.Query(brief, query)
	if err == nil {
		// A filler may come with an error, for which the next command must not be blamed.
		queued, err := l.queued(ctx)
		_, refused := firstError(queued)
		l.unknown[query] = refused && (reply == "" || reply == "0")
		return reply, err == nil && !l.unknown[query], err
	}
	if ctx.Err() != nil || !errors.Is(err, scpi.ErrTimeout) && !errors.Is(err, context.DeadlineExceeded) {
		return "", false, err
	}
	l.log.Info().Str("query", query).Msg("the instrument does not answer this, so it will not be asked again")
	l.unknown[query] = true
	l.unanswered++
	_, err = l.queued(ctx)
	return "", false, err
}

// executionError is the first of SCPI's codes for a command that was understood but not carried out.
const executionError = -200

// try sends a command that the instrument may reject.
func (l *link) try(ctx context.Context, message string) (accepted bool, err error) {
	if l.unknown[message] {
		return false, nil
	}
	if err := l.Write(ctx, message); err != nil {
		return false, err
	}
	queued, err := l.queued(ctx)
	if err != nil {
		return false, err
	}
	if refusal, refused := firstError(queued); refused {
		l.log.Debug().Str("command", message).Str("error", refusal.Error()).Msg("going on without this command")
		l.unknown[message], l.barred[message] = true, refusal.Code <= executionError
		return false, nil
	}
	return true, nil
}

// insist sends a command that the instrument must accept.
func (l *link) insist(ctx context.Context, message string) error {
	if err := l.Write(ctx, message); err != nil {
		return err
	}
	return l.confirm(ctx, message)
}

// confirm fails if the message that was last sent has left an error in the queue.
func (l *link) confirm(ctx context.Context, message string) error {
	queued, err := l.queued(ctx)
	if refusal, refused := firstError(queued); refused {
		return refusedError(message, refusal)
	}
	return err
}

// firstError skips the positive codes, which are an instrument's own notices.
func firstError(queued []scpi.InstrumentError) (scpi.InstrumentError, bool) {
	for _, e := range queued {
		if e.Code < 0 {
			return e, true
		}
	}
	return scpi.InstrumentError{}, false
}

func refusedError(message string, refusal error) error {
	return fmt.Errorf("%q was refused with %w: check the instrument's mode and options, and that the driver fits the model (%w)", message, refusal, ErrUnsupported)
}

func mismatchError(query, reply, want string) error {
	if _, err := scpi.ParseFloat(want); err == nil {
		if _, err := scpi.ParseFloat(reply); err != nil {
			return fmt.Errorf("%s: %w", query, err)
		}
	}
	return fmt.Errorf("%s reads %.40q after it was set to %s: preset the instrument, and check that nothing else controls it (%w)", query, reply, want, ErrUnsupported)
}

// enforce sends a rule and reads it back.
func (l *link) enforce(ctx context.Context, rule Rule) error {
	if !rule.Optional {
		if err := l.insist(ctx, rule.Set); err != nil {
			return err
		}
		return l.verify(ctx, rule)
	}
	accepted, err := l.try(ctx, rule.Set)
	// An offset that the instrument has, but would not clear, still shifts every level.
	if err != nil || !accepted && !l.barred[rule.Set] || rule.Query == "" {
		return err
	}
	reply, answered, err := l.glance(ctx, rule.Query)
	if answered && rule.understands(reply) && !rule.accepts(reply) {
		return mismatchError(rule.Query, reply, rule.Expect[0])
	}
	return err
}

// verify reads a rule back.
func (l *link) verify(ctx context.Context, rule Rule) error {
	if rule.Query == "" {
		return nil
	}
	reply, err := l.Query(ctx, rule.Query)
	if err == nil && !rule.accepts(reply) {
		return mismatchError(rule.Query, reply, rule.Expect[0])
	}
	return err
}
