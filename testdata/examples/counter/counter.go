// Package counter has a counter that loses updates, and one that does not.
package counter

import "sync/atomic"

// Buggy is atomic in each step, but not in the two together.
type Buggy struct{ n atomic.Int64 }

// NewBuggy returns a counter at zero.
func NewBuggy() *Buggy { return &Buggy{} }

// Inc adds one.
func (c *Buggy) Inc() { c.n.Store(c.n.Load() + 1) }

// Get returns the count.
func (c *Buggy) Get() int64 { return c.n.Load() }

// Fixed adds in one step.
type Fixed struct{ n atomic.Int64 }

// NewFixed returns a counter at zero.
func NewFixed() *Fixed { return &Fixed{} }

// Inc adds one.
func (c *Fixed) Inc() { c.n.Add(1) }

// Get returns the count.
func (c *Fixed) Get() int64 { return c.n.Load() }
