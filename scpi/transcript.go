package scpi

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
	"time"
)

// The marks that tell the lines of a transcript apart.
const (
	markSent     = '>'
	markReceived = '<'
	markNote     = '!'
)

// transcriptMu lets several sessions share one writer.
var transcriptMu sync.Mutex

// transcript writes "TIME ADDRESS MARK TEXT" lines. It keeps the first write error for Close.
type transcript struct {
	w       io.Writer
	address string
	err     error
}

func (t *transcript) line(mark byte, text string) {
	if t.w == nil {
		return
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		text = strconv.Quote(text)
	}
	transcriptMu.Lock()
	defer transcriptMu.Unlock()
	_, err := fmt.Fprintf(t.w, "%s %s %c %s\n", time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"), t.address, mark, text)
	if err != nil && t.err == nil {
		t.err = fmt.Errorf("writing the SCPI transcript: %w", err)
	}
}

// text logs a reply, or the start and the digest of a long one such as an ASCII trace.
func (t *transcript) text(mark byte, prefix string, data []byte) {
	const longest, head = 1000, 80
	switch {
	case t.w == nil:
	case len(data) > longest:
		t.line(mark, fmt.Sprintf("%s%s... [%d bytes, sha256 %x]", prefix, data[:head], len(data), sha256.Sum256(data)))
	default:
		t.line(mark, prefix+string(data))
	}
}

func (t *transcript) block(data []byte) {
	if t.w != nil {
		t.line(markReceived, fmt.Sprintf("[block of %d bytes, head %x, sha256 %x]", len(data), data[:min(len(data), 8)], sha256.Sum256(data)))
	}
}

func (t *transcript) discarded(data []byte) {
	if len(data) > 0 {
		t.text(markNote, "discarded: ", data)
	}
}

func (t *transcript) failure() error {
	transcriptMu.Lock()
	defer transcriptMu.Unlock()
	return t.err
}
