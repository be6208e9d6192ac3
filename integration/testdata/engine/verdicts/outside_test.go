//go:build unix

package verdicts

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

func within[T any](t *testing.T, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(5 * time.Second):
		t.Fatal("timed out")
		panic("unreachable")
	}
}

// fails: lost
func TestRaceBetweenHandlers(t *testing.T) {
	hits, arrived := 0, make(chan bool)
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		select {
		case arrived <- true:
		case <-arrived:
		}
		hits++
	}))
	defer server.Close()
	get := func() {
		if reply, err := server.Client().Get(server.URL); err == nil {
			reply.Body.Close()
		}
	}
	if both(get, get); hits != 2 {
		t.Fatal("lost")
	}
}

func TestSocketDeadline(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	c, err := net.Dial("tcp", l.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	start := time.Now()
	_ = c.SetReadDeadline(start.Add(time.Hour))
	if _, err := c.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) || time.Since(start) < time.Hour {
		t.Fatal(err, time.Since(start))
	}
}

func TestPipe(t *testing.T) {
	r, w, _ := os.Pipe()
	defer r.Close()
	go func() { _, _ = w.Write(make([]byte, 1<<18)); w.Close() }()
	if data, err := io.ReadAll(r); len(data) != 1<<18 {
		t.Fatal(len(data), err)
	}
}

func TestOwnBinaryAsAHelper(t *testing.T) {
	if os.Getenv("HELPER") != "" {
		fmt.Println("from the helper")
		os.Exit(4)
	}
	cmd := exec.Command(os.Args[0], "-test.run=^TestOwnBinaryAsAHelper$")
	cmd.Env = []string{"HELPER=1"}
	out, _ := cmd.Output()
	if line, _ := bufio.NewReader(strings.NewReader(string(out))).ReadString('\n'); line != "from the helper\n" || cmd.ProcessState.ExitCode() != 4 {
		t.Fatalf("%q %v", out, cmd.ProcessState)
	}
}

func TestSignal(t *testing.T) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, syscall.SIGUSR1)
	defer signal.Stop(c)
	go syscall.Kill(os.Getpid(), syscall.SIGUSR1)
	within(t, c)
}

func TestFinalizerAndCleanup(t *testing.T) {
	done := make(chan bool, 2)
	func() {
		a, b := new([64]byte), new([64]byte)
		a[0], b[0] = 1, 1
		runtime.SetFinalizer(a, func(*[64]byte) { done <- true })
		runtime.AddCleanup(b, func(int) { done <- true }, 0)
	}()
	busy()
	runtime.GC()
	within(t, done)
	within(t, done)
}

func TestGoroutineDumpHasNoStrangers(t *testing.T) {
	busy()
	dump := make([]byte, 1<<20)
	if text := string(dump[:runtime.Stack(dump, true)]); strings.Contains(text, "Serve(") || strings.Contains(text, "listen(") {
		t.Fatal(text)
	}
}
