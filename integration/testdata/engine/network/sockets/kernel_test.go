package sockets

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func control(c any, f func(fd int)) {
	if err := must(c.(syscall.Conn).SyscallConn()).Control(func(fd uintptr) { f(int(fd)) }); err != nil {
		panic(err)
	}
}

// rawRead notes what one read of the descriptor gives.
func (l *lab) rawRead(c any, wait bool) {
	must(c.(syscall.Conn).SyscallConn()).Read(func(fd uintptr) bool {
		buf := make([]byte, 64)
		n, err := syscall.Read(int(fd), buf)
		if wait && err == syscall.EAGAIN {
			return false
		}
		l.note(string(buf[:max(n, 0)]), brief(err))
		return true
	})
}

const soReusePort = 15

// TestOptions has the uses of a descriptor after which a socket stays in memory.
func TestOptions(t *testing.T) {
	check(t, []behaviour{
		{"options", func(l *lab) {
			c, s := l.pair("tcp")
			send(c, "a")
			send(s, "b")
			control(s, func(fd int) { l.note(syscall.GetsockoptInt(fd, syscall.IPPROTO_TCP, syscall.TCP_NODELAY)) })
			control(s, func(fd int) {
				syscall.SetsockoptLinger(fd, syscall.SOL_SOCKET, syscall.SO_LINGER, &syscall.Linger{Onoff: 1})
			})
			l.read(s)
			l.rawRead(s, false)
			l.read(c)
			s.Close()
			l.read(c)
		}, all("1 <nil>", "a", "resource temporarily unavailable", "b", reset)},
		{"credentials", func(l *lab) {
			_, s := l.pair("unix")
			control(s, func(fd int) {
				l.note(int(must(syscall.GetsockoptUcred(fd, syscall.SOL_SOCKET, syscall.SO_PEERCRED)).Pid) == os.Getpid())
			})
		}, "true"},
		{"Control functions", func(l *lab) {
			set := func(option int) func(string, string, syscall.RawConn) error {
				return func(network, address string, c syscall.RawConn) error {
					l.note(network, address)
					return c.Control(func(fd uintptr) { syscall.SetsockoptInt(int(fd), syscall.SOL_SOCKET, option, 1) })
				}
			}
			config := net.ListenConfig{Control: set(soReusePort)}
			ln := closing(l, must(config.Listen(l.Context(), "tcp", "127.0.0.1:0")))
			must(config.Listen(l.Context(), "tcp", ln.Addr().String())).Close()
			c := closing(l, must((&net.Dialer{Control: set(syscall.SO_OOBINLINE)}).Dial("tcp", ln.Addr().String())))
			control(c, func(fd int) { l.note(syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_OOBINLINE)) })
			send(c, "a")
			l.read(closing(l, must(ln.Accept())))
			_, err := (&net.Dialer{Control: func(string, string, syscall.RawConn) error { return io.ErrNoProgress }}).Dial("tcp", ln.Addr().String())
			l.note(brief(err) == io.ErrNoProgress)
		}, "tcp4 127.0.0.1:0 | tcp4 127.0.0.1:_ | tcp4 127.0.0.1:_ | 1 <nil> | a | true"},
	})
}

