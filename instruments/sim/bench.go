// Package sim is a simulated bench: a DSL line with its two transmitters, a spectrum analyzer
// and a line simulator, which are served over real transports in real instruments' dialects.
// Each instrument gives SIMULATED as its serial number.
package sim

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"psdbench/instruments"
	"psdbench/internal/cable"
	"psdbench/internal/physics"
	"psdbench/internal/wire"
	"psdbench/masks"
	"psdbench/units"
)

// Config describes a simulated bench. Only Spec is required.
type Config struct {
	// Spec is what the transmitter was told to do.
	Spec *masks.Spec
	// Model is one of Models, and Transport one of Transports. Each defaults to the first.
	Model, Transport string
	// Listen is the analyzer's host:port. The default is a free port on loopback.
	Listen string
	// LineListen is the line simulator's, which is always a raw socket. The default is a free port of the analyzer's host.
	LineListen string
	// Seed fixes the noise, and the moments at which random faults strike.
	Seed uint64
	// Faults are from FaultNames, with any parameters: "spur:150MHz", "noisy-analyzer:20dB", "drop@0.01".
	Faults []string
	// PathLoss lies between the line and the analyzer. Nil means 10 dB.
	PathLoss     func(units.Hz) units.DB
	FarEndSilent bool
	// Loop leads to the far end until the line simulator is told otherwise. Nil means B05a:100m.
	Loop *instruments.Loop
	// RealTime makes each sweep take as long as it would on the real model.
	RealTime bool
}

var usualLoop = instruments.Loop{Cable: "B05a", Length: 100}

// Transports lists the ways in which the analyzer can be served. The first is the default.
func Transports() []string {
	var names []string
	for _, transport := range wire.Transports() {
		names = append(names, string(transport))
	}
	return names
}

// Driver returns the name of the driver for the model, or "" if there is no such model.
func (c Config) Driver() string {
	m, _ := findModel(c.Model)
	return m.name
}

// Validate reports an unknown model, transport, fault or cable. It does not need Spec.
func (c Config) Validate() error {
	_, _, err := c.resolve()
	return err
}

func (c Config) resolve() (model, faults, error) {
	m, found := findModel(c.Model)
	if !found {
		return model{}, faults{}, fmt.Errorf("unknown analyzer model %q: choose from %s", c.Model, strings.Join(Models(), ", "))
	}
	f, err := parseFaults(c.Faults)
	if err == nil {
		err = c.served(f).Validate()
	}
	if err == nil && c.Loop != nil && *c.Loop != (instruments.Loop{}) {
		if _, err = cable.Find(c.Loop.Cable); err == nil && !(c.Loop.Length >= 0 && c.Loop.Length <= longestLoop) {
			err = fmt.Errorf("a simulated loop is 0 to %d m long, not %v", longestLoop, c.Loop.Length)
		}
	}
	return m, f, err
}

func (c Config) served(f faults) wire.Config {
	return wire.Config{Transport: wire.Transport(strings.ToLower(c.Transport)), Listen: c.Listen, Faults: f.wire, Seed: c.Seed}
}

// Bench is a running simulated bench. Its methods are safe for concurrent use.
type Bench struct {
	config                  Config
	faults                  faults
	analyzer, lineSimulator *wire.Server
	elapsed                 atomic.Int64

	mu    sync.Mutex
	scene *physics.Scene
	loop  instruments.Loop
	// line counts the calls of SetLine.
	line uint64
}

// Start serves a bench until Close is called.
func Start(config Config) (*Bench, error) {
	m, f, err := config.resolve()
	if err != nil {
		return nil, err
	}
	b := &Bench{config: config, faults: f, loop: usualLoop}
	if config.Loop != nil {
		b.loop = *config.Loop
	}
	if err := b.SetLine(config.Spec); err != nil {
		return nil, err
	}
	if b.analyzer, err = wire.Serve(config.served(f), newAnalyzer(m, f, b)); err != nil {
		return nil, err
	}
	host, _, _ := net.SplitHostPort(config.Listen)
	listen := cmp.Or(config.LineListen, net.JoinHostPort(host, "0"))
	if b.lineSimulator, err = wire.Serve(wire.Config{Listen: listen}, newLineSimulator(b, b.loop)); err != nil {
		return nil, errors.Join(err, b.analyzer.Close())
	}
	return b, nil
}

// AnalyzerAddress returns the analyzer's VISA resource string.
func (b *Bench) AnalyzerAddress() string { return b.analyzer.Address() }

// LineSimulatorAddress returns the line simulator's VISA resource string.
func (b *Bench) LineSimulatorAddress() string { return b.lineSimulator.Address() }

// SetLine gives the transmitter other settings. The faults and the loop stay, and the noise starts afresh.
func (b *Bench) SetLine(spec *masks.Spec) error {
	if spec == nil {
		return errors.New("the simulated transmitter needs a line")
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	scene, err := physics.NewScene(physics.Config{
		Spec: spec, Faults: b.faults.transmitter, PathLoss: b.config.PathLoss,
		FarEndSilent: b.config.FarEndSilent, Cable: b.loop.Cable, Length: b.loop.Length,
	})
	if err != nil {
		return err
	}
	b.scene = scene
	b.line++
	return nil
}

func (b *Bench) setLoop(loop instruments.Loop) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if loop == b.loop {
		return nil
	}
	if err := b.scene.SetLoop(loop.Cable, loop.Length); err != nil {
		return err
	}
	b.loop = loop
	return nil
}

func (b *Bench) currentScene() (scene *physics.Scene, line uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.scene, b.line
}

// Elapsed reads the virtual clock: the time that the real model would have taken for the
// sweeps so far, with closed gates and each sweep's set-up.
func (b *Bench) Elapsed() time.Duration { return time.Duration(b.elapsed.Load()) }

// Close hangs up on every client and stops serving.
func (b *Bench) Close() error { return errors.Join(b.analyzer.Close(), b.lineSimulator.Close()) }
