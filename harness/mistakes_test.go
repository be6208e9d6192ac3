package harness_test

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

type number = harness.Machine[*int, *int]

func read(n *int) int { return *n }

func readWith(n *int, _ int) int { return *n }

func TestMistakesAreNamed(t *testing.T) {
	never := make(chan int)
	for want, describe := range map[string]func(m *number){
		"it has no commands":                 func(*number) {},
		"Get has a negative weight, -1":      func(m *number) { harness.Call(m, "Get", read, read).Weight(-1) },
		"ever enabled: every weight is 0":    func(m *number) { harness.Call(m, "Get", read, read).Weight(0) },
		"two commands are named Get":         func(m *number) { harness.Call(m, "Get", read, read); harness.Call(m, "Get", read, read) },
		"command 1 has no name":              func(m *number) { harness.Call(m, "", read, read) },
		"no function to run on the model":    func(m *number) { harness.Call(m, "Get", read, nil) },
		"no function to run on the system":   func(m *number) { harness.Call(m, "Get", nil, read) },
		"Get has no generator":               func(m *number) { harness.CallWith(m, "Get", nil, readWith, readWith) },
		"*int has no exported method":        func(m *number) { m.AddMethods("Get") },
		`invariant "sound" is nil`:           func(m *number) { m.Invariant("sound", nil) },
		"the model is nondeterministic":      func(m *number) { harness.Call(m, "Get", read, func(*int) int { return rand.IntN(2) }) },
		"the model of Get() does not return": func(m *number) { harness.Call(m, "Get", read, func(*int) int { return <-never }) },
		"the model of Get() panicked at mistakes_test.go": func(m *number) {
			harness.Call(m, "Get", read, func(n *int) int { return 1 / *n })
		},
		"no command is ever enabled: in the model's first state": func(m *number) {
			harness.Call(m, "Get", read, read).When(func(n *int, _ harness.None) bool { return *n > 0 })
		},
		"the precondition of Get() panicked": func(m *number) {
			harness.Call(m, "Get", read, read).When(func(*int, harness.None) bool { panic("oops") })
		},
		"called runtime.Goexit": func(m *number) {
			harness.Call(m, "Get", read, read).When(func(*int, harness.None) bool { runtime.Goexit(); return true })
		},
		"the Check function of Get panicked": func(m *number) {
			harness.Call(m, "Get", read, read).Check(func(_, _ int) bool { panic("oops") })
		},
		"the Unknown function of Get panicked": func(m *number) {
			harness.Call(m, "Get", read, read).Unknown(func(int) bool { panic("oops") })
		},
		"the Key function of Get panicked": func(m *number) {
			harness.Call(m, "Get", read, read).Key(func(harness.None) string { panic("oops") })
		},
		"the generator of Get panicked at mistakes_test.go": func(m *number) {
			empty := harness.FromModel(m, func(*int) *rapid.Generator[int] { return rapid.SampledFrom([]int{}) })
			harness.CallWith(m, "Get", empty, readWith, readWith)
		},
		"the generator of Get is nondeterministic": func(m *number) {
			harness.CallWith(m, "Get", rapid.Map(rapid.Bool(), func(bool) int { return rand.Int() }), readWith, readWith)
		},
		"only by the commands of its own machine": func(m *number) {
			other := harness.FromModel(harness.New(plain(zero[int])), func(*int) *rapid.Generator[int] { return rapid.Int() })
			harness.CallWith(m, "Get", other, readWith, readWith)
		},
		"Inc is marked Idempotent, but repeating Inc() changes the model": func(m *number) {
			harness.Do(m, "Inc", func(*int) {}, func(n *int) { *n++ }).Idempotent()
		},
	} {
		t.Run(want, func(t *testing.T) {
			m := harness.NewWithModel(plain(zero[int]), zero[int])
			describe(m)
			timeout := time.Minute
			if want == "the model of Get() does not return" {
				timeout = 300 * time.Millisecond
			}
			outcome(t, m.Check, harness.Timeout(timeout)).failsWith("mistake in the machine", want)
		})
	}
}

func TestNondeterministicSystemCannotBeItsOwnModel(t *testing.T) {
	m := harness.New(plain(zero[int]))
	harness.Call(m, "Roll", func(*int) int { return rand.IntN(6) }, nil)
	outcome(t, m.Check).failsWith("mistake in the machine: the system is nondeterministic", "Roll()")
}

func TestConstructorsAreBlamedApart(t *testing.T) {
	broken := func() *int { panic("oops") }
	m := harness.NewWithModel(plain(zero[int]), broken)
	harness.Call(m, "Get", read, read)
	outcome(t, m.Check).failsWith("mistake in the machine: the constructor of the model panicked")

	m = harness.NewWithModel(plain(broken), zero[int])
	harness.Call(m, "Get", read, read)
	outcome(t, m.Check).failsWith("panic in the constructor at mistakes_test.go", "shrunk to 0 commands")
}

