package live

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"psdbench/instruments/sim"
	"psdbench/internal/benchfile"
	"psdbench/internal/job"
	"psdbench/internal/linefile"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	patience = 60 * time.Second
	testLine = "profile: 106a\niar: [7000-7300]\nrfi:\n  - {from: 40 MHz, to: 41 MHz}\n"
)

func simConfig(t testing.TB, faults ...string) Config {
	t.Helper()
	line, err := linefile.Parse("line.yaml", []byte(testLine), linefile.Choice{})
	require.NoError(t, err)
	bench, err := benchfile.Load("sim")
	require.NoError(t, err)
	return Config{
		Run:  job.Run{Line: line, Bench: bench, Sim: sim.Config{Faults: faults}, Log: zerolog.Nop()},
		Runs: filepath.Join(t.TempDir(), "runs"), pace: pace{retry: 50 * time.Millisecond},
	}
}

// outsideBench wires c to a simulator that the test owns, as if it were a real analyzer.
func outsideBench(t testing.TB, c *Config, address, keys string) {
	t.Helper()
	var err error
	c.Run.Bench, err = benchfile.Parse("bench.yaml", []byte("analyzer: {address: '"+address+"', "+keys+"}\npath: {loss_db: 10}\n"))
	require.NoError(t, err)
}

func startSim(t testing.TB, config sim.Config) *sim.Bench {
	t.Helper()
	bench, err := sim.Start(config)
	require.NoError(t, err)
	t.Cleanup(func() { _ = bench.Close() }) // The test may have closed it.
	return bench
}

// site is a running server.
type site struct {
	t    testing.TB
	url  string
	http *http.Client
	// stop ends the server as Ctrl-C does, and waits for it.
	stop func()
}

func loopback() net.Listener { return httptest.NewUnstartedServer(nil).Listener }

func start(t testing.TB, c Config) *site { return startOn(t, c, loopback()) }

func startOn(t testing.TB, c Config, listener net.Listener) *site {
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	done := make(chan error)
	go func() { done <- Serve(ctx, listener, c) }()
	s := &site{t: t, url: "http://" + listener.Addr().String(), http: &http.Client{
		Transport: &http.Transport{}, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	s.stop = sync.OnceFunc(func() {
		s.http.CloseIdleConnections()
		cancel()
		assert.ErrorIs(t, <-done, context.Canceled)
	})
	t.Cleanup(s.stop)
	return s
}

type answer struct {
	status int
	header http.Header
	body   string
}

// do sends one request. Headers are names and values in turn.
func (s *site) do(method, path, body string, headers ...string) answer {
	s.t.Helper()
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body))
	require.NoError(s.t, err)
	for i := 0; i < len(headers); i += 2 {
		if r.Header.Set(headers[i], headers[i+1]); headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	response, err := s.http.Do(r)
	require.NoError(s.t, err)
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return answer{response.StatusCode, response.Header, string(data)}
}

func decode[T any](t testing.TB, a answer) (value T) {
	t.Helper()
	require.Equal(t, http.StatusOK, a.status, a.body)
	require.NoError(t, json.Unmarshal([]byte(a.body), &value))
	return value
}

// viewer is a client without a browser.
type viewer struct {
	*site
	id     string
	events *bufio.Scanner
	leave  func()
}

func (s *site) watch() *viewer {
	s.t.Helper()
	r, err := http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.url+"/api/events", nil)
	require.NoError(s.t, err)
	response, err := s.http.Do(r) //nolint:bodyclose // leave closes it.
	require.NoError(s.t, err)
	v := &viewer{site: s, events: bufio.NewScanner(response.Body), leave: func() { _ = response.Body.Close() }}
	s.t.Cleanup(v.leave)
	v.id = v.until(func(message) bool { return true }).Client
	return v
}

// until returns the first message from now on that is as wanted.
func (v *viewer) until(wanted func(message) bool) (m message) {
	v.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline) && v.events.Scan(); {
		if data, ok := strings.CutPrefix(v.events.Text(), "data: "); ok {
			m = message{}
			if require.NoError(v.t, json.Unmarshal([]byte(data), &m)); wanted(m) {
				return m
			}
		}
	}
	require.FailNow(v.t, "the state never came", "the last was %+v", m)
	return m
}

func (v *viewer) untilLink(l link) message {
	v.t.Helper()
	return v.until(func(m message) bool { return m.Link == l })
}

func (v *viewer) post(route, body string) answer {
	v.t.Helper()
	return v.do(http.MethodPost, "/api/"+route, body, clientHeader, v.id)
}

// seenFrame is a frame, less its packed curves.
type seenFrame struct {
	Plot struct {
		Simulated bool
		Checks    []struct {
			Name  string
			Worst struct{ Freq, Limit, Margin float64 }
		}
	}
	Sweep         *sweepFacts
	Alarms, Notes []string
}

func (f seenFrame) margins() map[string]float64 {
	all := map[string]float64{}
	for _, c := range f.Plot.Checks {
		all[c.Name] = c.Worst.Margin
	}
	return all
}

func (s *site) frame() seenFrame {
	return decode[seenFrame](s.t, s.do(http.MethodGet, "/api/frame", ""))
}

// untilSweep returns the first frame with a trace that is as wanted.
func (v *viewer) untilSweep(wanted func(seenFrame) bool) (f seenFrame) {
	v.t.Helper()
	v.until(func(message) bool {
		f = v.frame()
		return f.Sweep != nil && wanted(f)
	})
	return f
}

func anySweep(seenFrame) bool { return true }
