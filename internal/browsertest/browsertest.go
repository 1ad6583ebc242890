// Package browsertest opens pages in a real, headless Chromium for tests.
package browsertest

import (
	"context"
	"fmt"
	"iter"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"psdbench/internal/peertest"
)

// patience bounds each step, and is long because CI machines are slow.
const patience = 60 * time.Second

// Page is one tab of a browser that lives as long as the test.
type Page struct {
	t   testing.TB
	ctx context.Context
	// problems yields the console's errors each time that the page logs the flush message.
	problems chan []string
}

// Open starts Chromium with a blank page of 1366 by 768 pixels. The test fails at its end if the
// page logged an error, threw an exception or could not load something, unless TakeErrors took it.
// Without Chromium the test is skipped, or fails if PSDBENCH_REQUIRE_PEERS is 1.
func Open(t testing.TB) *Page {
	t.Helper()
	chromium := peertest.Program(t, "chromium", "chromium-browser", "google-chrome", "chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.StartTimeout(patience), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root with its sandbox.
	}
	// Not t.Context, which ends before the clean-up can close the browser in good order.
	allocator, release := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, stop := chromedp.NewContext(allocator, chromedp.WithErrorf(func(string, ...any) {}))
	t.Cleanup(func() {
		stop()
		release()
	})
	require.NoError(t, chromedp.Do(ctx), "starting Chromium")
	p := &Page{t: t, ctx: ctx, problems: make(chan []string)}
	go p.collect(chromedp.Console(ctx))
	t.Cleanup(func() {
		for _, problem := range p.TakeErrors() {
			t.Errorf("browser console: %s", problem)
		}
	})
	p.Resize(1366, 768)
	return p
}

// flush is a console message that shows that all earlier ones have arrived.
const flush = "browsertest: flush"

func (p *Page) collect(console iter.Seq2[chromedp.ConsoleMessage, error]) {
	defer close(p.problems)
	var problems []string
	for message, err := range console {
		switch {
		case err != nil:
			return
		case message.IsException() || message.Type == "error" || message.Type == "assert":
			problems = append(problems, strings.TrimSpace(message.Text+" "+message.URL))
		case message.Text == flush:
			select {
			case p.problems <- problems:
				problems = nil
			case <-p.ctx.Done():
				return
			}
		}
	}
}

// TakeErrors returns the console's errors so far, and forgets them.
func (p *Page) TakeErrors() []string {
	p.t.Helper()
	Eval[bool](p, fmt.Sprintf("console.debug(%q), true", flush))
	select {
	case problems := <-p.problems:
		return problems
	case <-time.After(patience):
		return []string{"the console does not answer"}
	}
}

// Do runs the steps, and ends the test if one fails.
func (p *Page) Do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	Get(p, chromedp.Steps(steps...))
}

// Get runs an action and returns its value. It ends the test if the action fails.
func Get[T any](p *Page, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	require.NoError(p.t, err)
	return value
}

// Visit loads a URL, or a file by its path.
func (p *Page) Visit(address string) {
	p.t.Helper()
	if !strings.Contains(address, "://") {
		path, err := filepath.Abs(address)
		require.NoError(p.t, err)
		address = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	}
	p.Do(chromedp.Navigate(address))
}

// Resize sets the size of the window.
func (p *Page) Resize(width, height int64) {
	p.t.Helper()
	p.Do(chromedp.EmulateViewport(width, height))
}

// WaitFor waits until a JavaScript expression is true.
func (p *Page) WaitFor(expression string) {
	p.t.Helper()
	deadline := time.Now().Add(patience)
	for !Eval[bool](p, "Boolean("+expression+")") {
		require.True(p.t, time.Now().Before(deadline), "still false: %s", expression)
		time.Sleep(25 * time.Millisecond)
	}
}

// Text returns the visible text of the first element that matches a CSS selector.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return Eval[string](p, fmt.Sprintf("document.querySelector(%q).innerText", selector))
}

// Eval returns the value of a JavaScript expression.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	return Get(p, chromedp.Evaluate[T](expression))
}

// Screenshot saves the whole page as NAME.png in the folder that PSDBENCH_SCREENSHOTS names, if any.
func (p *Page) Screenshot(name string) {
	p.t.Helper()
	dir := os.Getenv("PSDBENCH_SCREENSHOTS")
	if dir == "" {
		return
	}
	image := Get(p, chromedp.FullScreenshot(100))
	require.NoError(p.t, os.WriteFile(filepath.Join(dir, name+".png"), image, 0o666))
}
