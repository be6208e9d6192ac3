package integration

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// endless has too many schedules to exhaust. It leaves a file once it runs.
const endless = `package m

import (
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"testing"
)

func TestBegin(t *testing.T) { os.WriteFile("begun", nil, 0o666) }

func TestEndless(t *testing.T) {
	var n atomic.Int64
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			for range 20 {
				n.Add(1)
			}
		})
	}
	wg.Wait()
}

//foxgo:skip
func TestDeaf(t *testing.T) {
	signal.Ignore(os.Interrupt)
	os.WriteFile("begun", nil, 0o666)
	for {
	}
}
`

func TestInterruptLeavesNoProcess(t *testing.T) {
	t.Parallel()
	p := newProject(t, map[string]string{"m_test.go": endless})
	for _, c := range []struct {
		signal syscall.Signal
		run    string
	}{{syscall.SIGINT, "Begin|Endless"}, {syscall.SIGTERM, "Deaf"}, {syscall.SIGKILL, "Begin|Endless"}} {
		begun := filepath.Join(p.dir, "begun")
		_ = os.Remove(begun)
		var out bytes.Buffer
		cmd := p.command("foxgo", "test", "--time=10m", "--workers=2", "-run", c.run, ".")
		cmd.Stdout, cmd.Stderr = &out, &out
		check(t, cmd.Start())
		ran := eventually(func() bool { _, err := os.Stat(begun); return err == nil })
		check(t, cmd.Process.Signal(c.signal))
		_ = cmd.Wait()
		explained := cmd.ProcessState.ExitCode() == 2 && strings.Contains(out.String(), "signal received")
		if !ran || !explained && c.signal != syscall.SIGKILL {
			t.Errorf("%v: %v, after\n%s", c.signal, cmd.ProcessState, &out)
		}
		if !eventually(func() bool { return len(processesIn(p.dir)) == 0 }) {
			t.Errorf("%v leaves %q", c.signal, processesIn(p.dir))
		}
	}
}

// eventually waits for as long as a cold build may take on a busy machine.
func eventually(holds func() bool) bool {
	for range 5 * time.Minute / (20 * time.Millisecond) {
		if holds() {
			return true
		}
		time.Sleep(20 * time.Millisecond)
	}
	return false
}

// processesIn returns the processes whose current directory is dir.
func processesIn(dir string) []string {
	var found []string
	dir, _ = filepath.EvalSymlinks(dir)
	links, _ := filepath.Glob("/proc/[0-9]*/cwd")
	for _, link := range links {
		if cwd, _ := os.Readlink(link); cwd == dir {
			found = append(found, filepath.Dir(link))
		}
	}
	return found
}
