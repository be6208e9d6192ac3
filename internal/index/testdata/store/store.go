// Package store has each kind of variable that an index lists, and some that it does not.
package store

import (
	"sync"
	"sync/atomic"
)

var (
	opened  int
	limit   = 10
	setOnce string
)

func init() { setOnce = "x" }

type Cache[V any] struct {
	mu      sync.Mutex
	entries map[string]V
	name    string
	hits    atomic.Int64
	misses  int64
}

func New[V any]() *Cache[V] {
	opened++
	c := &Cache[V]{entries: make(map[string]V, limit)}
	c.name = setOnce
	return c
}

func (c *Cache[V]) Put(key string, v V) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries[c.name+key] = v
}

func (c *Cache[V]) Count() { c.hits.Add(1); atomic.AddInt64(&c.misses, 1) }

type Log struct {
	sync.RWMutex
	lines []string
}

func (l *Log) Add(line string) {
	l.Lock()
	l.lines = append(l.lines, line)
	l.Unlock()
}

type Queue struct{ mu sync.Mutex }

func (q *Queue) Cond() *sync.Cond { return sync.NewCond(&q.mu) }

type Point struct{ x int }

func (p *Point) Move() { p.x++ }
