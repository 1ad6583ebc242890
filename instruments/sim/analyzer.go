package sim

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"time"

	"psdbench/internal/physics"
)

// serialNumber marks every simulated instrument, so that no report can pass for a measurement.
const serialNumber = "SIMULATED"

// maxRemembered bounds the memory that counting repeated sweeps may take.
const maxRemembered = 1 << 16

// analyzer is a simulated spectrum analyzer.
type analyzer struct {
	device
	state
	lasting
	model  model
	faults faults
	bench  *Bench
	// gateOnTrigger says that the gate opens on the trigger source, not on its own.
	gateOnTrigger bool

	running *acquisition
	// trace is in dBm, and nil before the first sweep.
	trace      []float64
	overloaded bool
	// repeats counts the sweeps of each setting, on the line numbered line.
	repeats map[physics.Sweep]uint64
	line    uint64
}

// acquisition is a sweep under way.
type acquisition struct {
	reading physics.Reading
	ends    time.Time
	// endless says that it waits for a trigger that never comes.
	endless bool
}

func newAnalyzer(m model, f faults, bench *Bench) *analyzer {
	m.receiver.NoiseFloor += f.extraNoise
	m.receiver.TOI -= f.lostTOI
	m.receiver.P1dB -= f.lostTOI
	a := &analyzer{model: m, faults: f, bench: bench, repeats: map[physics.Sweep]uint64{}}
	if f.decimalComma {
		a.model.style.print = decimalComma
	}
	a.reset()
	a.addCommon(fmt.Sprintf("%s,%s,%s,%s", m.maker, m.product, serialNumber, m.firmware), a.reset, a.idle)
	a.addBasics()
	m.dialect(a)
	f.plant(a)
	return a
}

func (a *analyzer) abort() { a.running = nil }

// noise returns the generator for the next sweep. It depends on the seed, the settings and
// how often those were swept before, and not on any other sweep.
func (a *analyzer) noise(s physics.Sweep, line uint64) *rand.Rand {
	if line != a.line || len(a.repeats) >= maxRemembered {
		clear(a.repeats)
		a.line = line
	}
	a.repeats[s]++
	hash := fnv.New128a()
	fmt.Fprintln(hash, a.bench.config.Seed, a.repeats[s], s)
	var key [32]byte
	copy(key[:], hash.Sum(nil))
	// ChaCha8 spreads the hash's weak bits, and the faster PCG then makes the noise.
	spread := rand.NewChaCha8(key)
	return rand.New(rand.NewPCG(spread.Uint64(), spread.Uint64()))
}

// initiate starts a sweep. Its outcome is worked out at once, and kept back until it ends.
func (a *analyzer) initiate() error {
	a.abort()
	began := time.Now()
	scene, line := a.bench.currentScene()
	sweep := a.sweepInUse()
	rng := a.noise(sweep, line)
	reading, err := scene.Sweep(a.model.receiver, sweep, rng)
	next := &acquisition{reading: reading}
	switch {
	case errors.Is(err, physics.ErrNoTrigger) || a.faults.hung:
		next.endless = true
	case err != nil:
		return scpiError{errConflict.code, errConflict.text + ";" + err.Error()}
	default:
		length := a.model.setupTime + time.Duration(reading.Seconds*float64(time.Second))
		a.bench.elapsed.Add(int64(length))
		if a.bench.config.RealTime {
			next.ends = began.Add(length)
		}
		a.shift(reading.Levels)
		if a.faults.sentinels {
			plantSentinels(reading.Levels, rng)
		}
	}
	a.running = next
	return nil
}

// busy reports whether a sweep is under way, and takes in one that has ended.
func (a *analyzer) busy() bool {
	r := a.running
	if r == nil {
		return false
	}
	if r.endless || time.Now().Before(r.ends) {
		return true
	}
	a.store(r.reading.Levels)
	a.overloaded = r.reading.Overloaded
	a.abort()
	return false
}

// idle waits for the sweep under way.
func (a *analyzer) idle(ctx context.Context) error {
	for a.busy() {
		var ended <-chan time.Time
		if !a.running.endless {
			ended = time.After(time.Until(a.running.ends))
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ended:
		}
	}
	return nil
}
