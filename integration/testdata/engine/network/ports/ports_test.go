// Package ports shows which ephemeral ports its executions get. Each process adds
// a line to the file that PORTS names.
package ports

import (
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"testing"
)

var seen []string

func TestMain(m *testing.M) {
	m.Run()
	f, err := os.OpenFile(os.Getenv("PORTS"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o666)
	if err != nil {
		panic(err)
	}
	if len(seen) > 0 {
		fmt.Fprintln(f, slices.Compact(seen))
	}
}

func TestPorts(t *testing.T) {
	left, _ := net.Listen("tcp", "127.0.0.1:0") // never closed
	l, _ := net.Listen("tcp", "127.0.0.1:0")
	defer l.Close()
	var wg sync.WaitGroup
	wg.Go(func() {
		s, _ := l.Accept()
		s.Close()
	})
	c, _ := net.Dial("tcp", l.Addr().String())
	c.Close()
	wg.Wait()
	seen = append(seen, fmt.Sprint(left.Addr(), ",", l.Addr(), ",", c.LocalAddr()))
}
