package instruments

import (
	"context"
	"strconv"
)

// explore strikes from the map what this instrument's options and firmware lack.
func (a *analyzer) explore(ctx context.Context) error {
	m := a.commands
	// The preamplifier is about to be tried, so the signal is kept from it.
	if _, err := a.try(ctx, m.Attenuation.with(number(float64(m.Limits.MaxAttenuation)))); err != nil {
		return err
	}
	for _, probe := range []struct {
		command *Command
		value   string
		// sure says that an analyzer which takes the command also answers its query.
		sure bool
	}{
		{&m.Preamp, "ON", true},
		{&m.Gate, "OFF", true},
		{&m.TriggerSource, m.Sources.FreeRun, m.GateNeedsTrigger},
		{&m.BurstLevel, "-20", false},
	} {
		if !probe.command.present() {
			continue
		}
		found, err := a.has(ctx, *probe.command, probe.value, probe.sure)
		if err != nil {
			return err
		}
		if !found {
			*probe.command = Command{}
		}
	}
	if found, err := a.hasZeroSpan(ctx); err != nil {
		return err
	} else if !found {
		m.Centre, m.Span = Command{}, Command{}
	}
	if m.GateNeedsTrigger && !m.TriggerSource.present() {
		m.Gate = Command{}
	}
	if m.Preamp.present() {
		if err := a.insist(ctx, m.Preamp.with("OFF")); err != nil {
			return err
		}
	}
	if err := a.exploreQueries(ctx); err != nil {
		return err
	}
	return a.explorePoints(ctx)
}

// hasZeroSpan reports whether the analyzer takes a centre and a span, and a span of zero.
// The start frequency shows whether it knows the first two, at no risk of an unanswered query.
func (a *analyzer) hasZeroSpan(ctx context.Context) (bool, error) {
	const centre, span, start = "10000000", "1000000", "9500000"
	m := a.commands
	if !m.Centre.present() || !m.Span.present() {
		return false, nil
	}
	for _, message := range []string{m.Span.with(span), m.Centre.with(centre)} {
		if accepted, err := a.try(ctx, message); !accepted {
			return false, err
		}
	}
	if reply, err := a.Query(ctx, m.Start.Query); !sameValue(reply, start) {
		return false, err
	}
	if reply, _, err := a.glance(ctx, m.Centre.Query); !sameValue(reply, centre) {
		return false, err
	}
	found, err := a.has(ctx, m.Span, "0", false)
	if err == nil {
		_, err = a.try(ctx, m.Span.with(span))
	}
	return found, err
}

// explorePoints narrows the range of points to what the analyzer really takes, so that spans are planned to fit.
func (a *analyzer) explorePoints(ctx context.Context) error {
	m := a.commands
	if !m.Points.present() {
		return nil
	}
	var taken [2]int
	for i, points := range []int{m.Limits.MaxPoints, m.Limits.MinPoints} {
		if err := a.Write(ctx, m.Points.with(strconv.Itoa(points))); err != nil {
			return err
		}
		got, err := a.QueryFloat(ctx, m.Points.Query)
		if err != nil {
			return err
		}
		if taken[i] = int(got); taken[0] >= m.Limits.MaxPoints {
			break
		}
	}
	if most := taken[0]; most >= m.Limits.MinPoints && most < m.Limits.MaxPoints {
		a.log.Info().Int("points", most).Msg("the analyzer takes fewer points than its family usually does")
		m.Limits.MinPoints, m.Limits.MaxPoints = min(max(m.Limits.MinPoints, taken[1]), most), most
	}
	_, err := a.queued(ctx)
	return err
}

// has reports whether the analyzer takes a value and reads it back.
func (a *analyzer) has(ctx context.Context, c Command, value string, sure bool) (bool, error) {
	accepted, err := a.try(ctx, c.with(value))
	if err != nil || !accepted {
		return false, err
	}
	reply, answered := "", true
	switch {
	case !sure:
		reply, answered, err = a.glance(ctx, c.Query)
	case a.errorQueue:
		reply, err = a.Query(ctx, c.Query)
	default:
		reply, answered, err = a.ask(ctx, c.Query)
	}
	return answered && sameValue(reply, value), err
}

func (a *analyzer) exploreQueries(ctx context.Context) error {
	m := a.commands
	if m.MaxPointsQuery != "" && a.unanswered < maxUnanswered && !a.rejectedAnOption() {
		reply, _, err := a.ask(ctx, m.MaxPointsQuery)
		if err != nil {
			return err
		}
		// Firmware that overlooks the MAX gives the present number, so the answer may only raise the limit.
		if most, err := strconv.ParseFloat(reply, 64); err == nil && most > float64(m.Limits.MaxPoints) && most <= mostPoints {
			m.Limits.MaxPoints = int(most)
		}
	}
	if m.Overload != "" {
		reply, answered, err := a.ask(ctx, m.Overload)
		if err != nil {
			return err
		}
		if _, err := strconv.ParseFloat(reply, 64); err != nil || !answered {
			a.log.Warn().Msg("the analyzer does not give its overload flag")
			m.Overload = ""
		}
	}
	return nil
}

// mostPoints is more than any swept analyzer has.
const mostPoints = 1_000_001

// rejectedAnOption reports whether the firmware is old enough to lack one of the set-up's
// commands. It is then spared the queries that only newer firmware answers.
func (a *analyzer) rejectedAnOption() bool {
	for _, rule := range a.commands.Setup {
		if a.unknown[rule.Set] {
			return true
		}
	}
	return false
}
