package verdicts

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"example.com/engine/bare"
	"example.com/engine/service"
)

func TestLongSleepsAreFree(t *testing.T) {
	start := time.Now()
	both(func() { time.Sleep(24 * time.Hour) }, func() { time.Sleep(time.Hour) })
	if d := time.Since(start); d < 24*time.Hour || d > 25*time.Hour {
		t.Fatal(d)
	}
}

func TestSleepOfAMillisecondSettles(t *testing.T) {
	var done atomic.Bool
	go func() { busy(); done.Store(true) }()
	time.Sleep(time.Millisecond)
	if !done.Load() {
		t.Fatal("not settled")
	}
}

// fails: timed out
func TestShortTimeoutRaces(t *testing.T) {
	done := make(chan bool, 1)
	go func() { done <- true }()
	select {
	case <-done:
	case <-time.After(100 * time.Microsecond):
		t.Fatal("timed out")
	}
}

// fails: second woke first
func TestEqualSleepsRace(t *testing.T) {
	var first atomic.Int32
	started := make(chan bool)
	both(func() { close(started); time.Sleep(time.Second); first.CompareAndSwap(0, 1) },
		func() { <-started; time.Sleep(time.Second); first.CompareAndSwap(0, 2) })
	if first.Load() == 2 {
		t.Fatal("second woke first")
	}
}

func TestTimersStopAndReset(t *testing.T) {
	timer := time.NewTimer(time.Hour)
	ticker := time.NewTicker(time.Minute)
	defer ticker.Stop()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute+time.Second)
	defer cancel()
	go timer.Reset(90 * time.Second)
	for ticks, fired := 0, 0; ; {
		select {
		case <-ticker.C:
			ticks++
		case <-timer.C:
			fired++
		case <-ctx.Done():
			if ticks != 10 || fired != 1 || timer.Stop() {
				t.Fatal(ticks, fired)
			}
			return
		}
	}
}

func TestClockNeverRepeats(t *testing.T) {
	if a, b := time.Now(), time.Now(); !b.After(a) || a.Year() < 2026 {
		t.Fatal(a, b)
	}
}

func TestPollingTheClockWithoutYields(t *testing.T) { bare.PollClock(time.Second) }

func TestBusyUntilATimerFires(t *testing.T) {
	var stop atomic.Bool
	var turns atomic.Int64
	time.AfterFunc(20*time.Millisecond, func() { stop.Store(true) })
	work := func() {
		for !stop.Load() {
			turns.Add(1)
		}
	}
	both(work, work)
}

func TestSpinningUntilADistantTimer(t *testing.T) {
	var done atomic.Bool
	time.AfterFunc(time.Hour, func() { done.Store(true) })
	for !done.Load() {
	}
}

func TestSlowGoroutineIsNoLeak(t *testing.T) {
	var cancelled atomic.Bool
	done := make(chan bool)
	go func() { <-done }()
	go func() {
		defer close(done)
		for i := 0; i < 500 && !cancelled.Load(); i++ {
			time.Sleep(time.Second)
		}
	}()
	go func() { cancelled.Store(racy()) }()
}

// fails: deadlock
func TestDeadlockBesideATicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
		}
	}()
	if racy() {
		select {}
	}
}

func TestSynctestKeepsItsClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		var mu sync.Mutex
		n := 0
		add := func() { time.Sleep(time.Microsecond); mu.Lock(); n++; mu.Unlock() }
		time.AfterFunc(0, add)
		both(add, add)
		synctest.Wait()
		if d := time.Since(start); d != time.Microsecond || n != 3 || start.Year() != 2000 && start.Year() != 1999 {
			t.Fatal(d, n, start)
		}
	})
}

// passes: not controlled: it passes without the scheduler, but fails under every schedule tried \(ages apart\)
func TestComparesTheClockWithAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	time.Sleep(100 * time.Millisecond)
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); time.Since(info.ModTime()).Abs() > 10*time.Second {
		t.Fatal("ages apart")
	}
}

func TestSleepOutlastsWhatBeganJustAfterIt(t *testing.T) {
	stamps := make(chan time.Time, 2)
	for range 2 {
		go func() { stamps <- time.Now() }()
		time.Sleep(10 * time.Millisecond)
	}
	go func() { stamps <- time.Now() }()
	for last, i := <-stamps, 0; i < 2; i++ {
		next := <-stamps
		if d := next.Sub(last); d <= 10*time.Millisecond {
			t.Errorf("only %v apart", d)
		}
		last = next
	}
}

// fails: second timer
func TestTimersThatAreDueTogether(t *testing.T) {
	first, second := time.After(time.Second), time.After(time.Second)
	select {
	case <-first:
	case <-second:
		t.Fatal("second timer")
	}
}

// fails: stopped in time
func TestGoroutinesRunBetweenTimersOfOneInstant(t *testing.T) {
	var second *time.Timer
	first := time.After(time.Second)
	second = time.AfterFunc(time.Second, func() {})
	<-first
	if second.Stop() {
		t.Fatal("stopped in time")
	}
}

// fails: timeout
func TestOutlastsTheTimeoutInSomeSchedules(t *testing.T) {
	if racy() {
		time.Sleep(2 * time.Hour)
	}
}

// slow
func TestSlowTurnsUntilADeadline(t *testing.T) {
	turns := 0
	for end := time.Now().Add(time.Second); time.Now().Before(end); turns++ {
		bare.Work()
	}
	if turns > 100_000 {
		t.Fatal(turns, "turns of milliseconds in one second")
	}
}

// fails: (?s)leak.*pause
func TestResultAfterATimeout(t *testing.T) {
	if !service.Ask(func() {}) {
		t.Log("timed out")
	}
}

func TestAssertionAfterALongPause(t *testing.T) {
	if !service.AskSafely(func() {}) {
		t.Fatal("timed out")
	}
}

func TestGuardInAHelperAfterALongPause(t *testing.T) {
	service.Guard(t, func() { racy() })
}

func TestOwnHangAfterALongPause(t *testing.T) {
	if !service.AskSafely(func() {}) {
		select {}
	}
}

// fails: (?s)nil pointer.*pause
func TestExpiryBetweenCheckAndUse(t *testing.T) {
	lease := service.NewLease(time.Minute)
	defer lease.Release()
	lease.Owner()
}

func TestPauseNeverEndsTheTestsSleep(t *testing.T) {
	door := service.NewDoor()
	go door.Knock()
	time.Sleep(50 * time.Millisecond)
	door.Close()
}

func TestStarvedMutexIsHandedOver(t *testing.T) {
	var mu sync.Mutex
	var served atomic.Bool
	both(func() {
		for i := 0; !served.Load(); i++ {
			mu.Lock()
			time.Sleep(5 * time.Millisecond)
			mu.Unlock()
			if i == 20 {
				t.Error("starved")
				return
			}
		}
	}, func() {
		time.Sleep(2 * time.Millisecond)
		mu.Lock()
		served.Store(true)
		mu.Unlock()
	})
}

// After a long pause nothing is written, and the test has not thought of that.
func TestReadFromAPeerWithATimeout(t *testing.T) {
	near, far := net.Pipe()
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	sent := make(chan error, 1)
	go func() { sent <- service.Greet(ctx, far) }()
	if err := errors.Join(service.AwaitGreeting(near), <-sent); err != nil {
		t.Fatal(err)
	}
}
