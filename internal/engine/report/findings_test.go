package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/foxgo/foxgo/internal/engine/api"
)

// The synthetic findings of the tests, about the code in testdata/shop.

// buyer is the first line of the goroutine that checks the stock and then takes from it.
const buyer = "wg.Go(func() {\n"

func shopDir() string {
	dir, err := filepath.Abs("testdata/shop")
	if err != nil {
		panic(err)
	}
	return dir
}

// frameOf finds a line of testdata/shop by its text, or by "function: text".
func frameOf(text string) Frame {
	within, rest, ok := strings.Cut(text, ": ")
	if !ok {
		within, rest = "", text
	}
	for _, name := range []string{"shop.go", "shop_test.go"} {
		file := filepath.Join(shopDir(), name)
		data, err := os.ReadFile(file)
		if err != nil {
			panic(err)
		}
		fn := ""
		for n, line := range strings.Split(string(data), "\n") {
			if decl, ok := strings.CutPrefix(line, "func "); ok {
				fn, _, _ = strings.Cut(strings.TrimPrefix(decl, "(s *Stock) "), "(")
			}
			if strings.Contains(line+"\n", rest) && (within == "" || within == fn) {
				if fn == "TestShop" && strings.HasPrefix(rest, "a.") && !strings.HasPrefix(rest, "a.sold") || strings.HasPrefix(rest, "Move(") {
					fn += ".func1"
				}
				return Frame{Func: "example.com/shop." + fn, File: filepath.ToSlash(file), Line: n + 1}
			}
		}
	}
	panic("no line with " + text)
}

// A script builds a finding as the engine would.
type script struct {
	Finding
	g      int
	stack  []Frame
	now    time.Duration
	frames map[string]Frame
}

func newScript(kind, message string) *script {
	s := &script{frames: map[string]Frame{}, Finding: Finding{
		Package: "example.com/shop", Test: "TestShop", Kind: kind, Message: message,
		Seed: 7, Execution: 3, Replay: "foxgo replay TestShop.json",
		Goroutines: []Goroutine{{Label: "test", Role: Test}},
	}}
	return s
}

// at sets the stack of the next events, outermost first.
func (s *script) at(lines ...string) *script {
	s.stack = nil
	for _, line := range lines {
		if _, ok := s.frames[line]; !ok {
			s.frames[line] = frameOf(line)
		}
		s.stack = append([]Frame{s.frames[line]}, s.stack...)
	}
	return s
}

func (s *script) on(g int) *script {
	s.g = g
	return s
}

func (s *script) do(op Op, text, object, value string) *script {
	s.Events = append(s.Events, Event{
		G: s.g, Step: len(s.Events), Op: op, Stack: s.stack, Text: text, Object: object, Value: Value{Text: value},
		Other: none, Shared: object != "", Time: s.now,
	})
	return s
}

// last returns the latest event, to be completed.
func (s *script) last() *Event { return &s.Events[len(s.Events)-1] }

// from says that the latest event follows from an earlier one.
func (s *script) from(event int) *script {
	s.last().After = len(s.Events) - 1 - event
	return s
}

func (s *script) outcome(o Outcome) *script {
	s.last().Outcome = o
	return s
}

func (s *script) fail() *script { return s.do(Fail, "", "", "") }

func (s *script) read(name, value string) *script  { return s.do(Read, name, name, value) }
func (s *script) write(name, value string) *script { return s.do(Write, name, name, value) }
func (s *script) exit() *script                    { return s.at().do(Exit, "", "", "") }

func (s *script) preempt() *script {
	s.Preemptions++
	return s.do(Preempt, "", "", "")
}

// block leaves the goroutine stuck, unless resume follows.
func (s *script) block(waits Wait, object string) *script {
	g := &s.Goroutines[s.g]
	g.State, g.Waits, g.On, g.Stack = Blocked, waits, object, s.stack
	s.do(Block, "", object, "").last().Waits = waits
	return s
}

func (s *script) resume() *script {
	g := &s.Goroutines[s.g]
	s.stack = g.Stack
	s.do(Resume, "", g.On, "").last().Waits = g.Waits
	*g = Goroutine{Label: g.Label, Role: g.Role, Start: g.Start}
	return s
}

// start starts a goroutine at each line.
func (s *script) start(lines ...string) *script {
	for _, line := range lines {
		s.at(line).stack[0].Func = "example.com/shop.TestShop"
		s.do(Go, "", "", "")
		s.last().Other = len(s.Goroutines)
		s.Goroutines = append(s.Goroutines, Goroutine{Start: s.stack[0]})
	}
	return s
}

