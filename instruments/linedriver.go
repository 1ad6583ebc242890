package instruments

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"psdbench/scpi"
	"psdbench/units"
)

// lineSimulator drives any line simulator that a LineSimulatorMap describes.
type lineSimulator struct {
	*link
	address  string
	commands *LineSimulatorMap
	channel  *strings.Replacer
	closed   bool
	// hasEvents says that the simulator has answered *ESR?.
	hasEvents bool
}

// OpenLineSimulator connects to a line simulator. It leaves the loop as it is.
func OpenLineSimulator(ctx context.Context, config LineSimulatorConfig) (LineSimulator, error) {
	m, err := config.namedMap()
	if err != nil {
		return nil, err
	}
	config.SCPI.Plain = m != nil && m.NoIdentity
	link, err := dial(ctx, config.Address, config.SCPI, config.Log)
	if err != nil {
		return nil, fmt.Errorf("line simulator: %w", err)
	}
	if m != nil && !m.NoIdentity {
		// The driver is known, so the identity would serve only the report.
		if _, _, err := link.ask(ctx, "*IDN?"); err == nil && link.unanswered > 0 {
			anonymous := *m
			anonymous.NoIdentity, config.Map = true, &anonymous
			if err := link.Close(); err != nil {
				return nil, fmt.Errorf("line simulator: %w", err)
			}
			return OpenLineSimulator(ctx, config)
		}
	}
	s := &lineSimulator{link: link, address: config.Address, commands: m, channel: channelReplacer(max(config.Channel, 1))}
	if err := s.persist(ctx, func(context.Context) error { return nil }, s.setUp); err != nil {
		if s.commands == nil && errors.Is(err, scpi.ErrTimeout) {
			err = fmt.Errorf("%w; if it does not know *IDN?, name its driver: in the bench file", err)
		}
		return nil, errors.Join(s.named(err), link.Close())
	}
	return s, nil
}

func (s *lineSimulator) Identity() Identity { return s.id }

func (s *lineSimulator) named(err error) error {
	return fmt.Errorf("line simulator at %s: %w", s.address, err)
}

func (s *lineSimulator) setUp(ctx context.Context) (err error) {
	if s.commands != nil && s.commands.NoIdentity {
		s.id = Identity{Model: s.commands.Name}
	} else if err := s.identify(ctx); err != nil {
		return err
	}
	if s.commands == nil {
		if s.commands, err = lineFamilyOf(s.id); err != nil {
			return err
		}
	}
	switch s.commands.Done {
	case ErrorQueue:
		err = s.clearOldErrors(ctx)
	case EventStatus:
		err = s.clearEvents(ctx)
	}
	if err == nil {
		err = s.send(ctx, s.commands.Setup...)
	}
	if err == nil && s.commands.NoIdentity && !s.hasEvents {
		// A serial port opens with nothing on it, so only an answer shows that the simulator is there.
		_, err = s.Query(ctx, s.channel.Replace(s.commands.Length.Query))
	}
	return err
}

// clearEvents reads the event status, which clears it. A simulator that has none is judged by its read-back alone.
func (s *lineSimulator) clearEvents(ctx context.Context) error {
	const query = "*ESR?"
	if s.hasEvents {
		_, err := s.Query(ctx, query)
		return err
	}
	reply, _, err := s.ask(ctx, query)
	_, unreadable := scpi.ParseFloat(reply)
	s.hasEvents = unreadable == nil
	return err
}

// eventErrors are the query, device, execution and command error bits of IEEE 488.2's event status register.
const eventErrors = 1<<2 | 1<<3 | 1<<4 | 1<<5

// send sends each message that is not empty, and sees it completed.
func (s *lineSimulator) send(ctx context.Context, messages ...string) error {
	for _, message := range messages {
		if message == "" {
			continue
		}
		if err := s.complete(ctx, s.channel.Replace(message)); err != nil {
			return err
		}
	}
	return nil
}

func (s *lineSimulator) complete(ctx context.Context, message string) error {
	switch s.commands.Done {
	case Asterisk:
		reply, err := s.Query(ctx, message)
		switch {
		case err != nil || reply == "*":
			return err
		case strings.HasPrefix(reply, "?"):
			return lineRefusal(message, reply)
		}
		return fmt.Errorf("%w: %q was answered with %.80q, not *", scpi.ErrProtocol, message, reply)
	case ErrorQueue:
		if err := s.Wait(ctx, message, 0); err != nil {
			return err
		}
		queued, err := s.queued(ctx)
		if refusal, refused := firstError(queued); refused {
			return lineRefusal(message, refusal.Error())
		}
		return err
	}
	if err := s.Write(ctx, message); err != nil || s.commands.Done != EventStatus {
		return err
	}
	return s.checkEvents(ctx, message)
}

func (s *lineSimulator) checkEvents(ctx context.Context, message string) error {
	if !s.hasEvents {
		return nil
	}
	status, err := s.QueryFloat(ctx, "*ESR?")
	if err == nil && int(status)&eventErrors != 0 {
		return lineRefusal(message, "event status "+number(status))
	}
	return err
}

func lineRefusal(message, reason string) error {
	return fmt.Errorf("%q was refused (%.200s): check the cable, the length and the channel (%w)", message, reason, ErrUnsupported)
}

