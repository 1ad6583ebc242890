package instruments

import (
	"context"
	"fmt"
	"strings"

	"psdbench/units"
)

// LineSimulator puts a length of simulated cable between the two ends of a line.
type LineSimulator interface {
	Identity() Identity
	// Set selects the cable and its length, or the bypass, waits until the simulator
	// has settled, and returns the loop as read back.
	Set(ctx context.Context, want Loop) (Loop, error)
	// Close leaves the simulator in a safe state and ends the connection.
	Close() error
}

// Loop is a length of one cable. The zero value is the bypass.
type Loop struct {
	Cable  string
	Length units.Metres
}

// ParseLoop reads "CABLE:LENGTH", such as "B05a:100m", or "bypass".
func ParseLoop(text string) (Loop, error) {
	if strings.EqualFold(strings.TrimSpace(text), "bypass") {
		return Loop{}, nil
	}
	cable, length, found := strings.Cut(text, ":")
	if cable = strings.TrimSpace(cable); !found || cable == "" {
		return Loop{}, fmt.Errorf("%q is not a loop: write it like B05a:100m, or bypass", text)
	}
	metres, err := units.ParseMetres(length)
	if err != nil {
		return Loop{}, fmt.Errorf("loop %q: %w", text, err)
	}
	return Loop{Cable: cable, Length: metres}, nil
}

// String prints the loop as ParseLoop reads it.
func (l Loop) String() string {
	if l == (Loop{}) {
		return "bypass"
	}
	return l.Cable + ":" + strings.ReplaceAll(l.Length.String(), " ", "")
}
