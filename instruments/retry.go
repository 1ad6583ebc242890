package instruments

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"psdbench/scpi"
)

const (
	// maxAttempts bounds the tries of one job, and maxTimeouts those of them that may end in silence.
	// Silence twice running at the same point is no accident, and ends the job at once.
	maxAttempts, maxTimeouts = 5, 3
	// firstPause is the wait before the third try. It triples with each further one.
	firstPause = 100 * time.Millisecond
)

// transient reports whether a fresh connection may cure err.
func transient(err error) bool {
	return errors.Is(err, scpi.ErrLinkLost) || errors.Is(err, scpi.ErrTimeout) || errors.Is(err, scpi.ErrProtocol)
}

// persist runs job until it succeeds, fails for good, or has used up its tries. Whenever
// the link is broken, it first connects again and runs restore.
func (l *link) persist(ctx context.Context, restore, job func(context.Context) error) error {
	var first error
	var previous string
	pause, timeouts := time.Duration(0), 0
	for attempt := 1; ; attempt++ {
		err := l.mend(ctx, restore)
		if err == nil {
			if err = job(ctx); err == nil {
				return nil
			}
		}
		l.broken = true
		if ctx.Err() != nil {
			return fmt.Errorf("stopped: %w", ctx.Err())
		}
		if !transient(err) {
			return err
		}
		silent := errors.Is(err, scpi.ErrTimeout)
		if silent {
			timeouts++
		}
		if first == nil {
			first = err
		}
		if attempt == maxAttempts || timeouts == maxTimeouts || silent && strings.Contains(previous, err.Error()) {
			return giveUp(first, err, attempt)
		}
		previous = err.Error()
		l.log.Warn().Err(err).Msg("connecting again")
		if err := sleep(ctx, pause); err != nil {
			return err
		}
		pause = max(firstPause, 3*pause)
	}
}

func giveUp(first, last error, attempts int) error {
	advice := "check the instrument's power and cable, and that no other program holds the connection"
	if errors.Is(last, scpi.ErrProtocol) {
		advice = "see the transcript, and check that the driver fits the model"
	}
	if !strings.Contains(first.Error(), last.Error()) {
		last = fmt.Errorf("%w; then %w", first, last)
	} else if last = first; errors.Is(first, scpi.ErrUnanswered) {
		advice = "check that the driver fits the model or, if nothing is answered, the power and cable"
	}
	return fmt.Errorf("gave up after %d tries: %w: %s", attempts, last, advice)
}

func (l *link) mend(ctx context.Context, restore func(context.Context) error) error {
	if !l.broken {
		return nil
	}
	if err := l.Reconnect(ctx); err != nil {
		return err
	}
	err := restore(ctx)
	l.broken = err != nil
	return err
}

func sleep(ctx context.Context, d time.Duration) error {
	if d <= 0 {
		return nil
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		return nil
	}
}
