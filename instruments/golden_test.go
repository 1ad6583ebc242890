package instruments_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"psdbench/instruments"
	"psdbench/instruments/sim"
)

var update = flag.Bool("update", false, "rewrite testdata/*.scpi; then check each changed line against a source in docs/instruments.md")

// TestTranscripts pins every message that a driver sends, so that none changes without its source being checked.
func TestTranscripts(t *testing.T) {
	t.Parallel()
	for _, model := range sim.Models() {
		t.Run(model, func(t *testing.T) {
			p := newTap(t, sim.Config{Model: model})
			var text strings.Builder
			section := func(name string) {
				// The error queue is read after almost every command, which would only hide them.
				messages := strings.ReplaceAll(strings.Join(p.take(), "\n"), "\nSYST:ERR?", "")
				text.WriteString("# " + name + "\n" + messages + "\n")
			}
			analyzer := open(t, instruments.AnalyzerConfig{Address: p.address, DCCoupling: true})
			section("open")
			want := inBand()
			if analyzer.Capabilities().Gate {
				want = gated()
			}
			sweep(t, analyzer, want)
			section("first sweep")
			want.Span.To *= 2
			sweep(t, analyzer, want)
			section("another stop frequency")
			require.NoError(t, analyzer.Close())
			section("close")

			path := filepath.Join("testdata", model+".scpi")
			if *update {
				require.NoError(t, os.WriteFile(path, []byte(text.String()), 0o644))
			}
			golden, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Equal(t, strings.ReplaceAll(string(golden), "\r", ""), text.String())
		})
	}
}
