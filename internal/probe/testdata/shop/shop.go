// Package shop has a type for each of the probe's decisions.
package shop

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"time"
)

// Counter holds no collection.
type Counter struct{ n int64 }

func (c *Counter) Inc()         { atomic.AddInt64(&c.n, 1) }
func (c *Counter) Count() int64 { return atomic.LoadInt64(&c.n) }

// Plain is not safe for concurrent use.
type Plain struct{ once sync.Once }

func (p *Plain) Do() { p.once.Do(func() {}) }

// A Cursor only points to a Stock.
type Cursor struct{ stock *Stock[string, int] }

func (c *Cursor) Next() bool { return c.stock.Len() > 0 }

type sink interface{ flush() }

type remote struct{}

func (remote) flush() { _, _ = net.Dial("tcp", "") }

type launcher struct{}

func (launcher) launch() { _ = exec.Command("").Run() }

var remove func(string) error

func init() { remove = os.Remove }

type Stock[K ~string, V any] struct {
	mu    sync.Mutex
	items map[K]V
	sink  sink
}

func Open[K ~string, V any](path string) (*Stock[K, V], error) {
	_, err := os.Stat(path)
	return nil, err
}

func OpenInMemory[K ~string, V any](size int, ttl time.Duration, evicted func(K) bool, _ ...func()) (*Stock[K, V], error) {
	return &Stock[K, V]{items: map[K]V{}, sink: remote{}}, nil
}

func (s *Stock[K, V]) Len() int          { return len(s.items) }
func (s *Stock[K, V]) Each(func(K) bool) {}
func (s *Stock[K, V]) Drain() []K        { return nil }
func (s *Stock[K, V]) Log()              { fmt.Fprintln(os.Stderr, os.Getenv("HOME")) }
func (s *Stock[K, V]) Flush()            { s.sink.flush() }
func (s *Stock[K, V]) Spawn()            { go s.mu.Lock(); time.AfterFunc(0, launcher{}.launch) }
func (s *Stock[K, V]) Forget(key string) { _ = remove(key) }
func (s *Stock[K, V]) Close()            { _ = os.Remove("") }

// Resize must not be called concurrently with other methods.
func (s *Stock[K, V]) Resize(int) {}

// A Line is a single-consumer queue.
type Line interface {
	Push(int)
	Pop() int
}

type line struct{ c chan int }

func (l line) Push(v int) { l.c <- v }
func (l line) Pop() int   { return <-l.c }

func NewLine() Line { return line{make(chan int)} }

// A Ticket is made by its package alone.
type Ticket struct {
	mu   sync.Mutex
	line Line
}

func (t *Ticket) Punch() { t.line.Pop() }

var _ = Ticket{line: line{}}
