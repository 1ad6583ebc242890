package instruments

import (
	"context"
	"fmt"
	"math"
	"slices"

	"psdbench/scpi"
	"psdbench/units"
)

const (
	// blankLevel and all below it mark a point that was not swept. It is 26 dB under the thermal noise in 1 Hz.
	blankLevel = -200
	// highestLevel is more than any analyzer reads, so above it the transfer has another format or byte order.
	highestLevel = 100
	// leastRelief is the range, in dB, from which a trace has a shape that two spans cannot share by chance.
	leastRelief = 3
)

// fetched is a trace as it came, with the span that it was taken for.
type fetched struct {
	span   units.Span
	values []float64
}

// levels fetches the trace, and refuses one that cannot have come from this sweep.
func (a *analyzer) levels(ctx context.Context, s Settings) ([]units.DBm, error) {
	values, err := a.QueryTraceInto(ctx, a.spare, a.commands.Trace, a.commands.Format, s.Points)
	if err != nil {
		return nil, err
	}
	if len(values) != s.Points {
		return nil, fmt.Errorf("%w: the trace has %d points, not %d", scpi.ErrProtocol, len(values), s.Points)
	}
	levels := make([]units.DBm, s.Points)
	for i, value := range values {
		if value > highestLevel || value != 0 && math.Abs(value) < 1e-12 {
			return nil, fmt.Errorf("%w: point %d of the trace reads %g dBm, so its format or byte order is wrong", scpi.ErrProtocol, i, value)
		}
		if value <= blankLevel {
			value = math.NaN()
		}
		levels[i] = units.DBm(value)
	}
	if !slices.ContainsFunc(values, func(value float64) bool { return value != 0 }) {
		return nil, fmt.Errorf("%w: the trace is all zeros, so the analyzer has not filled it", scpi.ErrProtocol)
	}
	if s.Span != a.last.span && slices.Equal(values, a.last.values) && slices.Max(values)-slices.Min(values) > leastRelief {
		return nil, fmt.Errorf("%w: the trace is still that of %v, so the analyzer has not swept", scpi.ErrProtocol, a.last.span)
	}
	a.spare, a.last = a.last.values, fetched{s.Span, values}
	return levels, nil
}
