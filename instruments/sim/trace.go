package sim

import (
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"psdbench/internal/wire"
)

const (
	// correctionDB is the simulated correction table, which is flat.
	correctionDB = -6
	// padLossDB is the loss of the 25 Ω series resistor that a 75 Ω input assumes: 10·log10(75/50).
	padLossDB = 1.76
)

// shift adds what the analyzer has been told to add to its levels.
func (a *analyzer) shift(levels []float64) {
	shift := a.refOffset - a.externalGain
	if a.corrections {
		shift += correctionDB
	}
	if a.ohms75 {
		shift += padLossDB
	}
	for i := range levels {
		levels[i] += shift
	}
}

// store puts a sweep's levels into the trace as the trace mode says.
func (a *analyzer) store(levels []float64) {
	if a.traceMode == clearWrite || len(a.trace) != len(levels) {
		a.trace = levels
		return
	}
	for i, level := range levels {
		switch a.traceMode {
		case maxHold:
			a.trace[i] = max(a.trace[i], level)
		case minHold:
			a.trace[i] = min(a.trace[i], level)
		case averaged:
			a.trace[i] += (level - a.trace[i]) / 10
		case clearWrite, frozen:
		}
	}
}

// sentinels are the numbers that instruments give for infinity, not-a-number and no data.
var sentinels = []float64{9.9e37, -9.9e37, 9.91e37, -999}

func plantSentinels(levels []float64, rng *rand.Rand) {
	for _, sentinel := range sentinels {
		levels[rng.IntN(len(levels))] = sentinel
	}
}

// inUnit returns the trace in the chosen unit, across 50 Ω.
func (a *analyzer) inUnit() []float64 {
	if a.unit == "DBM" {
		return a.trace
	}
	levels := slices.Clone(a.trace)
	for i, level := range levels {
		watts := math.Pow(10, level/10) / 1000
		switch a.unit {
		case "W":
			levels[i] = watts
		case "V":
			levels[i] = math.Sqrt(50 * watts)
		case "DBMV":
			levels[i] = level + 46.99
		case "DBUV":
			levels[i] = level + 106.99
		}
	}
	return levels
}

// traceQuery returns the query for the first trace, under any of its names.
func (a *analyzer) traceQuery(names ...string) command {
	return command{query: func(ctx context.Context, argument string) (wire.Reply, error) {
		if !slices.ContainsFunc(names, func(name string) bool { return isWord(argument, name) }) {
			return wire.Reply{}, errIllegalValue
		}
		// An analyzer that sweeps all the time always has a fresh trace.
		if !a.busy() && a.continuous {
			if err := a.initiate(); err != nil {
				return wire.Reply{}, err
			}
			if err := a.idle(ctx); err != nil {
				return wire.Reply{}, err
			}
		}
		if a.trace == nil {
			return wire.Reply{}, errStale
		}
		return a.encode(a.inUnit()), nil
	}}
}

func (a *analyzer) encode(levels []float64) wire.Reply {
	if a.format == ascii {
		data := make([]byte, 0, 14*len(levels))
		for _, level := range levels {
			data = append(strconv.AppendFloat(data, level, 'e', 6, 64), ',')
		}
		if !a.model.asciiComma && !a.faults.asciiComma {
			data = data[:len(data)-1]
		}
		return wire.Reply{Data: data, Block: a.model.asciiBlock || a.faults.asciiHeader, Digits: 9}
	}
	var order binary.AppendByteOrder = binary.BigEndian
	if a.littleEndian {
		order = binary.LittleEndian
	}
	data := make([]byte, 0, 4*int(a.format)*len(levels))
	for _, level := range levels {
		if a.format == real32 {
			data = order.AppendUint32(data, math.Float32bits(float32(level)))
		} else {
			data = order.AppendUint64(data, math.Float64bits(level))
		}
	}
	return wire.Reply{Data: data, Block: true, Digits: a.model.blockDigits}
}
