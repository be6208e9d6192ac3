// Package shop is the source that the synthetic findings of the tests refer to.
package shop

import (
	"sync"
	"sync/atomic"
)

type Stock struct {
	mu     sync.Mutex
	left   int
	sold   int
	orders chan string
	open   atomic.Bool
}

func (s *Stock) Count() {
	s.sold++ // not under the lock
}

func (s *Stock) Left() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.left
}

func (s *Stock) Take(n int) {
	s.mu.Lock()
	s.left -= n
	s.mu.Unlock()
}

func Move(from, to *Stock) {
	from.mu.Lock()
	to.mu.Lock()
	to.mu.Unlock()
	from.mu.Unlock()
}

func (s *Stock) isOpen() bool { return s.open.Load() }

func (s *Stock) Order(item string) {
	if s.isOpen() {
		s.orders <- item
	}
}

func (s *Stock) Close() {
	s.open.Store(false)
	close(s.orders)
}

func (s *Stock) AwaitOpening() {
	for !s.open.Load() {
	}
}

func (s *Stock) Restock(n int) {
	for range n {
		s.left++
	}
}

func (s *Stock) Serve(tick <-chan int, done chan<- int) {
	defer close(done)
	for range tick {
		s.Take(1)
	}
}

func (s *Stock) Stop(done <-chan int) {
	s.mu.Lock()
	<-done
	s.mu.Unlock()
}
