package sockets

import (
	"fmt"
	"net"
	"syscall"
	"testing"
	"time"
)

func (l *lab) readFrom(c net.PacketConn) net.Addr {
	buf := make([]byte, 64)
	n, from, err := c.ReadFrom(buf)
	l.note(string(buf[:n]), from, brief(err))
	return from
}

func TestUDP(t *testing.T) {
	check(t, []behaviour{
		{"boundaries", func(l *lab) {
			s := l.listenPacket("udp").(*net.UDPConn)
			c := l.dial(s.LocalAddr())
			send(c, "abc")
			send(c, "")
			(&net.Buffers{[]byte("d"), []byte("e")}).WriteTo(c)
			n, _, flags, _, err := s.ReadMsgUDP(make([]byte, 2), nil)
			l.note(n, flags == syscall.MSG_TRUNC, err)
			l.note(s.Read(make([]byte, 2)))
			from := l.readFrom(s)
			s.WriteMsgUDPAddrPort([]byte("f"), nil, from.(*net.UDPAddr).AddrPort())
			l.read(c)
			l.note(fmt.Sprintf("%T", c), from.String() == c.LocalAddr().String(), s.RemoteAddr())
		}, "2 true <nil> | 0 <nil> | de 127.0.0.1:_ ok | f | *net.UDPConn true <nil>"},
		{"wildcard", func(l *lab) {
			l.needIPv6()
			s := closing(l, must(net.ListenUDP("udp", nil)))
			_, port, _ := net.SplitHostPort(s.LocalAddr().String())
			for _, host := range []string{"127.0.0.1", "::1"} {
				c := closing(l, must(net.Dial("udp", net.JoinHostPort(host, port))))
				send(c, "a")
				_, from, _ := s.ReadFromUDPAddrPort(make([]byte, 1))
				l.note(from)
				s.WriteToUDPAddrPort([]byte("b"), from)
				l.read(c)
			}
		}, "[::ffff:127.0.0.1]:_ | b | [::1]:_ | b"},
		{"a connected socket hears only its peer", func(l *lab) {
			peer, other := l.listenPacket("udp"), l.listenPacket("udp")
			c := l.dial(peer.LocalAddr())
			other.WriteTo([]byte("other"), c.LocalAddr())
			peer.WriteTo([]byte("peer"), c.LocalAddr())
			l.read(c)
		}, "peer"},
		{"no one listens", func(l *lab) {
			gone, s := l.listenPacket("udp"), l.listenPacket("udp")
			c := l.dial(gone.LocalAddr())
			gone.Close()
			l.write(c)
			l.write(c)
			during(func() { l.read(c) }, func() { c.Write(nil) })
			l.note(s.WriteTo([]byte("a"), gone.LocalAddr()))
			l.note(s.WriteTo([]byte("a"), gone.LocalAddr()))
		}, "ok | write: connection refused | read: connection refused | 1 <nil> | 1 <nil>"},
		{"limits", func(l *lab) {
			s := l.listenPacket("udp").(*net.UDPConn)
			c := l.dial(s.LocalAddr())
			_, err := c.Write(tooMuch[:65508])
			l.note(brief(err))
			l.note(c.Write(tooMuch[:65507]))
			l.note(s.Read(make([]byte, 1<<16)))
			s.SetReadBuffer(1)
			for range 10 {
				must(c.Write(tooMuch[:1000]))
			}
			s.SetDeadline(time.Now().Add(100 * time.Millisecond))
			n := -1
			for err = nil; err == nil; n++ {
				_, err = s.Read(make([]byte, 1))
			}
			l.note(0 < n && n < 10, brief(err))
		}, all("write: message too long", "65507 <nil>", "65507 <nil>", "true "+timeout)},
		{"ports", func(l *lab) {
			s := l.listenPacket("udp")
			_, err := net.ListenPacket("udp", s.LocalAddr().String())
			l.note(brief(err))
			during(func() { l.readFrom(s) }, func() { s.Close() })
		}, all("bind: address already in use", "<nil> "+closed)},
	})
}

func TestUnixgram(t *testing.T) {
	check(t, []behaviour{
		{"addresses", func(l *lab) {
			s, named := l.listenPacket("unixgram"), l.listenPacket("unixgram")
			c := l.dial(s.LocalAddr())
			send(c, "a")
			named.WriteTo([]byte("b"), s.LocalAddr())
			l.readFrom(s)
			s.WriteTo([]byte("c"), l.readFrom(s))
			l.readFrom(named)
			s.Close()
			l.write(c)
		}, "a <nil> ok | b /_s ok | c /_s ok | write: connection refused"},
		{"back-pressure", func(l *lab) {
			s := l.listenPacket("unixgram")
			c := l.dial(s.LocalAddr())
			c.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
			var err error
			n := -1
			for ; err == nil; n++ {
				_, err = c.Write(tooMuch[:20_000])
			}
			l.note(brief(err))
			c.SetWriteDeadline(time.Time{})
			during(func() { l.write(c) }, func() {
				for range n + 1 {
					s.ReadFrom(make([]byte, 1))
				}
			})
		}, all(timeout, "ok")},
	})
}
