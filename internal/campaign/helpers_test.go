package campaign

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/require"

	"psdbench/analysis"
	"psdbench/reports"
)

// quick keeps the simulated runs of these tests short.
const quick = "only: power\n"

const simBench = "analyzer: {address: sim, gate: external, coupling: dc}\nline_simulator: {address: sim}\npath: {loss_db: 10}\n"

// lab is a folder with a sequence.yaml and the files that it names.
type lab struct {
	testing.TB
	dir string
}

// newLab writes sequence.yaml, and further files from pairs of name and content.
func newLab(t testing.TB, sequence string, files ...string) lab {
	l := lab{t, t.TempDir()}
	l.write("sequence.yaml", sequence)
	for i := 0; i < len(files); i += 2 {
		l.write(files[i], files[i+1])
	}
	return l
}

func (l lab) path(name string) string { return filepath.Join(l.dir, name) }

func (l lab) write(name, content string) {
	if strings.HasPrefix(content, "#!") && runtime.GOOS == "windows" {
		l.Skip("the test's steps are shell scripts")
	}
	require.NoError(l, os.MkdirAll(filepath.Dir(l.path(name)), 0o700))
	require.NoError(l, os.WriteFile(l.path(name), []byte(content), 0o700))
}

func (l lab) read(name string) string {
	content, err := os.ReadFile(l.path(name))
	require.NoError(l, err)
	return string(content)
}

func (l lab) plan(options Options) (*Plan, error) {
	s, err := Load(l.path("sequence.yaml"), nil)
	if err != nil {
		return nil, err
	}
	options.Base.Log = zerolog.Nop()
	return s.Plan(options)
}

func (l lab) try(ctx context.Context, options Options) (*reports.Campaign, error) {
	p, err := l.plan(options)
	if err != nil {
		return nil, err
	}
	return p.Run(ctx, cmp.Or(options.Base.Out, l.path("out")))
}

func (l lab) run(options Options) *reports.Campaign {
	l.Helper()
	summary, err := l.try(l.Context(), options)
	require.NoError(l, err)
	return summary
}

func resuming() (options Options) {
	options.Base.Resume = true
	return options
}

func verdicts(c *reports.Campaign) (list []analysis.Verdict) {
	for _, one := range c.Cases {
		list = append(list, one.Verdict)
	}
	return list
}

const (
	pass         = analysis.Pass
	fail         = analysis.Fail
	inconclusive = analysis.Inconclusive
	broke        = analysis.Error
)
