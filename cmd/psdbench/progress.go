package main

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"psdbench/sequences"
)

// progress shows a run on standard error: as a bar on a terminal, and otherwise as plain lines.
type progress struct {
	log zerolog.Logger
	// bars is nil unless a bar is drawn.
	bars *mpb.Progress
	bar  *mpb.Bar
	now  atomic.Pointer[timedProgress]
	// told is the progress as of the last plain line.
	told timedProgress
}

type timedProgress struct {
	sequences.Progress
	since time.Time
}

// plainEvery is the longest that a run stays silent, if it has a sweep to tell of.
const plainEvery = 10 * time.Second

func newProgress(cmd *cobra.Command) *progress {
	p := &progress{log: newLogger(cmd)}
	if !isTerminal(cmd.ErrOrStderr()) || flagIsOn(cmd, "quiet") {
		return p
	}
	p.now.Store(&timedProgress{sequences.Progress{Stage: "connecting"}, time.Now()})
	p.bars = mpb.New(mpb.WithOutput(cmd.ErrOrStderr()), mpb.WithWidth(30))
	p.log = p.log.Output(zerolog.ConsoleWriter{Out: p.bars, TimeFormat: time.TimeOnly})
	p.bar = p.bars.AddBar(0, mpb.BarRemoveOnComplete(),
		mpb.PrependDecorators(decor.Any(func(decor.Statistics) string {
			now := p.now.Load()
			return fmt.Sprintf("%-10s sweep %-4d", now.Stage, now.Sweep)
		})),
		mpb.AppendDecorators(decor.Any(func(decor.Statistics) string {
			now := p.now.Load()
			return timeLeft(now.Left - time.Since(now.since))
		})))
	return p
}

func timeLeft(left time.Duration) string {
	return (max(left, 0) + time.Second/2).Round(time.Second).String() + " left in this pass"
}

func (p *progress) show(now sequences.Progress) {
	timed := timedProgress{now, time.Now()}
	if p.bars != nil {
		p.now.Store(&timed)
		p.bar.SetTotal((now.Done + now.Left).Milliseconds(), false)
		p.bar.SetCurrent(now.Done.Milliseconds())
	} else if now.Stage != p.told.Stage || time.Since(p.told.since) >= plainEvery {
		p.told = timed
		p.log.Info().Msgf("%s: sweep %d, %s", now.Stage, now.Sweep, timeLeft(now.Left))
	}
}

func (p *progress) end() {
	if p.bars != nil {
		p.bar.Abort(true)
		p.bars.Wait()
	}
}
