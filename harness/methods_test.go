package harness_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

type (
	color string
	point struct {
		X    uint8
		Tags []color
	}
)

// kitchenSink has a method of every shape.
type kitchenSink struct{ open *atomic.Int64 }

func (kitchenSink) Mixed(ctx context.Context, p *point, m map[color]bool, v any, rest ...float64) (string, error) {
	if ctx == nil || len(rest) != 1 || len(m) == 0 || v == nil {
		panic("a bad argument")
	}
	p.X++ // no other call may see this
	return fmt.Sprint(p.X), errors.New("always")
}

func (kitchenSink) Array([2]int)         {}
func (kitchenSink) Each(func(int))       {}
func (kitchenSink) Load(io.Reader)       {}
func (kitchenSink) Watch() <-chan string { return nil }
func (k kitchenSink) Close() error       { k.open.Add(-1); return nil }

func TestMethodsTakesWhatItCanAndSaysWhatItCannot(t *testing.T) {
	var open, made atomic.Int64
	system := func() kitchenSink { open.Add(1); made.Add(1); return kitchenSink{&open} }
	outcome(t, harness.Methods(system).Check).passes().
		logs("method Load is left out: arguments of type io.Reader cannot be generated")
	if open.Load() != 0 || made.Load() == 0 {
		t.Errorf("%d of %d systems were not closed", open.Load(), made.Load())
	}
	outcome(t, harness.Methods(system, "Array", "Load").Check).failsWith("mistake in the machine: method Load cannot be a command")
	outcome(t, harness.NewWithModel(plain(system), system).AddMethods().Check).passes().
		logs("method Each is left out: arguments of type func(int) cannot be generated", "method Watch is left out: its result")
}

func TestModelMustHaveTheSameMethods(t *testing.T) {
	m := harness.NewWithModel(plain(zero[atomic.Int64]), zero[atomic.Int32]).AddMethods("Load")
	outcome(t, m.Check).failsWith("it is a func() int64 in the system and a func() int32 in the model")
	outcome(t, harness.NewWithModel(plain(zero[tally]), zero[wideTally]).AddMethods().CheckSequential).passes().
		logs("method Get is left out: it is a func() int in the system and a func() int64 in the model")
}

func TestResultsAreComparedAsReturned(t *testing.T) {
	m := harness.NewWithModel(plain(func() []int { return []int{0} }), zero[int])
	// The system hands out its own slice, and changes it later.
	harness.Call(m, "Bump", func(s []int) []int { s[0]++; return s }, func(n *int) []int { *n++; return []int{*n} })
	harness.Call(m, "Fail", func([]int) error { return fmt.Errorf("reading: %w", io.EOF) }, func(*int) error { return io.EOF })
	harness.Call(m, "None", func(s []int) []int { return slices.Clone(s[:0]) }, func(*int) []int { return nil })
	outcome(t, m.CheckSequential).passes()
}

// picky panics if its two methods are called in one order.
type picky struct{ primed atomic.Bool }

func (p *picky) Prime() { p.primed.Store(true) }

func (p *picky) Fire() {
	if p.primed.Load() {
		panic("bang")
	}
}

func TestPanicOfASystemAsItsOwnModelIsItsBug(t *testing.T) {
	m := harness.Methods(zero[picky], "Prime")
	// The precondition makes the model run first, while the program is generated.
	harness.Do(m, "Fire", (*picky).Fire, nil).When(func(*picky, harness.None) bool { return true })
	outcome(t, m.Check).failsWith("panic in Fire", "commands Prime() Fire() (panicked)")
}

// mailbox has a method that waits, and one that panics, when it is used alone.
type mailbox struct{ letters chan int }

func (b *mailbox) Wait()        { <-b.letters }
func (b *mailbox) Check(n int)  { _ = 6 / n }
func (b *mailbox) Waiting() int { return len(b.letters) }

func TestWithoutTheSchedulerAMethodThatWaitsIsLeftOut(t *testing.T) {
	m := harness.Methods(func() *mailbox { return &mailbox{make(chan int)} })
	outcome(t, m.Check).passes().logs("command Wait is left out: it can wait", "the panics of Check")
}

// wrongSet is a table whose Remove does nothing.
type wrongSet struct{ *table }

func (wrongSet) Remove(int) {}

func TestMethodsAreRefinedOneAtATime(t *testing.T) {
	build := func() *harness.Machine[wrongSet, set] {
		return harness.NewWithModel(plain(func() wrongSet { return wrongSet{newTable()} }), func() set { return set{} }).AddMethods()
	}
	outcome(t, build().Check).failsWith("Add(0) Remove(0) Has(0) -> true")
	outcome(t, build().Without("Remove").Check).passes()

	m := build()
	m.Method("Remove").When(func(s set, args []any) bool { return !s[args[0].(int)] })
	outcome(t, m.Check).passes()

	m = build()
	harness.DoWith(m, "Remove", rapid.IntRange(0, 3), func(s wrongSet, k int) { s.table.Remove(k) }, set.Remove)
	outcome(t, m.Check).passes()

	outcome(t, build().Without("Drop").Check).failsWith("Without names Drop, which is not a command")
}

func TestFixedProgramIsCheckedAsGiven(t *testing.T) {
	m := harness.NewWithModel(plain(func() wrongSet { return wrongSet{newTable()} }), func() set { return set{} }).AddMethods()
	call := func(name string, args ...any) harness.Step { return m.Method(name).With(args) }
	fixed := func(steps ...harness.Step) harness.Option { return harness.Fixed(harness.Program{Prefix: steps}) }
	outcome(t, m.Check, fixed(call("Add", 77), call("Has", 77))).passes()
	outcome(t, m.Check, fixed(call("Add", 77), call("Add", 5), call("Remove", 77), call("Has", 77))).failsWith("commands Add(77) Remove(77) Has(77) -> true")
	outcome(t, m.Check, fixed(call("Add", "x"))).failsWith("in step 1 of the fixed program, Add needs a int as argument 1, and is given a string")
	outcome(t, m.Check, fixed(call("Add"))).failsWith("is given 0 arguments")
	outcome(t, m.Check, fixed(harness.Step{})).failsWith("step 1 of the fixed program is not a call")
	outcome(t, m.Check, fixed()).failsWith("the fixed program has 0 steps")
}
