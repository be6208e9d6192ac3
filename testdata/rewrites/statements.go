// Rule 1: a yield in each turn of a loop, and none in work that is private.
package p

var ready bool

func statements(n int) int {
	sum := 0
	for i := 0; i < n; i++ {
		if i%2 == 0 {
			continue
		}
		sum += i
	}
	for !ready {
	}
	switch {
	case sum > 10:
		sum = 10
		fallthrough
	default:
		sum++
	}
	return sum
}

func labels(n int) int {
	if n < 0 {
		goto done
	}
again:
	if n--; n > 0 {
		goto again
	}
outer:
	for range n {
		for {
			continue outer
		}
	}
done:
	return n
}

func ranges(s []int, m map[int]int, c chan int, f func(func(int) bool)) (sum int) {
	for _, v := range s {
		sum += v
	}
	for k := range m {
		sum += k
	}
	for v := range c {
		sum += v
	}
	for v := range f {
		sum += v
	}
	return
}

func depth(n int) int {
	if n == 0 {
		return 0
	}
	below := depth(n - 1)
	return below + depth(0)
}

func stalls(n, by int, c chan int) {
	for got := 0; got < n; {
		if len(c) > 0 {
			got++
		}
	}
	for i := 0; i < n; i += by {
	}
}
