package sequences

import (
	"context"

	"psdbench/analysis"
)

// watch repeats the level sweep, unless nothing has been measured since the last one. A transmitter
// that has stopped, as when the line retrains, would otherwise pass all that was measured after that.
func (r *run) watch(ctx context.Context) error {
	if r.captures[len(r.captures)-1].Role == analysis.Level {
		return nil
	}
	return r.take(ctx, "level", r.levelRequest(r.base))
}
