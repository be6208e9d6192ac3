// Package races is run with -race. Sockets must order goroutines just as the
// kernel's do. The verdicts are in the comments, as in package verdicts.
package races

import (
	"net"
	"sync"
	"testing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func connect(t *testing.T) (client, server net.Conn) {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	client, server = must(net.Dial("tcp", l.Addr().String())), must(l.Accept())
	t.Cleanup(func() { client.Close(); server.Close() })
	return client, server
}

// handOver writes a variable before send, and reads it after receive.
func handOver(send, receive func()) {
	var wg sync.WaitGroup
	shared := 0
	wg.Go(func() { shared++; send() })
	wg.Go(func() { receive(); shared++ })
	wg.Wait()
}

func TestWriteOrdersRead(t *testing.T) {
	client, server := connect(t)
	handOver(func() { client.Write([]byte("x")) }, func() { server.Read(make([]byte, 1)) })
}

// fails: DATA RACE
func TestCloseOrdersNothing(t *testing.T) {
	client, server := connect(t)
	handOver(func() { client.Close() }, func() { server.Read(make([]byte, 1)) })
}

// fails: DATA RACE
func TestDatagramOrdersNothing(t *testing.T) {
	a, b := must(net.ListenPacket("udp", "127.0.0.1:0")), must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer a.Close()
	defer b.Close()
	handOver(func() { a.WriteTo([]byte("x"), b.LocalAddr()) }, func() { b.ReadFrom(make([]byte, 1)) })
}

// fails: DATA RACE
func TestBufferOfARead(t *testing.T) {
	client, server := connect(t)
	client.Write([]byte("x"))
	buf := make([]byte, 1)
	var wg sync.WaitGroup
	wg.Go(func() { server.Read(buf) })
	buf[0] = 1
	wg.Wait()
}

func TestUnrelatedSockets(t *testing.T) {
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() { connect(t) })
	}
	wg.Wait()
}
