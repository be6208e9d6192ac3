package report

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/internal/engine/api"
	"github.com/foxgo/foxgo/internal/seeded"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func TestGolden(t *testing.T) {
	dropped := crowd(3, 300)
	dropped.Dropped, dropped.DroppedAt = 1_500_000, 150
	for _, c := range []struct {
		name    string
		finding *Finding
		width   int
	}{
		{"lost_update", lostUpdate(), 0},
		{"lost_update_80", lostUpdate(), 80},
		{"check_then_act", checkThenAct(), 0},
		{"check_then_act_80", checkThenAct(), 80},
		{"long_loop", longLoop(200), 0},
		{"panic", sendOnClosed(), 0},
		{"deadlock", lockOrder(), 0},
		{"deadlock_of_50", ring(50), 80},
		{"leak", leak(), 0},
		{"livelock", livelock(1000), 0},
		{"data_race", dataRace(), 0},
		{"crash", crash(), 0},
		{"not_linearizable", notLinearizable(), 0},
		{"watchdog", watchdog(), 0},
		{"long_pause", stopAgainstTicker(), 0},
		{"socket", earlyReply(), 0},
		{"in_library", insideLibrary(true), 0},
		{"through_library", insideLibrary(false), 0},
		{"crowd", crowd(50, 100_000), 80},
		{"dropped", dropped, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := strings.ReplaceAll(c.finding.Text(Style{Width: c.width, Dir: shopDir()}), filepath.ToSlash(shopDir()), "/shop")
			file := filepath.Join("testdata", "golden", c.name+".txt")
			if *update {
				if err := os.WriteFile(file, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			want, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			if got != strings.ReplaceAll(string(want), "\r\n", "\n") {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

func contains(t *testing.T, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func TestColourChangesNothingElse(t *testing.T) {
	escapes := regexp.MustCompile("\x1b\\[[0-9;]*m")
	for _, f := range []*Finding{lostUpdate(), lockOrder(), sendOnClosed(), crowd(50, 1000)} {
		plain, coloured := f.Text(Style{Dir: shopDir()}), f.Text(Style{Dir: shopDir(), Color: true})
		if coloured == plain || escapes.ReplaceAllString(coloured, "") != plain {
			t.Errorf("plain:\n%s\ncoloured:\n%s", plain, coloured)
		}
	}
}

func TestPlace(t *testing.T) {
	for want, f := range map[string]*Finding{
		"t.Fatal": lostUpdate(), "to.mu.Lock()": lockOrder(), "s.orders <- item": sendOnClosed(), "Order: s.orders <-": leak(),
		"for !s.open.Load()": livelock(4), "s.sold++": dataRace(), "Count: s.sold++": notLinearizable(),
	} {
		if got, at := f.Summary(shopDir()), frameOf(want); got.File != at.File || got.Line != at.Line {
			t.Errorf("%s: got %s, want the line with %s", f.Kind, got.Place(), want)
		}
	}
	if got := crash().Summary("").Place(); got != "" {
		t.Errorf("a crash without events is at %v", got)
	}
}

// failingAt is a finding whose only event is a failure with this stack.
func failingAt(places ...Frame) *Finding {
	s := newScript(api.Failed, "")
	s.stack = places
	return &s.fail().Finding
}

func write(t *testing.T, file, content string) string {
	if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(file, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestSourceText(t *testing.T) {
	dir := t.TempDir()
	for content, want := range map[string]string{
		"\ufeffx++\r\ny++\r\n":                "a.go:1 x++ the test fails",
		"\t\tx\t= 1 // why":                   "a.go:1 x = 1 the test fails",
		`get("http://a", '"') // "`:           `a.go:1 get("http://a", '"') the test fails`,
		"f(`\x1b[2J\u202e\xff`)":              "f(`" + `\x1b[2J\u202e\xff` + "`)",
		"} else if x {":                       "a.go:1 else if x the test fails",
		"go func() { x++ }()":                 "a.go:1 x++ the test fails",
		"f(" + strings.Repeat("界", 1_000_000): "界... the test fails",
		"":                                    "a.go:1 the test fails",
	} {
		file := write(t, filepath.Join(dir, "a.go"), content)
		contains(t, failingAt(Frame{Func: "p.F.func1", File: file, Line: 1}).Text(Style{Dir: dir}), want)
	}
	contains(t, failingAt(Frame{Func: "p.F", File: filepath.Join(dir, "a.go"), Line: 99}).Text(Style{Dir: dir}), "a.go:99 the test fails")
	contains(t, failingAt(Frame{Func: "p.F", File: filepath.Join(dir, "gone.go"), Line: 1}).Text(Style{Dir: dir}), "gone.go:1 the test fails")
}

// A line belongs to the function literal on it only if the frame's function is nested so deep.
func TestLiteralsOnOneLine(t *testing.T) {
	dir := t.TempDir()
	file := write(t, filepath.Join(dir, "a.go"), "func F() {\n\tgo func() {\n\t\tsubmit(func() { <-hold })\n\t}()\n}")
	contains(t, failingAt(Frame{Func: "p.F.func1", File: file, Line: 3}).Text(Style{Dir: dir}), "a.go:3 submit(func() { <-hold }) the test")
	contains(t, failingAt(Frame{Func: "p.F.func1.1", File: file, Line: 3}).Text(Style{Dir: dir}), "a.go:3 <-hold the test")
}

// A select that finds nobody waiting touches no variable, and is the cause all the same.
func TestSelectThatFallsThrough(t *testing.T) {
	s := newScript(api.Deadlock, "").start("a.Count()", "a.Count()").join()
	selects := func() *script {
		s.do(Select, "select", "", "").Events[len(s.Events)-1].Channels = []string{"chan#1"}
		return s
	}
	s.on(1).at("s.sold++").read("s.sold", "0").at("s.orders <- item").preempt().on(2)
	for n := range 30 {
		s.at("s.left++").do(Call, fmt.Sprint("work", n, "()"), "", "")
	}
	s.at("close(s.orders)").do(Read, "s.orders", "", "chan#1")
	selects().do(Case, "default", "", "").outcome(NotReady).exit().on(1).at("s.orders <- item")
	selects().block(WaitSelect, "")
	contains(t, s.Text(Style{Dir: shopDir()}), "chan#1 not ready", "g1 waits in select on chan#1")
}

// The engine does not count an object as shared if its second user started after the first's access.
func TestAccessBeforeASiblingStarts(t *testing.T) {
	s := newScript(api.Failed, "").start("a.Count()").preempt()
	s.on(1).at("if s.isOpen()").read("s.open", "true").at("s.orders <- item").preempt()
	s.on(0).start("a.Count()").join()
	s.on(2).at("s.open.Store(false)").write("s.open", "false").exit()
	s.on(1).at("t.Fatal").fail()
	for i := range s.Events {
		s.Events[i].Shared = false
	}
	contains(t, s.Text(Style{Dir: shopDir()}), "read s.open = true", "write false")
}

func TestLongProgramKeepsItsCause(t *testing.T) {
	f := notLinearizable()
	var idle []Event
	for n := range 200 {
		idle = append(idle, Event{G: 1 + n/2%2, Op: Begin + Op(n%2), Text: []string{"Left()", "Left returns 1"}[n%2]})
	}
	f.Events = slices.Insert(f.Events, 3, idle...)
	text := f.Text(Style{Dir: shopDir()})
	contains(t, text, "Count() shop.go:18 s.sold++ read 0 -- preempted --", "read 0, write 1 Count returns", "Sold() returns 1")
	if strings.Count(text, "\n") > 30 {
		t.Errorf("too long:\n%s", text)
	}
}

func TestFileNames(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(root, "app", "shop")
	own := write(t, filepath.Join(dir, "pool.go"), "own()")
	near := write(t, filepath.Join(root, "app", "queue", "queue.go"), "near()")
	far := write(t, filepath.Join(root, "mod", "lib@v1.2.3", "lib.go"), "far()")
	twin := write(t, filepath.Join(root, "mod", "lib@v1.2.3", "pool.go"), "twin()")
	for file, wants := range map[string][]string{
		own:                        {" pool.go:1 own()"},
		"example.com/shop/pool.go": {" pool.go:1 own()"}, // as under -trimpath
		near:                       {" ../queue/queue.go:1 near()"},
		far:                        {" lib.go:1 far()", "lib.go is " + far + ":1"},
		twin:                       {" lib/pool.go:1 twin()", "lib/pool.go is " + twin + ":1"},
	} {
		contains(t, failingAt(Frame{Func: "p.F", File: file, Line: 1}).Text(Style{Dir: dir}), wants...)
	}
}

func TestHolders(t *testing.T) {
	const first, second = "from.mu.Lock()", "to.mu.Lock()"
	wantLock := func(s *script, g int) { s.on(g).at(second).do(Lock, "", "mu", "").block(WaitLock, "mu") }
	for name, c := range map[string]struct {
		run   func(s *script)
		wants []string
	}{
		"twice": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "")
			wantLock(s, 1)
		}, []string{"g1 waits to lock mu, which it holds itself", "from.mu.Lock() g1 took it here"}},
		"released by another": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "").exit()
			s.on(2).at(first).do(Unlock, "", "mu", "").do(TryLock, "", "mu", "").exit()
			s.on(3).at(first).do(TryLock, "", "mu", "").outcome(NotReady)
			wantLock(s, 3)
		}, []string{"g3 waits to lock mu, which g2 held when it ended"}},
		"taken after a wait": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "").preempt()
			wantLock(s, 2)
			s.on(1).do(Unlock, "", "mu", "")
			wantLock(s, 1)
			s.on(2).resume().do(Receive, "", "ch", "").block(WaitReceive, "ch")
		}, []string{"g1 waits to lock mu, which g2 holds"}},
		"a reader behind a writer": {func(s *script) {
			s.on(1).at(first).do(RLock, "", "mu", "").preempt()
			wantLock(s, 2)
			s.on(1).at(second).do(RLock, "", "mu", "").block(WaitReadLock, "mu")
		}, []string{"g1 -> g2 -> g1", "g2 waits to lock mu, which g1 holds for reading", "g1 waits to read-lock mu, behind g2"}},
		"several readers": {func(s *script) {
			s.on(1).at(first).do(RLock, "", "mu", "").do(Receive, "", "ch", "").block(WaitReceive, "ch")
			s.on(2).at(first).do(TryRLock, "", "mu", "").do(Receive, "", "ch", "").block(WaitReceive, "ch")
			s.on(3).at(first).do(RLock, "", "mu", "").do(RUnlock, "", "mu", "")
			wantLock(s, 3)
		}, []string{"which g1 and g2 hold for reading", "g1 and g2 wait to receive from ch"}},
		"retaken by Cond.Wait in a helper": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "").preempt()
			s.on(2).at("s.sold++").do(Call, "c.Wait()", "c", "").last().Value.Refers = "mu"
			s.block(WaitCond, "c")
			s.on(3).at(first).do(Lock, "", "mu", "").do(Call, "c.Signal()", "c", "").do(Unlock, "", "mu", "").exit()
			s.on(2).resume().exit()
			wantLock(s, 1)
		}, []string{"g1 waits to lock mu, which g2 held when it ended", "s.sold++ g2 took it here"}},
		"known across dropped events that are not the holder's": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "").block(WaitSleep, "")
			wantLock(s, 2)
			s.Dropped, s.DroppedAt = 5, len(s.Events)
			s.on(3).exit()
		}, []string{"g2 waits to lock mu, which g1 holds"}},
		"unknown across dropped events": {func(s *script) {
			s.on(1).at(first).do(Lock, "", "mu", "").exit()
			s.Dropped, s.DroppedAt = 5, len(s.Events)
			wantLock(s, 2)
		}, []string{"g2 waits to lock mu shop.go"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScript(api.Deadlock, "").start("Move(a, b)", "Move(a, b)", "Move(a, b)").join()
			c.run(s)
			contains(t, s.Text(Style{Dir: shopDir()}), c.wants...)
		})
	}
}

