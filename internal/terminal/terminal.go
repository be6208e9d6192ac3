// Package terminal shows one line of progress below a command's output.
package terminal

import (
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// patience keeps quick work from flickering.
	patience = 500 * time.Millisecond
	interval = 200 * time.Millisecond

	eraseLine = "\r\x1b[K"
)

// Width returns the columns of the terminal that w is, or 0 if it is none or a dumb one.
func Width(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// A Progress is a line that is redrawn until Stop.
type Progress struct {
	mu    sync.Mutex
	w     io.Writer
	shown bool
	stop  chan struct{}
	wg    sync.WaitGroup
}

// Show starts to show what text returns, if w is a terminal.
func Show(w io.Writer, text func() string) *Progress {
	p := &Progress{w: w, stop: make(chan struct{})}
	if Width(w) > 0 {
		p.wg.Go(func() {
			for wait := patience; ; wait = interval {
				select {
				case <-p.stop:
					return
				case <-time.After(wait):
					p.draw(text(), Width(w))
				}
			}
		})
	}
	return p
}

// draw keeps short of the last column, since a line that wraps cannot be erased.
func (p *Progress) draw(text string, width int) {
	line := []rune(text)
	p.mu.Lock()
	defer p.mu.Unlock()
	_, _ = io.WriteString(p.w, eraseLine+string(line[:max(0, min(len(line), width-1))]))
	p.shown = true
}

// Print writes whole lines to w, which may be the same terminal.
func (p *Progress) Print(w io.Writer, lines []byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	_, err := w.Write(lines)
	return err
}

// Stop erases the line for good.
func (p *Progress) Stop() {
	close(p.stop)
	p.wg.Wait()
	p.erase()
}

func (p *Progress) erase() {
	if p.shown {
		_, _ = io.WriteString(p.w, eraseLine)
		p.shown = false
	}
}