func TestBadOptionsAreNamed(t *testing.T) {
	m := harness.New(plain(zero[int]))
	harness.Call(m, "Get", read, nil)
	for want, option := range map[string]harness.Option{
		"Branches(3, 2) needs":        harness.Branches(3, 2),
		"BranchLength(0, 1) needs":    harness.BranchLength(0, 1),
		"Prefix(-1, 1) needs":         harness.Prefix(-1, 1),
		"Suffix(0, 9999) needs":       harness.Suffix(0, 9999),
		"Rounds(0, 0) needs":          harness.Rounds(0, 0),
		"Branching needs":             harness.Branching(2),
		"Stutter needs a probability": harness.Stutter(-1, 1),
		"Stutter needs a maximum":     harness.Stutter(1, -1),
		"Programs needs":              harness.Programs(0),
		"Schedules needs":             harness.Schedules(-1),
		"CheckSteps needs":            harness.CheckSteps(0),
		"Repeat needs":                harness.Repeat(1, 0),
		"Timeout needs":               harness.Timeout(0),
		"EventualConsistency needs":   harness.EventualConsistency(-1),
	} {
		outcome(t, m.Check, option).failsWith("bad option", want)
	}
	outcome(t, m.Check, harness.RequireScheduler(true)).failsWith("requires the scheduler", "foxgo test")

	t.Setenv("FOXGO_SEED", "many")
	r := &recorder{TB: t}
	m.Check(r)
	r.failsWith(`FOXGO_SEED="many"`)
}

type (
	tally      struct{ n int }
	lockedUp   struct{ sync.Mutex }
	wideTally  struct{ n int }
	tallyModel struct{ n int }
)

func (t *tally) Inc()           { t.n++ }
func (t *tally) Get() int       { return t.n }
func (t *wideTally) Inc()       { t.n++ }
func (t *wideTally) Get() int64 { return int64(t.n) }
func (t *tallyModel) Inc()      { t.n++ }
func (t tallyModel) Get() int   { return t.n }

func TestCommonSlipsAreNamed(t *testing.T) {
	shared, other := new(tally), new(tally)
	byValue := harness.NewWithModel(plain(zero[tally]), func() int { return 0 })
	harness.Do(byValue, "Inc", (*tally).Inc, func(int) {})
	harness.Call(byValue, "Get", (*tally).Get, func(n int) int { return n })
	meddling := harness.NewWithModel(plain(zero[tally]), zero[tally]).AddMethods()
	meddling.Method("Get").When(func(model *tally, _ []any) bool { model.Inc(); return true })
	locked := harness.New(plain(func() lockedUp { return lockedUp{} }))

	for want, check := range map[string]func(testing.TB, ...harness.Option){
		"Get cannot be a command: it is a func() int in the system and a func() int64 in the model": harness.NewWithModel(plain(zero[tally]), zero[wideTally]).AddMethods("Get").CheckSequential,
		"the system, a harness_test.tally, is passed by value":                                      harness.Methods(func() tally { return tally{} }).CheckSequential,
		"each command would get its own copy of it and of its locks":                                locked.CheckSequential,
		"the model, a harness_test.tallyModel, is passed by value, and Inc has a pointer receiver":  harness.NewWithModel(plain(zero[tally]), func() tallyModel { return tallyModel{} }).AddMethods().CheckSequential,
		"the model, a int, is passed by value":                                                      byValue.CheckSequential,
		"the constructor returns the same system every time":                                        harness.Methods(func() *tally { return shared }).CheckSequential,
		"each execution sees what the earlier ones did":                                             harness.NewWithModel(plain(func() *tally { return other }), zero[tally]).AddMethods().CheckSequential,
		"changes the model; it may only look at it":                                                 meddling.CheckSequential,
	} {
		outcome(t, check).failsWith("mistake in the machine", want)
	}
}

// complainer counts the calls of Errorf, after which it has failed.
type complainer struct {
	recorder
	complaints int
}

func (c *complainer) Errorf(string, ...any) { c.complaints++ }
func (c *complainer) Failed() bool          { return c.complaints > 0 }

func TestErrorfInACommandIsPrintedOnce(t *testing.T) {
	c := &complainer{recorder: recorder{TB: t}}
	m := harness.NewWithModel(plain(zero[int]), zero[int])
	harness.Do(m, "Complain", func(*int) { c.Errorf("no") }, func(*int) {})
	m.Check(c)
	if c.complaints != 1 || !strings.Contains(c.failure, "a command failed the test") {
		t.Errorf("got %d complaints, and:\n%s", c.complaints, c.failure)
	}
}
