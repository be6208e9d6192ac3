// Rule 2: a yield between the read and the write of ++, --, += and its kin.
package p

type counter struct {
	n    int
	byID map[string]int
}

var total int

func next() int

func updates(c *counter, s []int, id string) {
	c.n++
	total--
	c.n += 2
	total |= next()
	s[next()] <<= 1
	c.byID[id]++

	private := 0
	private++
}
