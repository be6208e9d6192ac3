// Package sockets is a table of what sockets do. It is run natively, where the
// kernel has to agree with it, and under foxgo.
package sockets

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// A behaviour does something with sockets, and notes the results.
type behaviour struct {
	name string
	run  func(*lab)
	want string // the notes, with " | " between them
}

type lab struct {
	*testing.T
	notes []string
}

var varying = regexp.MustCompile(`:\d{5}\b|/[^ ]*/`)

func check(t *testing.T, table []behaviour) {
	for _, b := range table {
		t.Run(b.name, func(t *testing.T) {
			l := &lab{T: t}
			b.run(l)
			got := varying.ReplaceAllStringFunc(strings.Join(l.notes, " | "), func(s string) string { return s[:1] + "_" })
			if got != b.want {
				t.Errorf("\n got: %s\nwant: %s", got, b.want)
			}
		})
	}
}

func (l *lab) note(values ...any) {
	l.notes = append(l.notes, strings.TrimSpace(fmt.Sprintln(values...)))
}

// brief leaves out the addresses.
func brief(err error) any {
	if op, ok := err.(*net.OpError); ok {
		return op.Err
	}
	if err == nil {
		return "ok"
	}
	return err
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func closing[T io.Closer](l *lab, c T) T {
	l.Cleanup(func() { c.Close() })
	return c
}

// path returns one that is short enough for a socket.
func (l *lab) path() string {
	dir := must(os.MkdirTemp("", "s"))
	l.Cleanup(func() { os.RemoveAll(dir) })
	return filepath.Join(dir, "s")
}

func (l *lab) address(network string) string {
	if strings.HasPrefix(network, "unix") {
		return l.path()
	}
	return "127.0.0.1:0"
}

func (l *lab) listen(network string) net.Listener {
	return closing(l, must(net.Listen(network, l.address(network))))
}

func (l *lab) listenPacket(network string) net.PacketConn {
	return closing(l, must(net.ListenPacket(network, l.address(network))))
}

func (l *lab) dial(a net.Addr) net.Conn { return closing(l, must(net.Dial(a.Network(), a.String()))) }

type stream interface {
	net.Conn
	CloseRead() error
	CloseWrite() error
	File() (*os.File, error)
}

func (l *lab) pair(network string) (client, server stream) {
	ln := l.listen(network)
	return l.dial(ln.Addr()).(stream), closing(l, must(ln.Accept())).(stream)
}

func (l *lab) tcpPair() (client, server *net.TCPConn) {
	c, s := l.pair("tcp")
	return c.(*net.TCPConn), s.(*net.TCPConn)
}

func (l *lab) needIPv6() {
	ln, err := net.Listen("tcp", "[::1]:0")
	if err != nil {
		l.Skip(err)
	}
	ln.Close()
}

// settle lets the kernel deliver, and other goroutines block.
func settle() { time.Sleep(5 * time.Millisecond) }

func send(c io.Writer, text string) {
	must(c.Write([]byte(text)))
	settle()
}

func (l *lab) read(c io.Reader) {
	buf := make([]byte, 64)
	if n, err := c.Read(buf); err != nil {
		l.note(brief(err))
	} else {
		l.note(string(buf[:n]))
	}
}

func (l *lab) write(c io.Writer) {
	_, err := c.Write([]byte("x"))
	l.note(brief(err))
	settle()
}

// during calls f while blocked is blocked.
func during(blocked, f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		blocked()
	}()
	settle()
	f()
	<-done
}

// tooMuch is more than a connection holds.
var tooMuch = make([]byte, 12<<20)
