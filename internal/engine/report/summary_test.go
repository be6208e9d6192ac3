package report

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/foxgo/foxgo/internal/engine/api"
)

func TestCauseAndVerdict(t *testing.T) {
	const wrong = "test failure at shop.TestShop `t.Fatal(\"the books are wrong\")`"
	for _, c := range []struct {
		finding              *Finding
		cause, race, verdict string
	}{
		{lostUpdate(), wrong, "shop.Stock.Count `s.sold++`", racedInCode},
		{checkThenAct(), wrong, "", racedInTest},
		{sendOnClosed(), "panic at shop.Stock.Order `s.orders <- item`", "shop.Stock.Order `s.orders <- item`", racedInCode},
		{leak(), "leak at shop.Stock.Order `s.orders <- item`", "", racedInOrder},
		{ring(3), "deadlock at shop.Move `to.mu.Lock()`", "", racedInCode},
		{stopAgainstTicker(), "deadlock at shop.Stock.Stop `<-done` and shop.Stock.Take `s.mu.Lock()`", "", racedInCode},
		{watchdog(), "test failure at shop.Move `to.mu.Lock()` and shop.TestService `t.Fatal(\"no answer\")`", "shop.Move `to.mu.Lock()`", racedInCode},
		{dataRace(), "data race at shop.Stock.Count `s.sold++`", "", racedInCode},
		{notLinearizable(), "not linearizable at command `Count`", "shop.Stock.Count `s.sold++`", ""},
		{crash(), "crash", "", ""},
	} {
		if got := c.finding.Summary(shopDir()); got.Cause != c.cause || got.Race != c.race || got.Verdict != c.verdict {
			t.Errorf("got  %q, %q, %q\nwant %q, %q, %q", got.Cause, got.Race, got.Verdict, c.cause, c.race, c.verdict)
		}
	}
}

func TestTestThatReadsWhatTheCodeIsWriting(t *testing.T) {
	s := newScript(api.Failed, "").start("a.Restock(200)")
	s.on(1).at("a.Restock(200)", "s.left++").write("s.left", "1").preempt()
	s.on(0).at("a.sold").read("s.left", "1").at("t.Fatal").fail()
	if got := s.Summary(shopDir()).Verdict; got != racedWithCode {
		t.Errorf("got %q", got)
	}
}

