// Package service is code under test, for the rules that tell it from a test's own.
package service

import (
	"context"
	"io"
	"iter"
	"strings"
	"sync/atomic"
	"time"
)

// Ask leaves its goroutine behind if it times out.
func Ask(work func()) bool { return ask(work, make(chan bool)) }

// AskSafely does not.
func AskSafely(work func()) bool { return ask(work, make(chan bool, 1)) }

func ask(work func(), done chan bool) bool {
	go func() {
		work()
		done <- true
	}()
	select {
	case <-done:
		return true
	case <-time.After(3 * time.Second):
		return false
	}
}

// A Lease expires.
type Lease struct {
	owner atomic.Pointer[string]
	timer *time.Timer
}

// NewLease returns one that lasts so long.
func NewLease(d time.Duration) *Lease {
	l := new(Lease)
	l.owner.Store(new("me"))
	l.timer = time.AfterFunc(d, func() { l.owner.Store(nil) })
	return l
}

// Owner panics if the lease expires at the wrong moment.
func (l *Lease) Owner() string {
	if l.owner.Load() == nil {
		return ""
	}
	return *l.owner.Load()
}

// Release stops its timer.
func (l *Lease) Release() { l.timer.Stop() }

// A Door must not be knocked at once it is closed.
type Door struct{ knocks chan bool }

// NewDoor returns an open one.
func NewDoor() *Door { return &Door{make(chan bool, 1)} }

// Knock knocks.
func (d *Door) Knock() { d.knocks <- true }

// Close closes it.
func (d *Door) Close() { close(d.knocks) }

// Cells allocates nothing if it is inlined.
func Cells(rows []string, separator string) iter.Seq[string] {
	separator = strings.TrimSpace(separator)
	return func(yield func(string) bool) {
		for _, row := range rows {
			for cell := range strings.SplitSeq(row, separator) {
				if !yield(cell) {
					return
				}
			}
		}
	}
}

// Greet writes a byte, unless ctx has ended.
func Greet(ctx context.Context, w io.Writer) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	_, err := w.Write([]byte{1})
	return err
}

// AwaitGreeting reads it.
func AwaitGreeting(r io.Reader) error {
	_, err := r.Read(make([]byte, 1))
	return err
}
