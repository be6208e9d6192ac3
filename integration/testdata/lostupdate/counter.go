package counter

// A Counter loses updates when goroutines share it.
type Counter struct{ n int }

func (c *Counter) Add() { c.n++ }

func (c *Counter) Value() int { return c.n }