func (s *script) join() *script {
	return s.on(0).at("wg.Wait()").do(GroupWait, "wg.Wait()", "wg", "").block(WaitGroup, "wg")
}

func (s *script) audit(name, value string) *Finding {
	s.on(0).resume().at("a.sold").do(Read, "a."+name, "s."+name, value).at("t.Fatal").fail()
	return &s.Finding
}

func lostUpdate() *Finding {
	s := newScript(api.Failed, "the books are wrong").start("a.Count()", "a.Count()").join()
	s.on(1).at("a.Count()", "s.sold++").read("s.sold", "0").preempt()
	s.on(2).read("s.sold", "0").write("s.sold", "1").exit()
	s.on(1).at("a.Count()", "s.sold++").write("s.sold", "1").exit()
	return s.audit("sold", "1")
}

func checkThenAct() *Finding {
	s := newScript(api.Failed, "the books are wrong").start(buyer, buyer).join()
	check := func(g int) {
		s.on(g).at("a.Left()", "Left: s.mu.Lock()").do(Lock, "s.mu.Lock()", "s.mu", "")
		s.at("a.Left()", "return s.left").read("s.left", "1").do(Unlock, "s.mu.Unlock()", "s.mu", "")
	}
	act := func(g, left int) {
		s.on(g).at("a.Take(1)", "Take: s.mu.Lock()").do(Lock, "s.mu.Lock()", "s.mu", "")
		s.at("a.Take(1)", "s.left -= n").read("s.left", strconv.Itoa(left)).write("s.left", strconv.Itoa(left-1))
		s.at("a.Take(1)", "Take: s.mu.Unlock()").do(Unlock, "s.mu.Unlock()", "s.mu", "").exit()
	}
	check(1)
	s.at("a.Take(1)", "Take: s.mu.Lock()").preempt()
	check(2)
	act(2, 1)
	act(1, 0)
	return s.audit("left", "-1")
}

func lockOrder() *Finding {
	s := newScript(api.Deadlock, "").start("Move(a, b)", "Move(b, a)").join()
	s.on(1).at("Move(a, b)", "from.mu.Lock()").do(Lock, "from.mu.Lock()", "a.mu", "").at("Move(a, b)", "to.mu.Lock()").preempt()
	s.on(2).at("Move(b, a)", "from.mu.Lock()").do(Lock, "from.mu.Lock()", "b.mu", "")
	s.at("Move(b, a)", "to.mu.Lock()").do(Lock, "to.mu.Lock()", "a.mu", "").block(WaitLock, "a.mu")
	s.on(1).at("Move(a, b)", "to.mu.Lock()").do(Lock, "to.mu.Lock()", "b.mu", "").block(WaitLock, "b.mu")
	return &s.Finding
}

// ring is a deadlock of n goroutines, each of which wants the next one's lock.
func ring(n int) *Finding {
	s := newScript(api.Deadlock, "")
	for range n {
		s.start("Move(a, b)")
	}
	s.join()
	for g := 1; g <= n; g++ {
		s.on(g).at("Move(a, b)", "from.mu.Lock()").do(Lock, "from.mu.Lock()", fmt.Sprint("mu#", g), "")
		if g < n {
			s.at("Move(a, b)", "to.mu.Lock()").preempt()
		}
	}
	for g := n; g >= 1; g-- {
		next := fmt.Sprint("mu#", g%n+1)
		s.on(g).at("Move(a, b)", "to.mu.Lock()").do(Lock, "to.mu.Lock()", next, "").block(WaitLock, next)
	}
	return &s.Finding
}

func sendOnClosed() *Finding {
	s := newScript(api.Panic, "send on closed channel").start(`a.Order("tea")`).join()
	s.Goroutines = append(s.Goroutines, Goroutine{Label: "timer", Role: TimerFunc, Start: frameOf("time.AfterFunc")})
	s.on(1).at(`a.Order("tea")`, "if s.isOpen()", "isOpen: s.open.Load()").do(AtomicRead, "s.open.Load()", "s.open", "true")
	s.at(`a.Order("tea")`, "s.orders <- item").preempt()
	s.now = time.Millisecond
	s.on(none).at("time.AfterFunc").do(Timer, "", "", "")
	s.last().Other, s.last().Delay = 2, time.Millisecond
	s.on(2).at("a.Close()", "s.open.Store(false)").do(AtomicWrite, "s.open.Store(false)", "s.open", "false").last().Old.Text = "true"
	s.at("a.Close()", "close(s.orders)").do(Close, "close(s.orders)", "s.orders", "").exit()
	s.on(1).at(`a.Order("tea")`, "s.orders <- item").do(Send, "s.orders <- item", "s.orders", `"tea"`).do(Panic, "", "", "")
	s.Goroutines[1].State, s.Goroutines[1].Stack = Panicked, s.stack
	return &s.Finding
}

