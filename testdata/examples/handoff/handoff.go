// Package handoff has a channel without a buffer, made of a lock, and one whose
// Send does not wait for its receiver.
package handoff

import "sync"

// A Handoff passes a value from a sender to a receiver, who both wait for the other.
type Handoff interface {
	Send(v int)
	Receive() int
}

// Buggy lets a sender go as soon as it has put its value down.
type Buggy struct {
	mu          sync.Mutex
	changed     sync.Cond
	value       int
	sent, taken int
}

// NewBuggy returns an empty Buggy.
func NewBuggy() *Buggy {
	h := &Buggy{}
	h.changed.L = &h.mu
	return h
}

// Send offers a value.
func (h *Buggy) Send(v int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.put(v)
}

func (h *Buggy) put(v int) {
	for h.sent > h.taken {
		h.changed.Wait()
	}
	h.value = v
	h.sent++
	h.changed.Broadcast()
}

// Receive waits for a value.
func (h *Buggy) Receive() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	for h.sent == h.taken {
		h.changed.Wait()
	}
	h.taken++
	h.changed.Broadcast()
	return h.value
}

// Fixed makes a sender wait until its value has been taken.
type Fixed struct{ *Buggy }

// Send offers a value, and waits for its receiver.
func (h Fixed) Send(v int) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.put(v)
	for mine := h.sent; h.taken < mine; {
		h.changed.Wait()
	}
}
