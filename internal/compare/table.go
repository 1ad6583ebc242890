package compare

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"psdbench/internal/display"
)

// Summary counts the differences by their effect.
func (c *Comparison) Summary() string {
	var parts []string
	for _, effect := range byGravity {
		if n := c.Count(effect); n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, strings.Replace(string(effect), "same", "the same", 1)))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "nothing to compare")
}

// Rule states when a margin counts as moved.
func (c *Comparison) Rule() string {
	return fmt.Sprintf("A margin has moved if it differs by more than %g dB and more than 3 standard deviations of the noise.", c.Threshold)
}

// Changes returns the differences but for the checks that stayed the same.
func (c *Comparison) Changes() []Difference {
	return c.Differences[:len(c.Differences)-c.Count(Same)]
}

// Table writes what changed for a terminal, with the outcome on the last line.
func (c *Comparison) Table(w io.Writer) error {
	var out strings.Builder
	fmt.Fprintf(&out, "old: %s\nnew: %s\n\n", c.Old.describe(), c.New.describe())
	if changes := c.Changes(); len(changes) > 0 {
		columns := display.Columns(&out)
		fmt.Fprintln(columns, "CHECK\tOLD\tNEW\tSHIFT dB\tEFFECT")
		assumed := false
		for _, d := range changes {
			name := cmp.Or(display.Join(": ", d.Case, d.Check), "(all)")
			if d.Assumed {
				name, assumed = name+" *", true
			}
			fmt.Fprintf(columns, "%s\t%s\t%s\t%s\t%s: %s\n", display.Text(name), d.Old, d.New, display.Margin(d.Shift), d.Effect, display.Text(d.What))
		}
		_ = columns.Flush() // A strings.Builder cannot fail.
		if assumed {
			fmt.Fprintln(&out, display.AssumedNote)
		}
		fmt.Fprintln(&out)
	}
	for _, warning := range c.Warnings {
		fmt.Fprintln(&out, "Warning:", display.Text(warning))
	}
	fmt.Fprintf(&out, "%s\n%s\n%s\n", c.Rule(), c.Summary(), display.Stamped(string(c.Outcome), c.Simulated))
	_, err := io.WriteString(w, out.String())
	return err
}

// String prints the verdict and any margin. A nil Side is absent.
func (s *Side) String() string {
	switch {
	case s == nil:
		return "absent"
	case s.Margin == nil:
		return display.Text(string(s.Verdict))
	}
	return display.Text(string(s.Verdict)) + " " + display.Margin(s.Margin)
}

func (f *Folder) describe() string {
	firmware := ""
	if f.Device.Firmware != "" {
		firmware = "firmware " + f.Device.Firmware
	}
	return display.Text(display.Join(", ", f.Dir, display.Time(f.Started), firmware, display.Stamped(string(f.Verdict), f.Simulated)))
}
