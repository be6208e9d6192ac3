// Package queue has the lock-free queue of Michael and Scott, and a version
// that can pop one value twice.
package queue

import "sync/atomic"

// A Queue is first in, first out.
type Queue interface {
	Push(v int)
	Pop() (v int, ok bool)
}

type node struct {
	value int
	next  atomic.Pointer[node]
}

// Fixed is a linked list whose head is the node that was popped last.
type Fixed struct{ head, tail atomic.Pointer[node] }

// NewFixed returns an empty queue.
func NewFixed() *Fixed {
	q, first := &Fixed{}, &node{}
	q.head.Store(first)
	q.tail.Store(first)
	return q
}

// Push adds v at the back.
func (q *Fixed) Push(v int) {
	n := &node{value: v}
	for {
		tail := q.tail.Load()
		if tail.next.CompareAndSwap(nil, n) {
			q.tail.CompareAndSwap(tail, n)
			return
		}
		q.tail.CompareAndSwap(tail, tail.next.Load()) // help the Push that got there first
	}
}

// Pop removes the value at the front, if there is one.
func (q *Fixed) Pop() (v int, ok bool) {
	for {
		head := q.head.Load()
		next := head.next.Load()
		if next == nil {
			return 0, false
		}
		if q.head.CompareAndSwap(head, next) {
			return next.value, true
		}
	}
}

// Buggy does not notice that it has lost the race for the front.
type Buggy struct{ *Fixed }

// NewBuggy returns an empty queue.
func NewBuggy() Buggy { return Buggy{NewFixed()} }

// Pop removes the value at the front, if there is one.
func (q Buggy) Pop() (v int, ok bool) {
	head := q.head.Load()
	next := head.next.Load()
	if next == nil {
		return 0, false
	}
	q.head.CompareAndSwap(head, next)
	return next.value, true
}
