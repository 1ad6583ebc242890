// Package live serves the page on which an engineer watches a bench: a moving preview under the
// mask, the line's settings, a full run, saved traces and earlier runs.
//
// One goroutine, the operator, talks to the instruments. It leaves each picture on the board and
// goes on; browsers fetch the latest when they are ready, so none of them can hold it up.
package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"psdbench/internal/exit"
	"psdbench/internal/job"
)

// maxPoints bounds Config.Points.
const maxPoints = 100_001

// Config says what to serve.
type Config struct {
	// Run gives the bench, the line to start with, and all else about a full run but its folder.
	Run job.Run
	// Runs is the folder that runs are written to, and the only one that files are served from.
	Runs string
	// Points is the least number of points in a preview sweep. Zero takes two to the RBW.
	Points int
	// Token, if not empty, must come with every request.
	Token string
	// Hosts are further names by which the server may be called.
	Hosts []string

	// pace is for tests. Its zero fields take the usual values.
	pace pace
}

// pace holds the server's intervals.
type pace struct {
	// frame is the least time between two previews, which matters only on a simulator with a virtual clock.
	frame time.Duration
	// relevel is how long a choice of attenuation and trigger is trusted.
	relevel time.Duration
	// retry is the wait after a fault, and release how long an unwatched bench stays locked.
	retry, release time.Duration
	// silence is how long a driver may go unheard while others wait.
	silence time.Duration
}

func (p pace) orUsual() pace {
	return pace{
		frame: cmp.Or(p.frame, 50*time.Millisecond), relevel: cmp.Or(p.relevel, 5*time.Second),
		retry: cmp.Or(p.retry, 2*time.Second), release: cmp.Or(p.release, 30*time.Second), silence: cmp.Or(p.silence, 30*time.Second),
	}
}

// validate checks all that can be checked before listening at an address.
func (c Config) validate(address string) error {
	if c.Points != 0 && (c.Points < 101 || c.Points > maxPoints) {
		return fmt.Errorf("--points: %d is not between 101 and %d", c.Points, maxPoints)
	}
	if c.Runs == "" {
		return errors.New("--runs: the folder's name is empty")
	}
	if err := checkExposure(address, c.Token); err != nil {
		return err
	}
	return c.Run.Validate()
}

// server is what the handlers share.
type server struct {
	Config
	board    *board
	screen   *screen
	operator *operator
	// judging holds a place while an upload is read and judged, so that memory is needed for only one.
	judging chan struct{}
}

// Serve serves the page until ctx ends. It then stops any run, leaves the bench safe and returns ctx's error.
// It closes the listener.
func Serve(ctx context.Context, listener net.Listener, c Config) error {
	if err := c.validate(listener.Addr().String()); err != nil {
		return errors.Join(err, listener.Close())
	}
	c.pace = c.pace.orUsual()
	s := &server{Config: c, board: newBoard(c.pace.silence), judging: make(chan struct{}, 1)}
	s.screen = newScreen(s.board, c.Run)
	s.operator = &operator{Config: c, board: s.board, screen: s.screen, orders: make(chan runOrder, 1)}

	group, ctx := errgroup.WithContext(ctx)
	web := &http.Server{
		Handler:           newGuard(c, listener.Addr()).wrap(s.routes()),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ErrorLog:          stdlog.New(c.Run.Log, "", 0),
		ReadHeaderTimeout: 5 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 30 * time.Second,
		IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
	}
	group.Go(func() error {
		if err := web.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			return exit.Bench(err)
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		if web.Shutdown(brief) != nil {
			return web.Close()
		}
		return nil
	})
	group.Go(func() error { return s.operator.work(ctx) })
	return group.Wait()
}

func (s *server) routes() http.Handler {
	mux := http.NewServeMux()
	addAssets(mux)
	mux.HandleFunc("GET /api/events", s.events)
	mux.HandleFunc("GET /api/frame", s.frame)
	mux.HandleFunc("GET /api/line", s.line)
	mux.HandleFunc("GET /api/runs", s.listRuns)
	mux.HandleFunc("GET /runs/{file...}", s.runFile)
	mux.HandleFunc("POST /api/check", s.check)
	mux.HandleFunc("POST /api/here", s.here)
	for route, handler := range map[string]http.HandlerFunc{
		"view": s.setView, "restart": s.restart, "line": s.setLine, "transmit": s.transmit,
		"run": s.startRun, "cancel": s.cancelRun, "release": s.release,
	} {
		mux.HandleFunc("POST /api/"+route, s.driverOnly(handler))
	}
	return mux
}
