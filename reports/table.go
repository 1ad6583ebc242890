package reports

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/display"
)

// Table writes a short table of the checks for a terminal, then the reasons, then the verdict on the last line.
func Table(w io.Writer, r *analysis.Result) error {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", display.Text(display.Stamped(display.Join(" ", r.Standard, r.Profile, string(r.Direction)), r.Simulated)))
	if len(r.Checks) > 0 {
		checkRows(&out, r)
	}
	if notes := tableNotes(r); len(notes) > 0 {
		for _, note := range notes {
			fmt.Fprintln(&out, display.Text(note))
		}
		fmt.Fprintln(&out)
	}
	fmt.Fprintln(&out, display.Stamped(string(r.Verdict), r.Simulated))
	_, err := io.WriteString(w, out.String())
	return err
}

func checkRows(out *strings.Builder, r *analysis.Result) {
	columns := display.Columns(out)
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
		fmt.Fprintln(out, display.AssumedNote)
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

// CampaignTable writes a row for each case for a terminal, then why any did not pass, then the verdict on the last line.
func CampaignTable(w io.Writer, campaign *Campaign) error {
	var out, notes strings.Builder
	columns := display.Columns(&out)
	fmt.Fprintln(columns, "CASE\tMARGIN dB\tWORST CHECK\tVERDICT")
	assumed := false
	for i := range campaign.Cases {
		c := &campaign.Cases[i]
		mark := " "
		if c.assumed() {
			mark, assumed = "*", true
		}
		name := display.Text(c.Name)
		fmt.Fprintf(columns, "%s\t%8s%s\t%s\t%s\n", name, display.Margin(c.WorstMargin), mark, display.Text(cmp.Or(c.WorstCheck, display.Missing)), c.Verdict)
		for _, reason := range c.reasons() {
			fmt.Fprintf(&notes, "%s: %s\n", name, display.Text(reason))
		}
	}
	_ = columns.Flush() // A strings.Builder cannot fail.
	if assumed {
		fmt.Fprintln(&out, "* some of the case's limits rest on assumed values")
	}
	for _, warning := range campaign.Warnings {
		fmt.Fprintln(&notes, "Warning:", display.Text(warning))
	}
	if reason := runReason(campaign.Reason, campaign.Complete); reason != "" {
		fmt.Fprintln(&notes, display.Text(reason))
	}
	_, err := fmt.Fprintf(w, "%s\n%s\n", display.Join("\n", out.String(), notes.String(), campaign.tally().describe("case")),
		display.Stamped(string(campaign.Verdict), campaign.anySimulated()))
	return err
}
