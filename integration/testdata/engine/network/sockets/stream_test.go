package sockets

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	reset   = "read: connection reset by peer"
	broken  = "write: broken pipe"
	refused = "connect: connection refused"
	closed  = "use of closed network connection"
	timeout = "i/o timeout"
)

func all(notes ...string) string { return strings.Join(notes, " | ") }

// streams returns what TCP and Unix streams have in common.
func streams(network string) []behaviour {
	return []behaviour{
		{"writes run together", func(l *lab) {
			c, s := l.pair(network)
			send(c, "a")
			send(c, "")
			send(c, "b")
			l.note(s.Read(nil))
			l.read(s)
		}, "0 <nil> | ab"},
		{"data before accept", func(l *lab) {
			ln := l.listen(network)
			first, second := l.dial(ln.Addr()), l.dial(ln.Addr())
			send(second, "2")
			send(first, "1")
			first.Close()
			s := closing(l, must(ln.Accept()))
			l.read(s)
			l.read(s)
			l.read(closing(l, must(ln.Accept())))
		}, "1 | EOF | 2"},
		{"half-close", func(l *lab) {
			c, s := l.pair(network)
			send(c, "a")
			l.note(brief(c.CloseWrite()))
			l.write(c)
			l.read(s)
			l.read(s)
			send(s, "b")
			l.read(c)
		}, all("ok", broken, "a", "EOF", "b")},
		{"close with unread data", func(l *lab) {
			c, s := l.pair(network)
			send(c, "unread")
			send(s, "last")
			s.Close()
			settle()
			l.read(c)
			l.read(c)
			l.read(c)
			l.write(c)
		}, all("last", reset, "EOF", broken)},
		{"listener closes before accept", func(l *lab) {
			ln := l.listen(network)
			c := l.dial(ln.Addr())
			during(func() { l.read(c) }, func() { ln.Close() })
		}, reset},
		{"use after close", func(l *lab) {
			c, _ := l.pair(network)
			c.Close()
			l.read(c)
			l.write(c)
			l.note(brief(c.CloseWrite()))
			l.note(brief(c.SetDeadline(time.Now())))
			l.note(errors.Is(c.Close(), net.ErrClosed))
		}, all(closed, closed, closed, closed, "true")},
		{"close ends waits", func(l *lab) {
			c, s := l.pair(network)
			during(func() { l.read(c) }, func() { c.Close() })
			l.read(s)
			ln := l.listen(network)
			during(func() { _, err := ln.Accept(); l.note(brief(err)) }, func() { ln.Close() })
			c, _ = l.pair(network)
			during(func() { _, err := c.Write(tooMuch); l.note(brief(err)) }, func() { c.Close() })
			c, _ = l.pair(network)
			during(func() { l.read(c) }, func() { c.CloseRead() })
		}, all(closed, "EOF", closed, closed, "EOF")},
		{"deadlines", func(l *lab) {
			c, s := l.pair(network)
			start := time.Now()
			c.SetReadDeadline(start.Add(10 * time.Millisecond))
			_, err := c.Read(make([]byte, 1))
			l.note(errors.Is(err, os.ErrDeadlineExceeded), err.(net.Error).Timeout(), time.Since(start) >= 10*time.Millisecond)
			send(s, "a")
			l.read(c)
			l.write(c)
			c.SetDeadline(time.Time{})
			l.read(c)
			during(func() { l.read(c) }, func() { c.SetDeadline(time.Unix(1, 0)) })
			l.write(c)
			ln := l.listen(network)
			ln.(interface{ SetDeadline(time.Time) error }).SetDeadline(time.Now().Add(time.Millisecond))
			_, err = ln.Accept()
			l.note(brief(err))
		}, all("true true true", timeout, "ok", "a", timeout, timeout, timeout)},
		{"back-pressure", func(l *lab) {
			c, s := l.pair(network)
			c.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
			n, err := c.Write(tooMuch)
			l.note(0 < n && n < len(tooMuch), brief(err))
			c.SetWriteDeadline(time.Time{})
			during(func() { c.Write(tooMuch); c.CloseWrite() }, func() {
				l.note(must(io.Copy(io.Discard, io.LimitReader(s, 1<<30))) == int64(n+len(tooMuch)))
			})
		}, all("true "+timeout, "true")},
		{"writev", func(l *lab) {
			c, s := l.pair(network)
			l.note((&net.Buffers{[]byte("a"), nil, []byte("bc")}).WriteTo(c))
			l.read(s)
		}, "3 <nil> | abc"},
		{"sendfile and splice", func(l *lab) {
			name := l.path()
			text := bytes.Repeat([]byte("0123456789"), 4000)
			os.WriteFile(name, text, 0o666)
			a, b := l.pair(network)
			c, d := l.pair("tcp")
			l.note(io.Copy(a, closing(l, must(os.Open(name)))))
			a.Close()
			l.note(io.Copy(c, b))
			c.Close()
			l.note(io.Copy(closing(l, must(os.Create(name))), d))
			l.note(bytes.Equal(must(os.ReadFile(name)), text))
		}, "40000 <nil> | 40000 <nil> | 40000 <nil> | true"},
		{"dial with an ended context", func(l *lab) {
			ctx, cancel := context.WithCancel(l.Context())
			cancel()
			address := l.listen(network).Addr().String()
			_, err := new(net.Dialer).DialContext(ctx, network, address)
			l.note(errors.Is(err, context.Canceled))
			_, err = net.DialTimeout(network, address, time.Nanosecond)
			l.note(brief(err))
		}, all("true", timeout)},
	}
}