func TestKernelDescriptors(t *testing.T) {
	check(t, []behaviour{
		{"raw reads", func(l *lab) {
			c, s := l.pair("tcp")
			during(func() { l.rawRead(s, true) }, func() { send(c, "a") })
			during(func() { l.read(s) }, func() { control(c, func(fd int) { syscall.Write(fd, []byte("b")) }) })
			c, s = l.pair("tcp")
			send(c, "c")
			c.Close()
			l.rawRead(s, true)
			l.rawRead(s, true)
		}, "a ok | b | c ok | ok"},
		{"a descriptor kept for later", func(l *lab) {
			c, s := l.pair("tcp")
			var kept int
			control(c, func(fd int) { kept = fd })
			l.note(must(syscall.Getpeername(kept)).(*syscall.SockaddrInet4).Port == s.LocalAddr().(*net.TCPAddr).Port)
			syscall.Write(kept, []byte("a"))
			l.read(s)
		}, "true | a"},
		{"File of a connection", func(l *lab) {
			for _, network := range []string{"tcp", "unix"} {
				c, s := l.pair(network)
				send(c, "a")
				c.CloseWrite()
				twin := closing(l, must(net.FileConn(closing(l, must(s.File())))))
				s.Close()
				l.read(twin)
				l.read(twin)
				send(twin, "b")
				l.read(c)
				if network == "tcp" {
					l.note(twin.LocalAddr().String() == s.LocalAddr().String(), twin.RemoteAddr().String() == s.RemoteAddr().String())
				}
			}
		}, "a | EOF | b | true true | a | EOF | b"},
		{"File of a full connection", func(l *lab) {
			c, s := l.pair("tcp")
			during(func() { c.Write(tooMuch); c.Close() }, func() {
				twin := closing(l, must(net.FileConn(closing(l, must(s.File())))))
				l.note(must(io.Copy(io.Discard, io.LimitReader(twin, 1<<30))) == int64(len(tooMuch)))
			})
		}, "true"},
		{"File of a listener", func(l *lab) {
			for _, network := range []string{"tcp", "unix"} {
				ln := l.listen(network)
				send(l.dial(ln.Addr()), "early")
				twin := closing(l, must(net.FileListener(closing(l, must(ln.(interface{ File() (*os.File, error) }).File())))))
				send(l.dial(twin.Addr()), "late")
				l.read(closing(l, must(twin.Accept())))
				l.read(closing(l, must(ln.Accept())))
			}
		}, "early | late | early | late"},
		{"a listener that blocks", func(l *lab) {
			ln := l.listen("tcp")
			control(ln, func(fd int) { syscall.SetNonblock(fd, false) })
			during(func() { l.read(closing(l, must(ln.Accept()))) }, func() { send(l.dial(ln.Addr()), "a") })
		}, "a"},
		{"File of a UDP socket", func(l *lab) {
			s := l.listenPacket("udp").(*net.UDPConn)
			c := l.dial(s.LocalAddr())
			send(c, "a")
			twin := closing(l, must(net.FilePacketConn(closing(l, must(s.File())))))
			send(c, "b")
			l.readFrom(twin)
			twin.WriteTo([]byte("c"), l.readFrom(twin))
			l.read(c)
		}, "a 127.0.0.1:_ ok | b 127.0.0.1:_ ok | c"},
		{"passing rights", func(l *lab) {
			s := l.listenPacket("unixgram").(*net.UnixConn)
			a, b := l.pair("unix")
			for _, link := range []struct {
				from, to *net.UnixConn
				addr     *net.UnixAddr
			}{{a.(*net.UnixConn), b.(*net.UnixConn), nil}, {l.listenPacket("unixgram").(*net.UnixConn), s, s.LocalAddr().(*net.UnixAddr)}} {
				r, w, _ := os.Pipe()
				during(func() {
					oob := make([]byte, 64)
					_, n, _, _, _ := link.to.ReadMsgUnix(make([]byte, 1), oob)
					fd := must(syscall.ParseUnixRights(&must(syscall.ParseSocketControlMessage(oob[:n]))[0]))[0]
					l.read(closing(l, os.NewFile(uintptr(fd), "")))
				}, func() {
					send(closing(l, w), "a")
					link.from.WriteMsgUnix([]byte("x"), syscall.UnixRights(int(closing(l, r).Fd())), link.addr)
				})
			}
		}, "a | a"},
		{"a socket from package syscall", func(l *lab) {
			ln := l.listen("tcp")
			fd := must(syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0))
			defer syscall.Close(fd)
			l.note(syscall.Connect(fd, &syscall.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}, Port: ln.Addr().(*net.TCPAddr).Port}))
			syscall.Write(fd, []byte("a"))
			l.read(closing(l, must(ln.Accept())))
		}, "<nil> | a"},
	})
}

func TestMain(m *testing.M) {
	if job := os.Getenv("CHILD"); job != "" {
		child(strings.Fields(job))
		return
	}
	m.Run()
}

// child sends its parent's process id through a socket.
func child(job []string) {
	var c net.Conn
	if job[0] == "dial" {
		c = must(net.Dial(job[1], job[2]))
	} else {
		ln := must(net.Listen(job[1], job[2]))
		fmt.Println(ln.Addr())
		c = must(ln.Accept())
	}
	fmt.Fprint(c, os.Getppid())
}

func (l *lab) start(job ...string) *bufio.Reader {
	cmd := exec.Command(os.Args[0])
	cmd.Env, cmd.Stderr = append(os.Environ(), "CHILD="+strings.Join(job, " "), "GORACE=atexit_sleep_ms=0"), os.Stderr
	out := must(cmd.StdoutPipe())
	if err := cmd.Start(); err != nil {
		l.Fatal(err)
	}
	l.Cleanup(func() { cmd.Wait() })
	return bufio.NewReader(out)
}

func (l *lab) ownChild(c io.Reader) {
	var pid int
	buf := make([]byte, 64)
	fmt.Sscan(string(buf[:must(c.Read(buf))]), &pid)
	l.note(pid == os.Getpid())
}

func TestKernelChildren(t *testing.T) {
	check(t, []behaviour{
		{"the child dials", func(l *lab) {
			udp := l.listenPacket("udp")
			for _, network := range []string{"tcp", "unix"} {
				ln := l.listen(network)
				l.start("dial", network, ln.Addr().String())
				l.ownChild(closing(l, must(ln.Accept())))
				during(func() { l.read(closing(l, must(ln.Accept()))) }, func() { send(l.dial(ln.Addr()), "own") })
			}
			l.start("dial", "udp", udp.LocalAddr().String())
			l.ownChild(udp.(io.Reader))
		}, "true | own | true | own | true"},
		{"the child listens on a port that was free", func(l *lab) {
			ln := l.listen("tcp")
			ln.Close()
			address := strings.TrimSpace(must(l.start("listen", "tcp", ln.Addr().String()).ReadString('\n')))
			_, err := net.Listen("tcp", address)
			l.note(brief(err))
			l.ownChild(closing(l, must(net.Dial("tcp", address))))
		}, "bind: address already in use | true"},
	})
}
