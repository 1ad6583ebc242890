package instruments

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"psdbench/scpi"
)

// partingTimeout bounds the sending of the safe state to an analyzer that does not answer.
const partingTimeout = time.Second

// Close stops the sweep and leaves the gate off, the trigger free, the input AC-coupled,
// the preamplifier off and the attenuator at its highest.
func (a *analyzer) Close() error {
	if a.closed {
		return nil
	}
	a.closed = true
	if a.commands == nil {
		return a.Session.Close()
	}
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	unsafe := a.makeSafe(ctx)
	if transient(unsafe) && ctx.Err() == nil {
		a.broken = true
		unsafe = a.makeSafe(ctx)
	}
	closing := a.Session.Close()
	if unsafe == nil {
		return closing
	}
	if errors.Is(unsafe, scpi.ErrTimeout) || errors.Is(unsafe, context.DeadlineExceeded) {
		unsafe = a.sendSafeUnheard()
	}
	return errors.Join(a.named(fmt.Errorf("could not confirm its safe state, so check its coupling and attenuation: %w", unsafe)), closing)
}

func (m *AnalyzerMap) safeState() []string {
	return slices.DeleteFunc([]string{
		m.Abort, m.Coupling.with("AC"), m.Preamp.with("OFF"),
		m.Attenuation.with(number(float64(m.Limits.MaxAttenuation))),
		m.Gate.with("OFF"), m.TriggerSource.with(m.Sources.FreeRun),
	}, func(message string) bool { return message == "" })
}

func writeAll(ctx context.Context, session *scpi.Session, messages []string) error {
	for _, message := range messages {
		if err := session.Write(ctx, message); err != nil {
			return err
		}
	}
	return nil
}

func (a *analyzer) makeSafe(ctx context.Context) error {
	if err := a.mend(ctx, a.identify); err != nil {
		return err
	}
	m := a.commands
	if err := writeAll(ctx, a.Session, m.safeState()); err != nil {
		return err
	}
	// An answer also shows that the commands have arrived, before the connection goes.
	if _, err := a.queued(ctx); err != nil {
		return err
	}
	if m.Coupling.present() {
		return a.verify(ctx, Rule{Query: m.Coupling.Query, Expect: []string{"AC"}})
	}
	_, err := a.Query(ctx, m.Attenuation.Query)
	return err
}

// sendSafeUnheard serves an analyzer that is silent while it sweeps, as the DSA815 is. The
// commands wait in its input buffer until the sweep ends. The error says how far they got.
func (a *analyzer) sendSafeUnheard() error {
	ctx, cancel := context.WithTimeout(context.Background(), partingTimeout)
	defer cancel()
	session, err := scpi.Open(ctx, a.config.Address, a.config.SCPI)
	if err == nil {
		err = errors.Join(writeAll(ctx, session, a.commands.safeState()), session.Close())
	}
	if err != nil {
		return errors.New("it neither answers nor takes commands")
	}
	return errors.New("it does not answer, but has been sent the commands, which it should obey when its sweep ends")
}
