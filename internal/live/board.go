package live

import (
	"crypto/rand"
	"slices"
	"sync"
	"time"
)

const maxClients = 32

// link is the state of the preview.
type link string

const (
	connecting link = "connecting"
	sweeping   link = "live"
	// late means that a sweep is overdue, though the driver has not yet given up on it.
	late link = "late"
	// lost means that an instrument does not answer, and faulty that it answers but cannot sweep.
	lost    link = "lost"
	faulty  link = "fault"
	paused  link = "paused"
	idle    link = "idle"
	running link = "running"
)

// state is what every client is told.
type state struct {
	Link link `json:"link"`
	// Detail says what is wrong.
	Detail    string `json:"detail"`
	Bench     string `json:"bench"`
	Analyzer  string `json:"analyzer"`
	Simulated bool   `json:"simulated"`
	// Transmitter is "follows" or "differs" if this process simulates it, and otherwise empty.
	Transmitter string   `json:"transmitter"`
	View        view     `json:"view"`
	Run         runState `json:"run"`
	// These rise whenever there is a new frame, line or list of runs to fetch.
	Frame uint64 `json:"frame"`
	Line  uint64 `json:"line"`
	Runs  uint64 `json:"runs"`
}

// message is the state as one client is told it.
type message struct {
	state
	// Client is the client's own secret, by which it shows that it is the driver.
	Client  string `json:"client"`
	Driver  bool   `json:"driver"`
	Clients int    `json:"clients"`
}

// client is one open page.
type client struct {
	id    string
	heard time.Time
	news  signal
}

// signal wakes one goroutine. Raising it never blocks, and raising it twice is as good as once.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// board holds the latest of all that clients can see, and their queue for the bench.
type board struct {
	// wanted tells the operator that a client came, left or asked for something.
	wanted  signal
	silence time.Duration

	mu    sync.Mutex
	state state
	frame []byte
	// due is when the sweep under way becomes late.
	due time.Time
	// clients are in their order for the bench. The first drives it.
	clients []*client
}

func newBoard(silence time.Duration) *board {
	return &board{wanted: newSignal(), silence: silence, state: state{Link: connecting}}
}

// update changes the state, and tells the clients if it is now different.
func (b *board) update(change func(*state)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	before := b.state
	if change(&b.state); b.state != before {
		b.tell()
	}
}

func (b *board) tell() {
	for _, c := range b.clients {
		c.news.raise()
	}
}

func (b *board) setLink(l link, detail string) {
	b.update(func(s *state) { s.Link, s.Detail = l, detail })
}

func (b *board) setFrame(frame []byte) {
	b.update(func(s *state) { b.frame, s.Frame = frame, s.Frame+1 })
}

func (b *board) latestFrame() []byte {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.frame
}

// expect says how soon the analyzer should next be heard from.
func (b *board) expect(within time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.due = time.Now().Add(within)
}

// join returns nil if there are too many clients.
func (b *board) join() *client {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.clients) >= maxClients {
		return nil
	}
	c := &client{id: rand.Text(), heard: time.Now(), news: newSignal()}
	b.clients = append(b.clients, c)
	b.tell()
	b.wanted.raise()
	return c
}

func (b *board) leave(c *client) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clients = slices.DeleteFunc(b.clients, func(other *client) bool { return other == c })
	b.tell()
	b.wanted.raise()
}

func (b *board) watched() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.clients) > 0
}

// hear notes that a client is still there, and reports whether it is the driver.
func (b *board) hear(id string) (driver bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	i := slices.IndexFunc(b.clients, func(c *client) bool { return c.id == id })
	if i >= 0 {
		b.clients[i].heard = time.Now()
	}
	return i == 0
}

// release sends a driver to the end of the queue.
func (b *board) release(id string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.clients) > 0 && b.clients[0].id == id {
		b.rotate()
	}
}

func (b *board) rotate() {
	b.clients = append(b.clients[1:], b.clients[0])
	b.tell()
}

// messageFor also moves a silent driver aside: the connection of a laptop that was shut can stay open for many minutes.
func (b *board) messageFor(c *client) message {
	b.mu.Lock()
	defer b.mu.Unlock()
	for time.Since(b.clients[0].heard) > b.silence && time.Since(c.heard) <= b.silence && b.clients[0] != c {
		b.rotate()
	}
	m := message{state: b.state, Client: c.id, Driver: b.clients[0] == c, Clients: len(b.clients)}
	switch {
	case m.Link != sweeping:
	case m.View.Paused:
		m.Link = paused
	case time.Now().After(b.due):
		m.Link, m.Detail = late, "The sweep should have ended by now. Check the analyzer, its cable and the trigger."
	}
	return m
}
