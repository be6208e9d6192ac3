// Rule 3: a yield after a value is computed, and before it is stored where
// another goroutine may see it.
package p

type node struct {
	next  *node
	value int
}

var head *node

func compute() int

func stores(n *node, p *int, s []int, m map[int]int, c chan int) {
	n.value = compute()
	*p = 1
	s[0] = *p
	m[1] = compute()
	head = n
	n.next, head = head, n.next

	var ok bool
	n.value, ok = <-c
	_ = ok
}

func captured() int {
	shared, constant := 0, 1
	go func() { shared = constant }()
	return shared
}
