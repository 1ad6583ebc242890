package reports

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"psdbench/analysis"
	"psdbench/internal/display"
)

// Table writes a short table of the checks for a terminal, then the reasons, then the verdict on the last line.
func Table(w io.Writer, r *analysis.Result) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", display.Text(stamped(display.Join(" ", r.Standard, r.Profile, string(r.Direction)), r.Simulated)))
	if len(r.Checks) > 0 {
		checkRows(&out, r)
	}
	if notes := tableNotes(r); len(notes) > 0 {
		for _, note := range notes {
			fmt.Fprintln(&out, display.Text(note))
		}
		fmt.Fprintln(&out)
	}
	fmt.Fprintln(&out, stamped(string(r.Verdict), r.Simulated))
	_, err := io.WriteString(w, out.String())
	return err
}

func checkRows(out *strings.Builder, r *analysis.Result) {
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "CHECK\tMBW\tMARGIN dB\tAT\tVERDICT")
	assumed := false
	for i := range r.Checks {
		c := &r.Checks[i]
		mbw, at, mark := c.MBW.String(), display.Freq(c.WorstAt), " "
		if c.MBW == 0 {
			mbw = display.Missing
		}
		if c.Power != nil {
			at = display.Level(c.Power) + " dBm"
		}
		if c.Assumed {
			mark, assumed = "*", true
		}
		fmt.Fprintf(columns, "%s\t%s\t%8s%s\t%s\t%s\n", display.Text(c.Name), mbw, display.Margin(c.WorstMargin), mark, at, c.Verdict)
	}
	_ = columns.Flush() // A strings.Builder cannot fail.
	if assumed {
		fmt.Fprintln(out, "* the limit rests on an assumed value")
	}
	fmt.Fprintln(out)
}

// tableNotes lists the reasons and remedies, each once, and what was skipped or warned of.
func tableNotes(r *analysis.Result) []string {
	var notes []string
	for _, f := range findings(r) {
		notes = append(notes, f.Names()+": "+f.Reason)
		if f.Remedy != "" {
			notes = append(notes, "  Remedy: "+f.Remedy)
		}
	}
	for _, skipped := range r.Skipped {
		notes = append(notes, "Not judged: "+skipped)
	}
	for _, warning := range r.Warnings {
		notes = append(notes, "Warning: "+warning)
	}
	if reason := runReason(r.Reason, r.Complete); reason != "" {
		notes = append(notes, reason)
	}
	return notes
}
