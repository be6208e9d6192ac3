// Package search has tests whose sockets matter to their verdict, which is in
// their comment as in package verdicts.
package search

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen() net.Listener { return must(net.Listen("tcp", "127.0.0.1:0")) }

func dial(a net.Addr) net.Conn { return must(net.Dial(a.Network(), a.String())) }

func connect(t *testing.T, l net.Listener) (client, server net.Conn) {
	defer l.Close()
	client, server = dial(l.Addr()), must(l.Accept())
	t.Cleanup(func() { client.Close(); server.Close() })
	return client, server
}

// overtake fails if the answer to a request is read before the writer goes on.
func overtake(t *testing.T, client net.Conn, answer func()) {
	var expected atomic.Bool
	done := make(chan bool)
	go answer()
	go func() {
		client.Read(make([]byte, 1))
		done <- expected.Load()
	}()
	time.Sleep(time.Second)
	client.Write([]byte("?"))
	expected.Store(true)
	if !<-done {
		t.Error("the answer came first")
	}
}

func overtakeStream(t *testing.T, client, server net.Conn) {
	overtake(t, client, func() { io.CopyN(server, server, 1) })
}

// fails: (?s)the answer came first.*found in execution 2 .*(socket\.Write|write to socket)
func TestAnswerOverTCP(t *testing.T) {
	client, server := connect(t, listen())
	overtakeStream(t, client, server)
}

// fails: the answer came first
func TestAnswerOverUnix(t *testing.T) {
	client, server := connect(t, must(net.Listen("unix", filepath.Join(t.TempDir(), "s"))))
	overtakeStream(t, client, server)
}

// fails: the answer came first
func TestAnswerOverUDP(t *testing.T) {
	server := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer server.Close()
	client := dial(server.LocalAddr())
	defer client.Close()
	overtake(t, client, func() {
		_, from, _ := server.ReadFrom(make([]byte, 1))
		server.WriteTo([]byte("!"), from)
	})
}

// What gRPC and database drivers do with a descriptor takes no control away.
//
// fails: the answer came first
func TestAnswerAfterOptions(t *testing.T) {
	keepAlive := func(fd uintptr) { syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_KEEPALIVE, 1) }
	l := listen()
	defer l.Close()
	dialer := net.Dialer{Control: func(_, _ string, c syscall.RawConn) error { return c.Control(keepAlive) }}
	client, server := must(dialer.Dial("tcp", l.Addr().String())), must(l.Accept())
	defer client.Close()
	defer server.Close()
	must(server.(syscall.Conn).SyscallConn()).Control(keepAlive)
	must(client.(syscall.Conn).SyscallConn()).Read(func(fd uintptr) bool {
		syscall.Read(int(fd), make([]byte, 1))
		return true
	})
	overtakeStream(t, client, server)
}

// fails: connection refused
func TestDialBeforeListen(t *testing.T) {
	free := listen()
	free.Close()
	var wg sync.WaitGroup
	defer wg.Wait()
	wg.Go(func() {
		l := must(net.Listen("tcp", free.Addr().String()))
		t.Cleanup(func() { l.Close() })
	})
	time.Sleep(time.Microsecond)
	c, err := net.Dial("tcp", free.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	c.Close()
}

// fails: deadlock
func TestBothEndsRead(t *testing.T) {
	client, server := connect(t, listen())
	go io.Copy(server, server)
	client.Read(make([]byte, 1))
}

func TestDeadlineOfAYear(t *testing.T) {
	client, _ := connect(t, listen())
	client.SetDeadline(time.Now().AddDate(1, 0, 0))
	if _, err := client.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error(err)
	}
}

// greet answers each byte on each connection with the name.
func greet(l net.Listener, name string) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go func() {
			defer c.Close()
			for _, err := c.Read(make([]byte, 1)); err == nil; _, err = c.Read(make([]byte, 1)) {
				fmt.Fprintln(c, name)
			}
		}()
	}
}

func ask(c net.Conn) (name string) {
	c.Write([]byte("?"))
	fmt.Fscanln(c, &name)
	return name
}

func expect(t *testing.T, a net.Addr, want string) {
	c := dial(a)
	defer c.Close()
	if got := ask(c); got != want {
		t.Errorf("%v is %q, want %q", a, got, want)
	}
}

var (
	resident   = must(net.Listen("tcp", "127.0.0.1:0"))
	executions atomic.Int32
)

func init() { go greet(resident, "resident") }

func TestResidentServer(t *testing.T) { expect(t, resident.Addr(), "resident") }

// Each execution leaves its server behind, in several workers at once.
func TestFixedPort(t *testing.T) {
	l, name := must(net.Listen("tcp", "127.0.0.1:29517")), fmt.Sprint(os.Getpid(), "/", executions.Add(1))
	go greet(l, name)
	expect(t, l.Addr(), name)
}

var lazy = sync.OnceValue(func() net.Addr {
	l := listen()
	go greet(l, "lazy")
	return l.Addr()
})

func TestServerStartedOnFirstUse(t *testing.T) {
	shared, own := lazy(), listen()
	defer own.Close()
	go greet(own, "own")
	expect(t, shared, "lazy")
	expect(t, own.Addr(), "own")
}

// A pool that outlives executions must not lead to an earlier one's server.
var pool = map[string]net.Conn{}

func TestPooledConnection(t *testing.T) {
	l, name := listen(), fmt.Sprint(executions.Add(1))
	defer l.Close()
	go greet(l, name)
	address := l.Addr().String()
	if pool[address] == nil {
		pool[address] = dial(l.Addr())
	}
	if got := ask(pool[address]); got != name {
		t.Errorf("got %q, want %q", got, name)
	}
}

type resource struct {
	server net.Addr
	conn   net.Conn
	done   chan string
}

// A finalizer is not controlled.
func TestFinalizerUsesSockets(t *testing.T) {
	l := listen()
	defer l.Close()
	go greet(l, "server")
	done := make(chan string)
	runtime.SetFinalizer(&resource{l.Addr(), dial(l.Addr()), done}, func(r *resource) {
		c := dial(r.server)
		names := ask(r.conn) + " " + ask(c)
		c.Close()
		r.conn.Close()
		r.done <- names
	})
	runtime.GC()
	if got := <-done; got != "server server" {
		t.Error(got)
	}
}

// The bubble's clock does not move while a goroutine in it waits for a socket.
func TestSocketInBubble(t *testing.T) {
	client, server := connect(t, listen())
	go func() {
		time.Sleep(time.Millisecond)
		server.Write([]byte("!"))
	}()
	synctest.Test(t, func(t *testing.T) {
		var read atomic.Bool
		go func() {
			client.Read(make([]byte, 1))
			read.Store(true)
		}()
		synctest.Wait()
		if !read.Load() {
			t.Error("the read was durably blocked")
		}
	})
}
