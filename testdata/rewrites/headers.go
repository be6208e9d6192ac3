// Yields in the headers of statements, and comments among them.
package p

import "runtime"

type queue struct {
	head, tail int
	closed     bool
	hits       map[string]int
}

func pair() (int, error)

func use(int, error)

// headers has a comment in each kind of place.
func (q *queue) headers(key string, c chan int) int {
	// Before a statement.
	for q.head = 0; q.head < q.tail && !q.closed; q.head++ { // after a brace
		if q.hits[key] == 0 {
			continue // after a statement
		}
		q.hits[key] *= q.tail - 1
	}

	if n := q.head; n > q.tail {
		return n
	} else if q.closed {
		runtime.Gosched()
	}
	switch q.head {
	case 0, q.tail: // after a colon
		use(pair())
	}
	var (
		first = q.head
		last  = first + q.tail
	)
again:
	for range q.tail {
		select {
		case q.head = <-c: // after a case
			continue again
		default:
			goto again
		}
	}
	return max(
		q.head, // in a list
		q.tail, /* and another */
		last,
	)
}

// drain calls code without yields in its loops.
func (q *queue) drain(more func() bool, out chan int) {
	for range 3 {
		for more() && q.head < q.tail {
			use(q.head, nil)
		}
		if q.tail < <-out {
			return
		}
	}
}
