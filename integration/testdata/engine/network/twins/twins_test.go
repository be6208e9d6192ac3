// Package twins does random things to a connection in memory, and the same to
// one in the kernel. It is run once, under foxgo.
package twins

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

type end interface {
	net.Conn
	CloseRead() error
	CloseWrite() error
	File() (*os.File, error)
}

var operations = []struct {
	name   string
	weight int
	do     func(end) (int, error)
}{
	{"write", 4, func(c end) (int, error) { return c.Write([]byte("abc")) }},
	{"read", 5, func(c end) (int, error) {
		c.SetReadDeadline(time.Now().Add(2 * time.Millisecond))
		return c.Read(make([]byte, 4))
	}},
	{"CloseWrite", 1, func(c end) (int, error) { return 0, c.CloseWrite() }},
	{"CloseRead", 1, func(c end) (int, error) { return 0, c.CloseRead() }},
	{"Close", 1, func(c end) (int, error) { return 0, c.Close() }},
	{"abort", 1, func(c end) (int, error) {
		if c, ok := c.(*net.TCPConn); ok {
			c.SetLinger(0)
		}
		return 0, c.Close()
	}},
}

func connect(t *testing.T, l net.Listener) [2]end {
	client, err := net.Dial(l.Addr().Network(), l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	server, _ := l.Accept()
	return [2]end{client.(end), server.(end)}
}

func toKernel(ends [2]end) {
	for _, c := range ends {
		if f, err := c.File(); err == nil {
			f.Close()
		}
	}
}

// play returns what the steps give. Before the one numbered move, if there is
// one, the connection goes to the kernel.
func play(t *testing.T, l net.Listener, steps [][2]int, move int) string {
	var out strings.Builder
	ends := connect(t, l)
	for i, step := range steps {
		if i == move {
			toKernel(ends)
		}
		op := operations[step[1]]
		n, err := op.do(ends[step[0]])
		for errors.Unwrap(err) != nil {
			err = errors.Unwrap(err)
		}
		fmt.Fprintf(&out, "%c.%s=%d,%v; ", "cs"[step[0]], op.name, n, err)
	}
	ends[0].Close()
	ends[1].Close()
	return out.String()
}

// lastMove returns the step at which an end is shut in both directions. If data
// then resets the connection, the kernel cannot be told of that afterwards.
func lastMove(steps [][2]int) int {
	shut := [2]map[string]bool{{}, {}}
	for i, step := range steps {
		done := shut[step[0]]
		done[operations[step[1]].name] = true
		if done["CloseRead"] && done["CloseWrite"] {
			return i
		}
	}
	return len(steps)
}

func TestTwins(t *testing.T) {
	const programs, length = 300, 8
	var weighted []int
	for i, op := range operations {
		for range op.weight {
			weighted = append(weighted, i)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, network := range []string{"tcp", "unix", "unixpacket"} {
		address := "127.0.0.1:0"
		if network != "tcp" {
			address = "@" + filepath.Join(t.TempDir(), network)
		}
		l, err := net.Listen(network, address)
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		for range programs {
			steps := make([][2]int, length)
			for i := range steps {
				steps[i] = [2]int{random.IntN(2), weighted[random.IntN(len(weighted))]}
			}
			want := play(t, l, steps, 0)
			for _, move := range []int{length, min(random.IntN(length), lastMove(steps))} {
				if got := play(t, l, steps, move); got != want {
					t.Errorf("%s, in memory for %d steps: got %s want %s", network, move, got, want)
				}
			}
		}
	}
}