// Set implements LineSimulator.
func (s *lineSimulator) Set(ctx context.Context, want Loop) (Loop, error) {
	if s.closed {
		return Loop{}, s.named(errClosed)
	}
	cable, err := s.commands.cableFor(want)
	if err != nil {
		return Loop{}, s.named(err)
	}
	var got Loop
	err = s.persist(ctx, s.setUp, func(ctx context.Context) (err error) {
		if want == (Loop{}) && s.commands.Bypass.present() {
			return s.bypass(ctx)
		}
		// A simulator that is still busy may drop a command, so the loop is set twice before giving up.
		for range 2 {
			if got, err = s.setLoop(ctx, cable, want.Length); !errors.Is(err, errWrongLength) {
				break
			}
		}
		return err
	})
	if err != nil {
		return Loop{}, s.named(err)
	}
	return got, nil
}

func (s *lineSimulator) bypass(ctx context.Context) error {
	m := s.commands
	if err := s.send(ctx, m.Bypass.with(m.BypassOn)); err != nil {
		return err
	}
	if err := sleep(ctx, m.Settle); err != nil {
		return err
	}
	return s.expect(ctx, m.Bypass, m.BypassOn)
}

func (s *lineSimulator) expect(ctx context.Context, c Command, value string) error {
	return s.verify(ctx, Rule{Query: s.channel.Replace(c.Query), Expect: []string{value}})
}

var errWrongLength = errors.New("it did not take the length")

func (s *lineSimulator) setLoop(ctx context.Context, cable CableName, length units.Metres) (Loop, error) {
	m := s.commands
	step := max(m.Step, 0.001)
	count := math.Round(math.Round(float64(length/m.Unit)/step)*step*1000) / 1000
	if err := s.send(ctx, m.Cable.with(cable.Word), m.Length.with(number(count)), m.Bypass.with(m.BypassOff)); err != nil {
		return Loop{}, err
	}
	if err := sleep(ctx, m.Settle); err != nil {
		return Loop{}, err
	}
	if reply, read, err := s.readBack(ctx, m.Cable); err != nil {
		return Loop{}, err
	} else if read && !sameValue(reply, cable.Word) {
		return Loop{}, mismatchError(m.Cable.Query, reply, cable.Word)
	}
	if err := s.expect(ctx, m.Bypass, m.BypassOff); err != nil {
		return Loop{}, err
	}
	sent := units.Metres(count) * m.Unit
	got, err := s.readLength(ctx, sent)
	if err != nil {
		return Loop{}, err
	}
	if math.Abs(float64(got-sent)) > float64(m.Tolerance)+1e-6 {
		return Loop{}, fmt.Errorf("%w: it reads %v after it was set to %v, which may be past its longest loop (%w)", errWrongLength, got, sent, ErrUnsupported)
	}
	return Loop{Cable: cable.Name, Length: got}, nil
}

// readBack asks for a setting. It reads nothing if there is no such setting, or if the
// simulator lacks the query but has confirmed the command.
func (s *lineSimulator) readBack(ctx context.Context, c Command) (reply string, read bool, err error) {
	query := s.channel.Replace(c.Query)
	if query == "" {
		return "", false, nil
	}
	if !s.commands.UnsureQueries || !s.hasEvents {
		reply, err = s.Query(ctx, query)
		return reply, true, err
	}
	if reply, _, err = s.ask(ctx, query); err != nil || reply != "" {
		return reply, true, err
	}
	s.log.Warn().Str("query", query).Msg("the line simulator took the setting but does not read it back, so it is recorded as sent")
	return "", false, s.clearEvents(ctx)
}

func (s *lineSimulator) readLength(ctx context.Context, sent units.Metres) (units.Metres, error) {
	m := s.commands
	query := s.channel.Replace(m.Length.Query)
	reply, read, err := s.readBack(ctx, m.Length)
	if err != nil || !read {
		return sent, err
	}
	if m.Done == Asterisk && strings.HasPrefix(reply, "?") {
		return 0, lineRefusal(query, reply)
	}
	text := reply
	if m.LengthPattern != "" {
		pattern, err := regexp.Compile(s.channel.Replace(m.LengthPattern))
		if err != nil {
			return 0, fmt.Errorf("the pattern for the length: %w", err)
		}
		text = ""
		if found := pattern.FindStringSubmatch(reply); len(found) > 1 {
			text = found[1]
		}
	}
	if count, err := strconv.ParseFloat(text, 64); err == nil && count >= 0 && count < 1e9 {
		return units.Metres(count) * m.Unit, nil
	}
	if length, err := units.ParseMetres(text); err == nil {
		return length, nil
	}
	return 0, fmt.Errorf("%w: there is no length in %.80q, the answer to %s", scpi.ErrProtocol, reply, query)
}

// Close leaves the loop as it is: a bypass would put each modem's full power on the other's receiver.
func (s *lineSimulator) Close() error {
	if s.closed {
		return nil
	}
	s.closed = true
	var err error
	if len(s.commands.Finish) > 0 {
		ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
		defer cancel()
		if err = s.mend(ctx, s.setUp); err == nil {
			err = s.send(ctx, s.commands.Finish...)
		}
		if err != nil {
			err = s.named(fmt.Errorf("could not leave it in a safe state: %w", err))
		}
	}
	return errors.Join(err, s.Session.Close())
}
