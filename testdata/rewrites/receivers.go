// Rule 4: a yield between computing a receiver and calling its method, unless
// that has yields of its own.
package p

import "sync"

type conn struct{ sync.Mutex }

func (c *conn) send() {}

type client struct {
	*conn
	spare *conn
}

func (c *client) current() *conn { return c.spare }

func receivers(c *client, l sync.Locker) {
	c.current().send()
	c.spare.send()
	c.Lock()
	defer c.Unlock()
	l.Lock()
	later := c.spare.send
	go later()
}
