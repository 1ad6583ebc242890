package instruments

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"psdbench/scpi"
	"psdbench/units"
)

// Sweep implements Analyzer.
func (a *analyzer) Sweep(ctx context.Context, want Settings) (Trace, error) {
	if a.closed {
		return Trace{}, a.named(errClosed)
	}
	if err := a.caps.check(want); err != nil {
		return Trace{}, a.named(err)
	}
	var trace Trace
	err := a.persist(ctx, a.setUp, func(ctx context.Context) (err error) {
		trace, err = a.sweepOnce(ctx, want)
		if !errors.Is(err, errUnfinished) || want.Trigger == FreeRun {
			return err
		}
		a.log.Warn().Msg("the sweep has not ended: trying the trigger")
		a.broken = true
		if lost := a.mend(ctx, a.setUp); lost != nil {
			return fmt.Errorf("%w; then %w", err, lost)
		}
		if a.lacksTrigger(ctx, want) {
			return a.noTrigger(want)
		}
		return err
	})
	if err != nil {
		return Trace{}, a.named(err)
	}
	return trace, nil
}

// check refuses, before anything is sent, a sweep that makes no sense or needs a missing function.
func (c Capabilities) check(s Settings) error {
	zeroSpan := s.Span.Width() == 0
	sum := float64(s.Span.To) + float64(s.RBW) + float64(s.Attenuation) + float64(s.RefLevel) + float64(s.TriggerLevel)
	switch {
	case !(s.Span.From >= 0 && s.Span.Width() >= 0 && s.RBW > 0 && s.Points > 0 && s.Time >= 0) || math.IsNaN(sum) || math.IsInf(sum, 0):
		return fmt.Errorf("cannot sweep with the settings %+v", s)
	case zeroSpan && !c.ZeroSpan:
		return fmt.Errorf("zero span is %w", ErrUnsupported)
	case s.Trigger == FreeRun:
		return nil
	case s.Trigger != External && s.Trigger != Burst:
		return fmt.Errorf("there is no trigger source %q", s.Trigger)
	case !c.Gate || s.Trigger == Burst && !c.BurstGate:
		return fmt.Errorf("the %s trigger is %w", s.Trigger, ErrUnsupported)
	case !zeroSpan && (s.Gate.Delay < 0 || s.Gate.Length <= 0 || s.Gate.Period < s.Gate.Length):
		return fmt.Errorf("cannot sweep with the gate %+v", s.Gate)
	}
	return nil
}

var errUnfinished = errors.New("the sweep did not end")

func (a *analyzer) sweepOnce(ctx context.Context, want Settings) (Trace, error) {
	if a.meddled {
		if err := a.putRight(ctx); err != nil {
			return Trace{}, err
		}
	}
	trace, err := a.configure(ctx, want)
	if err != nil {
		return Trace{}, err
	}
	if err := a.acquire(ctx, trace.Settings); err != nil {
		return Trace{}, err
	}
	if trace.Levels, err = a.levels(ctx, trace.Settings); err != nil {
		return Trace{}, err
	}
	if trace.Overloaded, err = a.overloaded(ctx); err != nil {
		return Trace{}, err
	}
	queued, err := a.queued(ctx)
	if err != nil {
		return Trace{}, err
	}
	for _, e := range queued {
		switch text := strings.ToLower(e.Error()); {
		case strings.Contains(text, "overload") || strings.Contains(text, "over range"):
			trace.Overloaded = true
		case e.Code < 0:
			// The trace may be the one before, so it cannot be used.
			return Trace{}, fmt.Errorf("%w: the sweep ended with %w", scpi.ErrProtocol, e)
		default:
			a.log.Warn().Str("message", e.Error()).Msg("the analyzer reports")
		}
	}
	return trace, nil
}

// acquire sweeps once and waits for the end.
func (a *analyzer) acquire(ctx context.Context, s Settings) error {
	began, expected := time.Now(), s.Duration()
	// Retracing, band changes and the gate's re-arming make a sweep longer than its nominal time.
	if err := a.Wait(ctx, a.commands.Sweep, expected+expected/4); errors.Is(err, scpi.ErrTimeout) {
		return fmt.Errorf("%w, though it should take %v: %w", errUnfinished, expected.Round(time.Millisecond), err)
	} else if err != nil {
		return err
	}
	// psdbench's simulator counts the sweep time on a virtual clock, so there is nothing to wait out.
	if a.commands.WaitOut && !a.id.Simulated {
		return sleep(ctx, expected+a.caps.SetupTime-time.Since(began))
	}
	return nil
}

func (a *analyzer) overloaded(ctx context.Context) (bool, error) {
	if a.commands.Overload == "" {
		return false, nil
	}
	register, err := a.QueryFloat(ctx, a.commands.Overload)
	return int(register)&a.commands.OverloadBits != 0, err
}

// lacksTrigger tells a missing trigger from a hung analyzer or a lost reply: the shortest
// of sweeps must hang with the trigger, and end without it.
func (a *analyzer) lacksTrigger(ctx context.Context, want Settings) bool {
	short := want
	short.Points, short.Time, short.RBW = a.caps.MinPoints, time.Millisecond, units.MHz
	short.Span.To = min(want.Span.To, want.Span.From+units.MHz)
	attempt := func(limit time.Duration) (hung bool, err error) {
		if err := a.mend(ctx, a.setUp); err != nil {
			return false, err
		}
		trace, err := a.configure(ctx, short)
		if err != nil {
			return false, err
		}
		brief, cancel := context.WithTimeout(ctx, limit+trace.Settings.Duration())
		defer cancel()
		err = a.acquire(brief, trace.Settings)
		return errors.Is(err, errUnfinished) || errors.Is(err, context.DeadlineExceeded), err
	}
	if hung, _ := attempt(probeTimeout); !hung {
		return false
	}
	short.Trigger, a.broken = FreeRun, true
	_, err := attempt(time.Minute)
	return err == nil
}

func (a *analyzer) noTrigger(want Settings) error {
	if want.Trigger == Burst {
		return fmt.Errorf("%w: the analyzer sweeps freely, but no burst at its RF input rose through %.1f dBm: check that the transmitter is on and connected, or use gate: external",
			ErrNoTrigger, float64(want.TriggerLevel))
	}
	input := "external trigger input"
	if label := a.commands.Sources.Input; label != "" {
		input += " (" + label + ")"
	}
	return fmt.Errorf("%w: the analyzer sweeps freely, but saw no edge at its %s: connect the transmitter's frame sync there, or change gate: in the bench file",
		ErrNoTrigger, input)
}
