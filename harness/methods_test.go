package harness_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"testing"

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
func (kitchenSink) Watch() <-chan string { return nil }
func (k kitchenSink) Close() error       { k.open.Add(-1); return nil }

func TestMethodsTakesWhatItCanAndSaysWhatItCannot(t *testing.T) {
	var open, made atomic.Int64
	system := func() kitchenSink { open.Add(1); made.Add(1); return kitchenSink{&open} }
	outcome(t, harness.Methods(system).Check).passes().
		logs("method Each is left out: arguments of type func(int) cannot be generated", "method Watch is left out: its result")
	if open.Load() != 0 || made.Load() == 0 {
		t.Errorf("%d of %d systems were not closed", open.Load(), made.Load())
	}
	outcome(t, harness.Methods(system, "Array", "Each").Check).failsWith("mistake in the machine: method Each cannot be a command")
}

func TestModelMustHaveTheSameMethods(t *testing.T) {
	m := harness.NewWithModel(plain(zero[atomic.Int64]), zero[atomic.Int32]).AddMethods("Load")
	outcome(t, m.Check).failsWith("it is a func() int64 in the system and a func() int32 in the model")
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