func leak() *Finding {
	s := newScript(api.Leak, "").start(`a.Order("tea")`).exit()
	s.on(1).at(`a.Order("tea")`, "if s.isOpen()", "isOpen: s.open.Load()").do(AtomicRead, "s.open.Load()", "s.open", "true")
	s.at(`a.Order("tea")`, "s.orders <- item").do(Send, "s.orders <- item", "s.orders", `"tea"`).block(WaitSend, "s.orders")
	s.Goroutines[1].State = Leaked
	s.Notes = []string{"Other executions leave no goroutine behind, so this one counts as a leak."}
	return &s.Finding
}

// livelock has two goroutines that spin for so many turns.
func livelock(turns int) *Finding {
	s := newScript(api.Livelock, "").start("a.AwaitOpening()", "a.AwaitOpening()").join()
	for n := range turns {
		s.on(1+n%2).at("a.AwaitOpening()", "for !s.open.Load()")
		for range 3 {
			s.do(AtomicRead, "s.open.Load()", "s.open", "false").do(Loop, "", "", "")
		}
		s.do(Spin, "", "", "")
		g := &s.Goroutines[s.g]
		g.State, g.Stack, g.Loop = Looping, s.stack, s.stack[0]
	}
	return &s.Finding
}

// longLoop is preempted three quarters of the way through a loop.
func longLoop(turns int) *Finding {
	s := newScript(api.Failed, "the books are wrong").start("a.Restock(200)", buyer).join()
	for n := range turns {
		s.on(1).at("a.Restock(200)", "for range n").do(Loop, "", "", "").at("a.Restock(200)", "s.left++")
		if n == turns*3/4 {
			s.preempt().on(2).at("a.Left()", "return s.left").read("s.left", strconv.Itoa(n)).exit()
			s.on(1).at("a.Restock(200)", "s.left++")
		}
		s.read("s.left", strconv.Itoa(n)).write("s.left", strconv.Itoa(n+1))
	}
	return s.exit().audit("left", strconv.Itoa(turns))
}

// crowd has many goroutines that take turns at a counter. The last two lose an update.
func crowd(goroutines, events int) *Finding {
	s := newScript(api.Failed, "the books are wrong")
	for range goroutines {
		s.start("a.Count()")
	}
	s.join().at("a.Count()", "s.sold++")
	n := 0
	for ; len(s.Events) < events; n++ {
		s.on(1+n%goroutines).read("s.sold", strconv.Itoa(n)).write("s.sold", strconv.Itoa(n+1)).do(Spin, "", "", "")
	}
	s.on(goroutines-1).read("s.sold", strconv.Itoa(n)).preempt()
	s.on(goroutines).read("s.sold", strconv.Itoa(n)).write("s.sold", strconv.Itoa(n+1)).exit()
	s.on(goroutines-1).at("a.Count()", "s.sold++").write("s.sold", strconv.Itoa(n+1)).exit()
	return s.audit("sold", strconv.Itoa(n+1))
}

func dataRace() *Finding {
	s := newScript(api.DataRace, "").start("a.Count()", "a.Count()").join()
	s.on(1).at("a.Count()", "s.sold++").read("s.sold", "0").write("s.sold", "1").exit()
	s.on(2).at("a.Count()", "s.sold++").read("s.sold", "1").last().Raced = true
	s.write("s.sold", "2").exit()
	return &s.Finding
}

func crash() *Finding {
	return &newScript(api.Crash, "fatal error: concurrent map writes\n\ngoroutine 7 [running]:\nshop.fill()\n\tshop.go:3").Finding
}

func notLinearizable() *Finding {
	s := newScript(api.NotLinearizable, "no order of these calls explains their results")
	s.Goroutines = append(s.Goroutines, Goroutine{Label: "branch 1", Role: Branch}, Goroutine{Label: "branch 2", Role: Branch})
	mark := func(g int, text string) *script {
		if strings.Contains(text, "returns") {
			return s.on(g).at().do(Return, text, "", "")
		}
		return s.on(g).at().do(Begin, text, "", "")
	}
	mark(0, "Restock(1)")
	mark(0, "Restock returns").block(WaitGroup, "")
	mark(1, "Count()").at("s.sold++").read("s.sold", "0").preempt()
	mark(2, "Count()").at("s.sold++").read("s.sold", "0").write("s.sold", "1")
	mark(2, "Count returns").exit()
	s.on(1).at("s.sold++").write("s.sold", "1")
	mark(1, "Count returns").exit()
	s.on(0).resume()
	mark(0, "Sold()")
	mark(0, "Sold returns 1")
	s.Operations = []api.Operation{
		{Lane: 0, Text: "Restock(1)", Start: 1, End: 2, Order: 1},
		{Lane: 1, Text: "Count()", Start: 3, End: 6, Order: 3},
		{Lane: 2, Text: "Count()", Start: 4, End: 5, Order: 2},
		{Lane: 0, Text: "Sold() = 1", Start: 7, End: 8, Breaks: true},
	}
	return &s.Finding
}

