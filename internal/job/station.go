package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/rs/zerolog"

	"psdbench/instruments"
	"psdbench/instruments/sim"
	"psdbench/internal/benchfile"
	"psdbench/internal/exit"
	"psdbench/internal/runfolder"
	"psdbench/masks"
	"psdbench/scpi"
)

// Station is a bench that this process has locked and connected to.
type Station struct {
	Analyzer instruments.Analyzer
	// LineSimulator is nil if the bench has none.
	LineSimulator instruments.LineSimulator

	bench *benchfile.Bench
	// config is for a simulated bench, which runs as simulator.
	config     sim.Config
	simulator  *sim.Bench
	transcript redirect
	log        zerolog.Logger
	locks      []*flock.Flock
}

// OpenStation locks a bench and connects to its instruments. A simulated bench is started from config, which must name a Spec.
func OpenStation(ctx context.Context, bench *benchfile.Bench, config sim.Config, transcript io.Writer, log zerolog.Logger) (*Station, error) {
	s := &Station{bench: bench, config: config, transcript: redirect{w: transcript}, log: log}
	err := s.lock()
	if err == nil {
		err = s.connect(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Reopen connects afresh and keeps the lock. It replaces Analyzer and LineSimulator.
func (s *Station) Reopen(ctx context.Context) error {
	if err := s.disconnect(); err != nil {
		s.log.Debug().Err(err).Msg("closing the old connection")
	}
	return s.connect(ctx)
}

// SetLine tells a simulated transmitter what to send, and may replace Analyzer. A real one is set up by its user.
func (s *Station) SetLine(ctx context.Context, spec *masks.Spec) error {
	if !s.bench.Simulated || s.simulator != nil && spec == s.config.Spec {
		return nil
	}
	s.config.Spec = spec
	return s.Reopen(ctx)
}

// Close leaves the instruments in a safe state and releases the bench.
func (s *Station) Close() error {
	errs := []error{s.disconnect()}
	for _, lock := range s.locks {
		errs = append(errs, lock.Close())
	}
	s.locks = nil
	return exit.Bench(errors.Join(errs...))
}

// Release is Close for when the work is done whatever happens next, so that a fault is only logged.
func (s *Station) Release(log zerolog.Logger) {
	if err := s.Close(); err != nil {
		log.Warn().Err(err).Msg("the bench may not be in its safe state")
	}
}

// lock takes a lock for each instrument, so that two bench files that share one also exclude each other.
func (s *Station) lock() error {
	if s.bench.Simulated {
		return nil
	}
	addresses := []string{s.bench.Analyzer.Address}
	if s.bench.LineSimulator != nil {
		addresses = append(addresses, s.bench.LineSimulator.Address)
	}
	var held []string
	for _, address := range addresses {
		parsed, err := scpi.ParseAddress(address)
		if err != nil {
			return err
		}
		if slices.Contains(held, parsed.Device()) {
			continue
		}
		// The file is opened for reading only, so any user of this computer can lock one that another created.
		lock := flock.New(filepath.Join(os.TempDir(), "psdbench-"+runfolder.Sum([]byte(parsed.Device()))[:16]+".lock"), flock.SetPermissions(0o444))
		if _, err := os.Stat(lock.Path()); err == nil {
			lock = flock.New(lock.Path(), flock.SetFlag(os.O_RDONLY))
		}
		locked, err := lock.TryLock()
		switch {
		case err != nil:
			return exit.Bench(fmt.Errorf("cannot lock the bench: %w", err))
		case !locked:
			return exit.Bench(fmt.Errorf("the bench is locked: another psdbench on this computer is using %s; wait for it to end", address))
		}
		held, s.locks = append(held, parsed.Device()), append(s.locks, lock)
	}
	return nil
}

func (s *Station) connect(ctx context.Context) (err error) {
	analyzer := s.bench.Analyzer
	var line instruments.LineSimulatorConfig
	if s.bench.LineSimulator != nil {
		line = *s.bench.LineSimulator
	}
	if s.bench.Simulated {
		config, err := simulated(s.bench, s.config)
		if err != nil {
			return err
		}
		if s.simulator, err = sim.Start(config); err != nil {
			return err
		}
		analyzer.Address, line.Address = s.simulator.AnalyzerAddress(), s.simulator.LineSimulatorAddress()
		if !hasLinkFault(config) {
			analyzer.SCPI.GreetingWait, line.SCPI.GreetingWait = time.Nanosecond, time.Nanosecond
		}
	}
	analyzer.SCPI.Transcript, analyzer.Log = &s.transcript, s.log
	line.SCPI.Transcript, line.Log = &s.transcript, s.log
	opened, err := instruments.OpenAnalyzer(ctx, analyzer)
	if err != nil {
		return exit.Bench(err)
	}
	if s.Analyzer = opened; s.bench.LineSimulator == nil {
		return nil
	}
	loop, err := instruments.OpenLineSimulator(ctx, line)
	if err == nil {
		s.LineSimulator = loop
	}
	return exit.Bench(err)
}

func (s *Station) disconnect() error {
	var errs []error
	if s.Analyzer != nil {
		errs = append(errs, s.Analyzer.Close())
	}
	if s.LineSimulator != nil {
		errs = append(errs, s.LineSimulator.Close())
	}
	if s.simulator != nil {
		errs = append(errs, s.simulator.Close())
	}
	s.Analyzer, s.LineSimulator, s.simulator = nil, nil, nil
	return errors.Join(errs...)
}

// simulated wires the simulator as the bench file says.
func simulated(bench *benchfile.Bench, config sim.Config) (sim.Config, error) {
	path, err := bench.Path(config.Spec.Profile.Termination)
	config.PathLoss, config.FarEndSilent = path.Loss, farEndSilent(bench, config, config.Spec)
	return config, err
}

// farEndSilent says whether the far end sends nothing. No gate can part the two ends of a
// full-duplex line, so the built-in bench silences its far end there, as a lab must.
func farEndSilent(bench *benchfile.Bench, config sim.Config, spec *masks.Spec) bool {
	return bench.FarEndSilent || bench.Simulated && (config.FarEndSilent || bench.File == "" && len(spec.Transmissions) > 1)
}

func hasLinkFault(config sim.Config) bool {
	_, _, link := sim.FaultNames()
	return slices.ContainsFunc(config.Faults, func(fault string) bool {
		return slices.ContainsFunc(link, func(name string) bool { return strings.HasPrefix(strings.ToLower(fault), name) })
	})
}
