// Rule 5: a yield between two shared reads or synchronising calls in one expression.
package p

import "sync/atomic"

type account struct{ in, out int }

func decode(*int) error

func expressions(n *atomic.Int64, a *account, c chan int) bool {
	n.Store(n.Load() + 1)
	c <- <-c + <-c
	return a.in > a.out || a.in == 0
}

// The compiler reads v after the call, and so must the rewritten code.
func late() (int, error) {
	var v int
	return v, decode(&v)
}

func selects(a *account, in, out chan int) {
	select {
	case a.in = <-in:
	case out <- a.out:
	default:
	}
}
