package shop

import (
	"sync"
	"testing"
	"time"
)

func TestShop(t *testing.T) {
	a, b := &Stock{left: 1}, &Stock{}
	var wg sync.WaitGroup
	wg.Go(func() { a.Count() })
	wg.Go(func() { Move(a, b) })
	wg.Go(func() { Move(b, a) })
	wg.Go(func() { a.Order("tea") })
	wg.Go(func() { a.AwaitOpening() })
	wg.Go(func() { a.Restock(200) })
	wg.Go(func() {
		if a.Left() > 0 {
			a.Take(1)
		}
	})
	time.AfterFunc(time.Millisecond, func() { a.Close() })
	wg.Wait()
	if a.sold != 2 || a.left < 0 {
		t.Fatal("the books are wrong")
	}
}

func TestService(t *testing.T) {
	a, tick, done := &Stock{}, make(chan int), make(chan int)
	go a.Serve(tick, done)
	go func() { conn.Write(reply) }()
	go func() { <-tick }()
	conn.Read(buffer)
	a.Stop(done)
	select {
	case <-time.After(time.Second):
		t.Fatal("no answer")
	}
}
