package campaign

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"time"

	"psdbench/internal/display"
	"psdbench/internal/exit"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
	"psdbench/sequences"
)

// estimate is the first pass of a run on its bench's nominal analyzer.
type estimate struct {
	sweeps, blind int
	time          time.Duration
}

func estimateOf(run job.Run) (estimate, error) {
	m, err := run.Measurement()
	if err != nil {
		return estimate{}, err
	}
	caps, err := run.NominalCapabilities()
	if err != nil {
		return estimate{}, err
	}
	plan, err := m.Plan(caps)
	return estimate{len(plan.Sweeps), blindChecks(m, caps), plan.Time}, err
}

// Table lists the cases, the benches that can do each, and the time that it needs on the fittest of them.
func (p *Plan) Table(w io.Writer) error {
	type key struct {
		line  *linefile.File
		bench *bench
	}
	known := map[key]estimate{}
	var out bytes.Buffer
	var total time.Duration
	table := display.Columns(&out)
	fmt.Fprintln(table, "CASE\tSWEEPS\tTIME\tBENCHES")
	for _, t := range p.tasks {
		var best estimate
		var names []string
		for i, b := range t.benches {
			e, ok := known[key{t.Line, b}]
			if !ok {
				var err error
				if e, err = estimateOf(p.runFor(t.Case, b)); err != nil {
					return fmt.Errorf("%s on %s: %w", t.Name, b.Name, err)
				}
				known[key{t.Line, b}] = e
			}
			if i == 0 || e.blind < best.blind {
				best = e
			}
			if names = append(names, display.Text(b.Name)); e.blind > 0 {
				names[i] += " (" + display.Count(e.blind, "check") + " out of reach)"
			}
		}
		total += best.time
		fmt.Fprintf(table, "%s\t%d\t%.1f s\t%s\n", t.Name, best.sweeps, best.time.Seconds(), strings.Join(names, ", "))
	}
	_ = table.Flush() // A bytes.Buffer cannot fail.
	fmt.Fprintf(&out, "\n%s. Instrument time without the steps: %v", display.Count(len(p.tasks), "case"), total.Round(time.Second))
	if len(p.benches) > 1 {
		fmt.Fprintf(&out, ", shared among %d benches", len(p.benches))
	}
	fmt.Fprintln(&out, ".")
	if p.options.Base.Method.Dwell != sequences.Fixed {
		fmt.Fprintln(&out, "Each run then dwells where a verdict is in doubt and on each worst margin.")
	}
	_, err := out.WriteTo(w)
	return exit.Bench(err)
}
