package sim

import (
	"context"
	"strings"

	"psdbench/instruments"
	"psdbench/internal/cable"
	"psdbench/units"
)

const longestLoop = 10000

// lineSimulator is the simulated line simulator. Its dialect is psdbench's own:
// LOOP:CABLe NAME, LOOP:LENGth METRES and LOOP:BYPass ON|OFF.
type lineSimulator struct {
	device
	bench  *Bench
	cable  string
	length float64
	bypass bool
}

func newLineSimulator(bench *Bench, first instruments.Loop) *lineSimulator {
	s := &lineSimulator{bench: bench}
	preset := func() {
		s.cable, s.length, s.bypass = first.Cable, float64(first.Length), first == instruments.Loop{}
		if s.bypass {
			s.cable = usualLoop.Cable
		}
	}
	preset()
	s.addCommon("psdbench,Line simulator,"+serialNumber+",1", preset, func(context.Context) error { return nil })
	s.addApplied("*RST", action(preset))
	s.addApplied("LOOP:LENGth", variable(&s.length, metres, 0, longestLoop).command(style{}))
	s.addApplied("LOOP:BYPass", toggle(&s.bypass))
	choose := answer(func() string { return s.cable })
	choose.set = func(_ context.Context, name string) error {
		for _, known := range cable.Names() {
			if strings.EqualFold(known, strings.Trim(name, `"'`)) {
				s.cable = known
				return nil
			}
		}
		return scpiError{errIllegalValue.code, errIllegalValue.text + ";the cables are " + strings.Join(cable.Names(), " ")}
	}
	s.addApplied("LOOP:CABLe", choose)
	return s
}

// addApplied adds a command after which the loop is put on the line.
func (s *lineSimulator) addApplied(header string, c command) {
	set := c.set
	c.set = func(ctx context.Context, argument string) error {
		if err := set(ctx, argument); err != nil {
			return err
		}
		loop := instruments.Loop{Cable: s.cable, Length: units.Metres(s.length)}
		if s.bypass {
			loop = instruments.Loop{}
		}
		if err := s.bench.setLoop(loop); err != nil {
			return scpiError{errConflict.code, errConflict.text + ";" + err.Error()}
		}
		return nil
	}
	s.root.add(header, c)
}
