// Package dispenser has a ticket dispenser that can give two customers the same
// number, and one that cannot.
package dispenser

import "sync"

// A Dispenser hands out tickets numbered from 1.
type Dispenser interface {
	Take() int
	Reset()
}

// Buggy lets go of its lock between reading the number and advancing it.
type Buggy struct {
	mu   sync.Mutex
	last int
}

// Take returns the next ticket.
func (d *Buggy) Take() int {
	d.mu.Lock()
	ticket := d.last + 1
	d.mu.Unlock()
	d.set(ticket)
	return ticket
}

// Reset starts again from 1.
func (d *Buggy) Reset() { d.set(0) }

func (d *Buggy) set(last int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.last = last
}

// Fixed holds its lock throughout.
type Fixed struct{ Buggy }

// Take returns the next ticket.
func (d *Fixed) Take() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.last++
	return d.last
}