// fire wakes goroutine g by a timer.
func (s *script) fire(g int, delay time.Duration, setAt ...string) *Event {
	s.now += delay
	timer := len(s.Events)
	s.on(none).at(setAt...).do(Timer, "", "", "")
	s.last().Other, s.last().Delay = g, delay
	s.on(g).resume().from(timer)
	return &s.Events[timer]
}

// watchdog is a test that gives up on a deadlock, beside a goroutine that only waits for work.
func watchdog() *Finding {
	const timeout = "case <-time.After"
	s := &script{Finding: *lockOrder(), frames: map[string]Frame{}}
	s.Kind, s.Message = api.Failed, "no answer"
	s.Events = slices.Delete(s.Events, 2, 4)
	s.Goroutines[0] = Goroutine{Label: "test", Role: Test}
	s.on(0).start("<-tick }").at("select {").do(Select, "select", "", "").last().Channels = []string{"timer#1"}
	s.block(WaitSelect, "")
	s.on(3).at("<-tick }").do(Receive, "<-tick", "chan#1", "").block(WaitReceive, "chan#1")
	s.fire(0, time.Second, timeout)
	s.at(timeout).do(Case, "", "timer#1", "").at(`t.Fatal("no answer")`).fail()
	return &s.Finding
}

// stopAgainstTicker is a cycle through a lock and a channel, after a long pause.
func stopAgainstTicker() *Finding {
	s := newScript(api.Deadlock, "").start("go a.Serve")
	s.at("a.Stop(done)", "Stop: s.mu.Lock()").preempt()
	s.on(1).at("range tick").do(Receive, "tick", "ticker#1", "").block(WaitReceive, "ticker#1")
	s.on(0).at("a.Stop(done)", "Stop: s.mu.Lock()").do(Lock, "s.mu.Lock()", "Mutex#1", "").at("a.Stop(done)", "\t<-done").preempt()
	timer := s.fire(1, 10*time.Millisecond)
	timer.Kind, timer.Paused = TickerChannel, 10*time.Millisecond
	s.at("s.Take(1)", "Take: s.mu.Lock()").do(Lock, "s.mu.Lock()", "Mutex#1", "").block(WaitLock, "Mutex#1")
	s.on(0).at("a.Stop(done)", "\t<-done").do(Receive, "<-done", "chan#1", "").block(WaitReceive, "chan#1")
	return &s.Finding
}

// within makes the latest event one inside the standard library, at a line that is there in any case.
func (s *script) within(line string) *script {
	at := frameOf(line)
	at.Standard = true
	s.last().Inner = []Frame{at}
	return s
}

func earlyReply() *Finding {
	s := newScript(api.Failed, "no answer").start("conn.Write")
	s.at("conn.Read").do(SocketRead, "Read", "socket#1", "").within("s.sold++").block(WaitSocket, "socket#1").within("s.sold++")
	s.on(1).at("conn.Write").do(SocketClose, "Close", "socket#1", "").within("s.sold++")
	closed := len(s.Events) - 1
	s.exit().on(0).resume().from(closed).within("s.sold++").at(`t.Fatal("no answer")`).fail()
	return &s.Finding
}

// insideLibrary has two goroutines in a library without yields, for which shop.go stands in.
func insideLibrary(preempted bool) *Finding {
	s := newScript(api.Failed, "the books are wrong").start(`a.Order("tea")`, "a.Close()").join()
	s.on(1).at(`a.Order("tea")`).do(AtomicRead, "s.open.Load()", "s.open", "true").within("isOpen: s.open.Load()")
	if preempted {
		s.preempt().within("s.orders <- item")
	} else {
		s.do(Send, "send", "chan#1", `"tea"`).within("s.orders <- item").exit()
	}
	s.on(2).at("a.Close()").do(AtomicWrite, "s.open.Store(false)", "s.open", "false").within("s.open.Store(false)")
	s.do(Close, "close", "chan#1", "").within("close(s.orders)").exit()
	return s.audit("sold", "0")
}
