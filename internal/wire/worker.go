package wire

import (
	"context"
	"sync"
	"sync/atomic"
	"time"
)

// hangUpGrace is how long a message may still run after its client has gone. A client may send
// commands and leave at once, but a sweep that waits for a trigger must not hold the device.
const hangUpGrace = 100 * time.Millisecond

// worker runs one client's messages in order, so that the goroutine that reads from the
// client stays free to see a device clear or a hang-up.
type worker struct {
	server *Server
	jobs   chan func()
	done   chan struct{}
	// running cancels the latest job to start.
	running atomic.Pointer[context.CancelFunc]

	mu sync.Mutex
	// ctx covers the messages since the last abort.
	ctx    context.Context
	cancel context.CancelFunc
}

func (s *Server) newWorker() *worker {
	w := &worker{server: s, jobs: make(chan func(), 256), done: make(chan struct{})}
	w.ctx, w.cancel = context.WithCancel(s.ctx)
	go func() {
		defer close(w.done)
		for job := range w.jobs {
			job()
		}
	}()
	return w
}

// submit queues a job, which is skipped or cancelled by an abort.
func (w *worker) submit(job func(context.Context)) {
	w.mu.Lock()
	ctx := w.ctx
	w.mu.Unlock()
	w.jobs <- func() {
		if ctx.Err() == nil {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			w.running.Store(&cancel)
			job(ctx)
		}
	}
}

// abort cancels the job under way and those that wait. Any goroutine may call it.
func (w *worker) abort() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.cancel()
	w.ctx, w.cancel = context.WithCancel(w.server.ctx)
}

// clear aborts, waits until the worker is idle, and clears the device.
func (w *worker) clear() {
	w.abort()
	idle := make(chan struct{})
	w.jobs <- func() { close(idle) }
	<-idle
	w.server.clear()
}

// stop lets the queued jobs finish, and cuts short each one that stalls.
func (w *worker) stop() {
	close(w.jobs)
	for {
		running := w.running.Load()
		select {
		case <-w.done:
			w.mu.Lock()
			defer w.mu.Unlock()
			w.cancel()
			return
		case <-time.After(hangUpGrace):
			if running != nil {
				(*running)() // harmless if that job has ended
			}
		}
	}
}
