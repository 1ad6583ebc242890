package sequences_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"
	"golang.org/x/sync/errgroup"

	"psdbench/analysis"
	"psdbench/instruments/sim"
	"psdbench/internal/testkit"
	"psdbench/masks"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// TestRandomWireFaults measures good and bad transmitters over links that misbehave at random.
// A run may end in an error, but never in the wrong verdict, and TestMain sees that it leaves nothing running.
func TestRandomWireFaults(t *testing.T) {
	_, _, link := sim.FaultNames()
	instrument := []string{"coerced-points", "sentinels", "ascii-header", "ascii-comma", "decimal-comma", "unanswered-query", "old-errors"}
	transports := []string{"socket", "vxi11", "hislip", "prologix"}
	if runtime.GOOS == "linux" {
		transports = append(transports, "serial")
	}
	var mu sync.Mutex
	ends := map[string]int{}
	var group errgroup.Group
	group.SetLimit(16)
	for seed := range testkit.Size(16, 1000) {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		tr := trial{line: masks.Line{Profile: "106a"}, timeout: 300 * time.Millisecond}
		tr.m.Options.Waive, tr.m.Options.Only = []string{"below-range"}, []masks.Kind{masks.HighBand, masks.Power}
		tr.sim = sim.Config{Seed: uint64(seed), Model: pick(random, sim.Models()), Transport: pick(random, transports), FarEndSilent: true}
		for wanted := 1 + random.IntN(3); len(tr.sim.Faults) < wanted; {
			more := tr.sim
			more.Faults = append(slices.Clip(more.Faults), fmt.Sprint(pick(random, link), "@", pick(random, []string{"once", "0.002", "0.01"})))
			// Some faults exist on some transports only.
			if more.Validate() == nil {
				tr.sim = more
			}
		}
		if random.IntN(3) == 0 {
			tr.sim.Faults = append(tr.sim.Faults, pick(random, instrument))
		}
		transmitter, wrong := "good", analysis.Fail
		if seed%2 == 1 {
			transmitter, wrong = "bad", analysis.Pass
			tr.sim.Faults = append(tr.sim.Faults, fmt.Sprintf("spur:%d:+2dB", 130_000_000+random.IntN(160_000_000)))
		}
		group.Go(func() error {
			ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
			defer cancel()
			got, _ := tr.try(ctx)
			assert.NoError(t, ctx.Err(), "a hang: %+v", tr.sim)
			end := analysis.Error
			if got.Result != nil {
				end = got.Verdict
			}
			assert.NotEqual(t, wrong, end, "%+v", tr.sim)
			mu.Lock()
			defer mu.Unlock()
			ends[transmitter+" "+string(end)]++
			return nil
		})
	}
	assert.NoError(t, group.Wait())
	t.Log(ends)
	assert.Positive(t, ends["good PASS"], "some runs must come through")
	assert.Positive(t, ends["bad FAIL"])
}

func pick(random *rand.Rand, choices []string) string { return choices[random.IntN(len(choices))] }