func TestTCP(t *testing.T) {
	check(t, append(streams("tcp"), []behaviour{
		{"types and addresses", func(l *lab) {
			c, s := l.pair("tcp")
			l.note(fmt.Sprintf("%T %T %v %d", l.listen("tcp"), c.LocalAddr(), c.LocalAddr(), len(c.RemoteAddr().(*net.TCPAddr).IP)))
			l.note(c.LocalAddr().String() == s.RemoteAddr().String(), c.RemoteAddr().String() == s.LocalAddr().String())
			l.note(c.(*net.TCPConn).MultipathTCP())
			c.Close()
			l.note(c.Read(nil))
		}, "*net.TCPListener *net.TCPAddr 127.0.0.1:_ 4 | true true | false <nil> | 0 read tcp 127.0.0.1:_->127.0.0.1:_: " + closed},
		{"wildcards", func(l *lab) {
			l.needIPv6()
			for _, network := range []string{"tcp", "tcp4", "tcp6"} {
				ln := closing(l, must(net.Listen(network, ":0")))
				_, port, _ := net.SplitHostPort(ln.Addr().String())
				l.note(ln.Addr())
				for _, host := range []string{"", "127.0.0.2", "::1"} {
					c, err := net.Dial("tcp", net.JoinHostPort(host, port))
					if err != nil {
						l.note("no")
						continue
					}
					s := closing(l, must(ln.Accept()))
					l.note(closing(l, c).RemoteAddr(), s.RemoteAddr(), len(s.LocalAddr().(*net.TCPAddr).IP))
				}
			}
		}, all("[::]:_", "127.0.0.1:_ 127.0.0.1:_ 16", "127.0.0.2:_ 127.0.0.1:_ 16", "[::1]:_ [::1]:_ 16",
			"0.0.0.0:_", "127.0.0.1:_ 127.0.0.1:_ 4", "127.0.0.2:_ 127.0.0.1:_ 4", "no",
			"[::]:_", "no", "no", "[::1]:_ [::1]:_ 16")},
		{"address in use", func(l *lab) {
			ln := l.listen("tcp")
			_, port, _ := net.SplitHostPort(ln.Addr().String())
			for _, host := range []string{"127.0.0.1", "", "127.0.0.2"} {
				other, err := net.Listen("tcp", host+":"+port)
				l.note(brief(err))
				if err == nil {
					other.Close()
				}
			}
			_, err := (&net.Dialer{LocalAddr: ln.Addr()}).Dial("tcp", l.listen("tcp").Addr().String())
			l.note(brief(err))
			ln.Close()
			closing(l, must(net.Listen("tcp", ln.Addr().String())))
		}, all("bind: address already in use", "bind: address already in use", "ok", "bind: address already in use")},
		{"refused", func(l *lab) {
			ln := l.listen("tcp")
			ln.Close()
			_, err := net.Dial("tcp", ln.Addr().String())
			l.note(err, errors.Is(err, syscall.ECONNREFUSED))
		}, "dial tcp 127.0.0.1:_: " + refused + " true"},
		{"write to a closed peer", func(l *lab) {
			c, s := l.pair("tcp")
			s.Close()
			settle()
			l.write(c)
			l.read(c)
			l.write(c)
			l.write(c)
			l.note(brief(c.CloseWrite()))
		}, all("ok", "EOF", broken, broken, "shutdown: transport endpoint is not connected")},
		{"linger 0", func(l *lab) {
			c, s := l.tcpPair()
			s.SetLinger(0)
			s.Close()
			settle()
			l.write(c)
			l.write(c)
			l.read(c)
		}, all("write: connection reset by peer", broken, "EOF")},
		{"reset after half-close", func(l *lab) {
			c, s := l.pair("tcp")
			send(c, "unread")
			s.CloseWrite()
			s.Close()
			settle()
			l.read(c)
			l.write(c)
		}, all("EOF", broken)},
		{"reset of a blocked writer", func(l *lab) {
			c, s := l.pair("tcp")
			during(func() { _, err := c.Write(tooMuch); l.note(brief(err)) }, func() { s.Read(make([]byte, 1)); s.Close() })
		}, "write: connection reset by peer"},
		{"CloseRead", func(l *lab) {
			c, s := l.pair("tcp")
			s.CloseRead()
			l.read(s)
			l.write(c)
			l.read(s)
			s.CloseWrite()
			settle()
			l.write(c)
			l.write(c)
		}, all("EOF", "ok", "x", "ok", broken)},
		{"both half-closed", func(l *lab) {
			c, s := l.pair("tcp")
			c.CloseWrite()
			l.note(brief(c.CloseWrite()))
			s.CloseWrite()
			settle()
			l.note(brief(c.CloseRead()))
		}, "ok | shutdown: transport endpoint is not connected"},
		{"small buffers", func(l *lab) {
			c, s := l.tcpPair()
			l.note(c.SetWriteBuffer(4096), s.SetReadBuffer(4096), c.SetNoDelay(false), c.SetKeepAlivePeriod(time.Minute))
			c.SetWriteDeadline(time.Now().Add(20 * time.Millisecond))
			_, err := c.Write(tooMuch[:512<<10])
			l.note(brief(err))
		}, all("<nil> <nil> <nil> <nil>", timeout)},
	}...))
}

