package instruments

import (
	"context"
	"fmt"

	"github.com/rs/zerolog"

	"psdbench/scpi"
)

// AnalyzerConfig says where an analyzer is and how to drive it.
type AnalyzerConfig struct {
	// Address is a VISA resource string, or host:port.
	Address string
	// Driver is one of AnalyzerDrivers. If it is empty and Map is nil, *IDN? decides.
	Driver string
	// Map, if not nil, is used in place of a built-in driver.
	Map *AnalyzerMap
	// DCCoupling allows DC coupling, which a DC voltage on the line makes fatal to the input.
	DCCoupling bool
	SCPI       scpi.Options
	Log        zerolog.Logger
}

// analyzer drives any analyzer that an AnalyzerMap describes.
type analyzer struct {
	*link
	config AnalyzerConfig
	// commands is a copy of the map, from which the commands that this instrument lacks are struck.
	commands *AnalyzerMap
	caps     Capabilities
	dc       bool
	closed   bool
	panel    panel
	// meddled says that a message of the user's may have changed any setting.
	meddled bool
	// last is the last trace that was accepted, and spare is room for the next.
	last  fetched
	spare []float64
}

// OpenAnalyzer connects to an analyzer, presets it and finds out what it can do.
func OpenAnalyzer(ctx context.Context, config AnalyzerConfig) (Analyzer, error) {
	var err error
	if config.Map != nil {
		err = config.Map.Validate()
	} else if config.Driver != "" {
		_, err = familyNamed(config.Driver)
	}
	if err != nil {
		return nil, err
	}
	link, err := dial(ctx, config.Address, config.SCPI, config.Log)
	if err != nil {
		return nil, fmt.Errorf("analyzer: %w", err)
	}
	a := &analyzer{link: link, config: config}
	if err := a.persist(ctx, func(context.Context) error { return nil }, a.setUp); err != nil {
		if closeErr := a.Close(); closeErr != nil {
			a.log.Debug().Err(closeErr).Msg("could not clean up")
		}
		return nil, a.named(err)
	}
	a.log.Debug().Str("model", a.id.Model).Str("driver", a.commands.Name).Msg("the analyzer is ready")
	return a, nil
}

func (a *analyzer) Identity() Identity { return a.id }

func (a *analyzer) Capabilities() Capabilities { return a.caps }

func (a *analyzer) named(err error) error {
	return fmt.Errorf("analyzer at %s: %w", a.config.Address, err)
}

func (a *analyzer) chooseDriver() error {
	if a.commands != nil {
		return nil
	}
	if a.config.Map != nil {
		own := *a.config.Map
		a.commands = &own
		return nil
	}
	f, err := familyOf(a.id)
	if a.config.Driver != "" {
		f, err = familyNamed(a.config.Driver)
	}
	if err != nil {
		return err
	}
	a.commands = f.forModel(a.id.Model)
	return nil
}

// setUp brings the analyzer from any state to a known one. It runs after every connection.
func (a *analyzer) setUp(ctx context.Context) error {
	if err := a.identify(ctx); err != nil {
		return err
	}
	if err := a.chooseDriver(); err != nil {
		return err
	}
	m := a.commands
	if !m.NoErrorQueue {
		if err := a.clearOldErrors(ctx); err != nil {
			return err
		}
	}
	for _, message := range m.Reset {
		if _, err := a.try(ctx, message); err != nil {
			return err
		}
	}
	return a.putRight(ctx)
}

// putRight sends the fixed settings, and forgets the others.
func (a *analyzer) putRight(ctx context.Context) error {
	m := a.commands
	a.panel = newPanel()
	for _, rule := range m.Setup {
		if err := a.enforce(ctx, rule); err != nil {
			return err
		}
	}
	if a.caps.RBWs == nil {
		if err := a.explore(ctx); err != nil {
			return err
		}
	}
	if err := a.couple(ctx); err != nil {
		return err
	}
	a.caps, a.meddled = m.Capabilities(a.dc), false
	return nil
}

func (a *analyzer) couple(ctx context.Context) error {
	m := a.commands
	if !m.Coupling.present() {
		return nil
	}
	want := "AC"
	if a.config.DCCoupling {
		want = "DC"
	}
	accepted, err := a.try(ctx, m.Coupling.with(want))
	switch {
	case err != nil:
		return err
	case !accepted && a.config.DCCoupling:
		return fmt.Errorf("the analyzer refuses DC coupling: take coupling: dc out of the bench file (%w)", ErrUnsupported)
	case !accepted:
		a.log.Warn().Msg("the analyzer refuses to set its coupling: if its input is DC-coupled, keep DC from it with a blocking capacitor")
		m.Coupling = Command{}
		return nil
	}
	a.dc = a.config.DCCoupling
	return a.verify(ctx, Rule{Query: m.Coupling.Query, Expect: []string{want}})
}
