//go:build unix

package costly

import (
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestSlowChildBeatsTheGuard(t *testing.T) {
	done := make(chan string, 1)
	go func() {
		out, _ := exec.Command("sh", "-c", "sleep 0.1; echo late").Output()
		done <- string(out)
	}()
	select {
	case got := <-done:
		if got != "late\n" {
			t.Fatal(got)
		}
	case <-time.After(5 * time.Second):
		t.Fatal("timed out")
	}
}

func TestWaitWhileAnotherGoroutineFeedsTheChild(t *testing.T) {
	cmd := exec.Command("cat")
	cmd.Stdin = strings.NewReader(strings.Repeat("x", 1<<18))
	if out, err := cmd.Output(); len(out) != 1<<18 {
		t.Fatal(len(out), err)
	}
}
