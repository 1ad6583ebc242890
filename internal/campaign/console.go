package campaign

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

// Terminal is where an operator answers prompts.
type Terminal struct {
	In  io.Reader
	Out io.Writer
}

// console lets the benches ask the operator one question at a time.
type console struct {
	out  io.Writer
	in   *bufio.Reader
	turn chan struct{}
	// answer belongs to a read that is under way. A read cannot be cancelled, so it may outlive its question.
	answer chan answer
}

type answer struct {
	text string
	err  error
}

func newConsole(t *Terminal) *console {
	if t == nil {
		return nil
	}
	return &console{out: t.Out, in: bufio.NewReader(t.In), turn: make(chan struct{}, 1)}
}

func (c *console) ask(ctx context.Context, question string) error {
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	select {
	case <-c.answer: // A late answer to a question that timed out must not confirm this one.
		c.answer = nil
	default:
	}
	if c.answer == nil {
		next := make(chan answer, 1)
		c.answer = next
		go func() {
			text, err := c.in.ReadString('\n')
			next <- answer{text, err}
		}()
	}
	fmt.Fprintf(c.out, "\n%s\nPress Enter when it is done, or type no: ", question)
	select {
	case <-ctx.Done():
		return ctx.Err()
	case got := <-c.answer:
		c.answer = nil
		if got.err != nil {
			return fmt.Errorf("the terminal gave no answer: %w", got.err)
		}
		if text := strings.ToLower(strings.TrimSpace(got.text)); text == "n" || text == "no" {
			return errors.New("the operator answered no")
		}
		return nil
	}
}
