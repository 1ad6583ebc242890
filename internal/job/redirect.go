package job

import (
	"io"
	"sync"
)

// redirect is a writer whose destination can change between runs. It keeps the first error.
type redirect struct {
	mu  sync.Mutex
	w   io.Writer
	err error
}

// to sets the destination. It returns the one before, and any error in writing to that.
func (r *redirect) to(w io.Writer) (io.Writer, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	was, err := r.w, r.err
	r.w, r.err = w, nil
	return was, err
}

func (r *redirect) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.w != nil && r.err == nil {
		_, r.err = r.w.Write(p)
	}
	return len(p), nil
}