// Whatever the events, even in an order that no execution has, a report is
// short, fits its width, and puts nothing on the terminal but text.
func TestAnyFinding(t *testing.T) {
	var frames []Frame
	for _, line := range []string{"s.sold++", "a.Count()", "to.mu.Lock()", "t.Fatal", "for range n"} {
		frames = append(frames, frameOf(line))
	}
	stack := rapid.SliceOfN(rapid.SampledFrom(frames), 0, 5)
	words := rapid.SampledFrom([]string{"", "mu", "x", "<-x", "x.Wait()", "(", ")", "\x1b[2J\n", strings.Repeat("界", 99)})
	waits := rapid.SampledFrom([]Wait{"", WaitLock, WaitReadLock, WaitSend, WaitReceive, WaitSelect, WaitCond, WaitGroup, WaitSocket, "\x1b[2J"})
	goroutine := rapid.Custom(func(t *rapid.T) Goroutine {
		return Goroutine{
			Label: words.Draw(t, "label"), Start: top(stack.Draw(t, "start")), State: State(rapid.IntRange(0, int(Panicked)).Draw(t, "state")),
			Stack: stack.Draw(t, "stack"), Waits: waits.Draw(t, "waits"), Role: Role(rapid.IntRange(0, int(TimerFunc)).Draw(t, "role")), On: words.Draw(t, "on"),
		}
	})
	event := rapid.Custom(func(t *rapid.T) Event {
		return Event{
			G: rapid.IntRange(-1, 8).Draw(t, "g"), Op: Op(rapid.IntRange(0, int(Crash)).Draw(t, "op")), Stack: stack.Draw(t, "stack"),
			Text: words.Draw(t, "text"), Object: words.Draw(t, "object"), Value: Value{Text: words.Draw(t, "value")},
			Inner: rapid.SliceOfN(rapid.SampledFrom(frames), 0, 1).Draw(t, "inner"), Waits: waits.Draw(t, "waits"),
			After: rapid.IntRange(0, 9).Draw(t, "after"), Outcome: Outcome(rapid.IntRange(0, int(Sent)).Draw(t, "outcome")),
			Other: rapid.IntRange(-1, 8).Draw(t, "other"), Shared: rapid.Bool().Draw(t, "shared"),
		}
	})
	place := regexp.MustCompile(`\.go\b(:\d+\S*)?`)
	seeded.Check(t, func(t *rapid.T) {
		f := &Finding{
			Kind:       rapid.SampledFrom([]string{api.Failed, api.Panic, api.Deadlock, api.Livelock, api.Leak, api.DataRace}).Draw(t, "kind"),
			Goroutines: rapid.SliceOfN(goroutine, 0, 8).Draw(t, "goroutines"),
			Events:     rapid.SliceOfN(event, rapid.IntRange(0, 60).Draw(t, "least"), 120).Draw(t, "events"),
		}
		width := rapid.IntRange(80, 200).Draw(t, "width")
		text := f.Text(Style{Width: width, Dir: shopDir()})
		if strings.Count(text, "\n") > 100 {
			t.Fatalf("too long:\n%s", text)
		}
		for _, line := range strings.Split(text, "\n")[1:] {
			if cells(line)+margin > width || !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) {
				t.Fatalf("at width %d: %q in\n%s", width, line, text)
			}
			for _, m := range place.FindAllStringSubmatch(line, -1) {
				if m[1] == "" || strings.HasSuffix(m[1], "...") {
					t.Fatalf("a place is cut in %q", line)
				}
			}
		}
		_, data, _ := strings.Cut(string(f.HTML(shopDir())), `id="data">`)
		if data, _, _ = strings.Cut(data, "</script>"); !json.Valid([]byte(data)) {
			t.Fatalf("the page's data is %s", data)
		}
		f.Summary(shopDir())
	})
}

// The time for an event should not grow with their number.
func BenchmarkText(b *testing.B) {
	for _, events := range []int{1000, 10_000, 100_000} {
		for name, f := range map[string]*Finding{"crowd": crowd(50, events), "loop": longLoop(events / 3), "livelock": livelock(events / 7)} {
			b.Run(fmt.Sprint(name, "/", events), func(b *testing.B) {
				for b.Loop() {
					f.Text(Style{})
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(f.Events)), "ns/event")
			})
		}
	}
}