func TestUnix(t *testing.T) {
	check(t, append(streams("unix"), []behaviour{
		{"types and addresses", func(l *lab) {
			c, s := l.pair("unix")
			l.note(fmt.Sprintf("%T %T", l.listen("unix"), c), c.LocalAddr(), c.RemoteAddr(), s.LocalAddr(), s.RemoteAddr())
			send(s, "a")
			l.note(c.(*net.UnixConn).ReadMsgUnix(make([]byte, 4), make([]byte, 64)))
		}, "*net.UnixListener *net.UnixConn @ /_s /_s @ | 1 0 1073741824 /_s <nil>"},
		{"the file", func(l *lab) {
			ln := l.listen("unix").(*net.UnixListener)
			name := ln.Addr().String()
			l.note(must(os.Stat(name)).Mode().Type() == os.ModeSocket)
			_, err := net.Listen("unix", name)
			l.note(brief(err))
			os.Rename(name, name+"2")
			_, err = net.Dial("unix", name)
			l.note(brief(err))
			l.note(closing(l, must(net.Dial("unix", name+"2"))).RemoteAddr())
			_, err = net.Dial("unixgram", name+"2")
			l.note(brief(err))
			ln.Close()
			_, err = net.Dial("unix", name+"2")
			l.note(brief(err))
			_, err = net.Listen("unix", name+"/s")
			l.note(brief(err))
		}, all("true", "bind: address already in use", "connect: no such file or directory", "/_s",
			"connect: protocol wrong type for socket", refused, "bind: no such file or directory")},
		{"abstract name", func(l *lab) {
			name := "@" + l.path()
			ln := closing(l, must(net.Listen("unix", name)))
			_, err := net.Listen("unix", name)
			l.note(brief(err), l.dial(ln.Addr()).RemoteAddr())
			ln.Close()
			_, err = net.Dial("unix", name)
			l.note(brief(err))
		}, all("bind: address already in use @/_s", refused)},
		{"write to a closed peer", func(l *lab) {
			c, s := l.pair("unix")
			s.CloseRead()
			l.write(c)
			c, s = l.pair("unix")
			s.Close()
			l.write(c)
			l.read(c)
			l.note(brief(c.CloseWrite()))
		}, all(broken, broken, "EOF", "ok")},
		{"packets", func(l *lab) {
			c, s := l.pair("unixpacket")
			send(c, "abc")
			send(c, "d")
			l.note(s.Read(make([]byte, 2)))
			l.read(s)
			_, err := c.Write(tooMuch)
			l.note(brief(err))
			send(s, "unread")
			send(c, "e")
			c.Close()
			l.read(s)
			l.read(s)
			l.read(s)
		}, all("2 <nil>", "d", "write: message too long", reset, "e", "EOF")},
	}...))
}
