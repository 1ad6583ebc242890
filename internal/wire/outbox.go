package wire

import (
	"context"
	"sync"
	"time"
)

// outbox is the output queue of an instrument that talks only when asked to, as on VXI-11 and GPIB.
type outbox struct {
	mu        sync.Mutex
	responses []response
	arrived   chan struct{}
}

func newOutbox() *outbox { return &outbox{arrived: make(chan struct{}, 1)} }

// replace drops the unread replies, as a new message does (IEEE 488.2, 6.3.2.3), and queues others.
func (o *outbox) replace(responses []response) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.responses = responses
	select {
	case o.arrived <- struct{}{}:
	default:
	}
}

// statusByte has the "message available" bit set if a reply waits.
func (o *outbox) statusByte() byte {
	const messageAvailable = 0x10
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.responses) > 0 {
		return messageAvailable
	}
	return 0
}

// take waits for the next reply.
func (o *outbox) take(ctx context.Context, timeout time.Duration) (response, bool) {
	expired := time.After(timeout)
	for {
		o.mu.Lock()
		if len(o.responses) > 0 {
			r := o.responses[0]
			o.responses = o.responses[1:]
			o.mu.Unlock()
			return r, true
		}
		o.mu.Unlock()
		select {
		case <-o.arrived:
		case <-expired:
			return response{}, false
		case <-ctx.Done():
			return response{}, false
		}
	}
}

// post runs a message on the worker, and queues its replies. A dropped link takes effect at once.
func (o *outbox) post(w *worker, message string, hangUp func()) {
	o.replace(nil)
	w.submit(func(ctx context.Context) {
		responses := w.server.respond(ctx, message)
		if len(responses) == 1 && len(responses[0].pieces) == 0 {
			hangUp()
			w.abort()
			return
		}
		o.replace(responses)
	})
}