func TestCauseOutlastsEdits(t *testing.T) {
	const before = "package p\n\nfunc (q *Queue[K, V]) Put() {\n\tcheck(err)\n\tgo func() {\n\t\tcheck(err)\n\t}()\n}\n"
	after := strings.NewReplacer("package p\n", "package p // import \"x/p\"\r\n\nfunc First() {\n\tcheck(err)\n}\n",
		"\tgo func", "\tdefer func() {}()\n\tgo func", "\t\tcheck(err)", "\t\tif ok {\n\t\t\tcheck(err)   // why\n\t\t}").Replace(before)
	for source, at := range map[string]Frame{before: {Func: "x/p.(*Queue[...]).Put.func1", Line: 6}, after: {Func: "x/p.Caller.(*Queue[...]).Put.func2", Line: 12}} {
		at.File = write(t, filepath.Join(t.TempDir(), "a.go"), source)
		if got, want := failingAt(at).Summary("").Cause, "test failure at p.Queue.Put `check(err)` (2)"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	gone := Frame{Func: "x/p.(*Queue[...]).Put.func1.2", File: filepath.Join(os.DevNull, "a.go"), Line: 6}
	if got, want := failingAt(gone).Summary("").Cause, "test failure at p.Queue.Put"; got != want {
		t.Errorf("without the source: got %s, want %s", got, want)
	}
}

func TestHangIsPlacedWhereOthersWaitForIt(t *testing.T) {
	for name, c := range map[string]struct {
		run  func(s *script)
		want string
	}{
		"not at a ticker, nor at the test": {func(s *script) {
			s.join().on(1).at("range tick").do(Receive, "tick", "ticker#1", "").block(WaitReceive, "ticker#1")
			s.Goroutines[1].State = Looping
			s.on(2).at("s.sold++").do(Call, "c.Wait()", "Cond#1", "").block(WaitCond, "Cond#1")
		}, "s.sold++"},
		"at the loop that polls": {func(s *script) {
			s.join().on(1).at("for !s.open.Load()").block(WaitSleep, "")
			s.Goroutines[1].State = Looping
		}, "for !s.open.Load()"},
		"at the holder of a lock": {func(s *script) {
			s.on(1).at("Take: s.mu.Lock()").do(Lock, "", "mu", "").at("s.orders <- item").do(Send, "", "ch", "").block(WaitSend, "ch")
			s.on(0).at("Left: s.mu.Lock()").do(Lock, "", "mu", "").block(WaitLock, "mu")
		}, "s.orders <- item"},
		"at the one that would close the channel": {func(s *script) {
			s.at("\t<-done").do(Receive, "<-done", "done", "").block(WaitReceive, "done")
			s.on(1).at("<-tick }").do(Receive, "<-tick", "tick", "").block(WaitReceive, "tick")
			s.on(2).at("range tick").do(Receive, "tick", "tick", "").block(WaitReceive, "tick")
		}, "range tick"},
		"at the test, if the others wait for work": {func(s *script) {
			s.at("s.left++").do(Receive, "<-answer", "answer", "").block(WaitReceive, "answer")
			s.on(1).at("range tick").do(Receive, "tick", "tick", "").block(WaitReceive, "tick")
		}, "s.left++"},
	} {
		s := newScript(api.Deadlock, "").start("a.Count()", "a.Count()")
		c.run(s)
		if got, at := s.Summary(shopDir()), frameOf(c.want); got.File != at.File || got.Line != at.Line {
			t.Errorf("%s: got %s, want the line with %s", name, got.Place(), c.want)
		}
	}
}

func TestHangIsFollowedBackToWhoTookTheRequest(t *testing.T) {
	s := newScript(api.Deadlock, "").start("a.Count()").at("s.orders <- item")
	s.do(Send, "", "chan#1", "&order#1").last().Value.Refers = "order#1"
	s.block(WaitSend, "chan#1").on(1).at("range tick").do(Receive, "", "chan#1", "&order#1").from(1).last().Value.Refers = "order#1"
	for n := range 40 {
		s.at("s.sold++").write(strconv.Itoa(n), "1")
	}
	s.exit().on(0).resume()
	for n := range 40 {
		s.at("a.sold").read(strconv.Itoa(n), "1")
	}
	s.do(Read, "o.done", "o.done", "chan#2").last().Value.Refers = "chan#2"
	s.last().Within = "order#1"
	s.at("\t<-done").do(Receive, "<-o.done", "chan#2", "").block(WaitReceive, "chan#2")
	contains(t, s.Text(Style{Dir: shopDir()}), "send &order#1 on chan#1", "receive &order#1 from chan#1")
}

// The write that matters lies long before the failure, and behind much else that the goroutine takes in.
func TestFailureIsFollowedBackToAnOverwrittenField(t *testing.T) {
	s := newScript(api.Failed, "").start("a.Close()").at("s.left++").write("s.left", "1").at("conn.Read").block(WaitSocket, "")
	s.on(1).at("s.left -= n").write("s", "{left:0}").last().Parts = []string{"s.left"}
	names := strings.Fields("a b c d e f")
	for _, name := range names {
		s.at("s.sold++").write(name, "1")
	}
	s.exit().on(0).resume().at("return s.left").read("s.left", "0")
	for _, name := range names {
		s.at("a.sold").read(name, "1")
	}
	s.at("t.Fatal").fail()
	tr := newTrace(&s.Finding, shopDir())
	var causes []string
	for i, w := range tr.weights().weights {
		if e := tr.Events[i]; w.level == cause && e.Op.writes() {
			causes = append(causes, e.Text)
		}
	}
	if got := strings.Join(causes, " "); got != "s.left s e f" {
		t.Errorf("the writes among the causes are %s", got)
	}
}

func TestManyPreemptionsLeaveRoomForTheCause(t *testing.T) {
	s := newScript(api.Deadlock, "").start("a.Count()", "a.Count()")
	s.at("s.orders <- item").do(Send, "", "chan#1", "7").at("range tick").do(Receive, "", "chan#1", "7").from(2)
	s.at("\t<-done").do(Receive, "<-answer", "chan#2", "").block(WaitReceive, "chan#2")
	for n := range 80 {
		s.on(1+n%2).at("s.sold++").write("s.sold", strings.Repeat("1", n%2+1)).preempt()
	}
	text := s.Text(Style{Dir: shopDir()})
	contains(t, text, "send 7 on chan#1", "receive 7 from chan#1")
	if n := strings.Count(text, "-- preempted"); n > 2*mostPreemptions {
		t.Errorf("%d preemptions in\n%s", n, text)
	}
}
