package queue

import (
	"testing"

	"github.com/foxgo/foxgo/harness"
)

// A fake with the same methods is all the model that is needed.
type fake struct{ values []int }

func (f *fake) Push(v int) { f.values = append(f.values, v) }

func (f *fake) Pop() (v int, ok bool) {
	if len(f.values) == 0 {
		return 0, false
	}
	v, f.values = f.values[0], f.values[1:]
	return v, true
}

func check(t *testing.T, system func(*harness.Env) Queue) {
	harness.NewWithModel(system, func() *fake { return &fake{} }).AddMethods().Check(t)
}

func TestBuggy(t *testing.T) { check(t, func(*harness.Env) Queue { return NewBuggy() }) }

func TestFixed(t *testing.T) { check(t, func(*harness.Env) Queue { return NewFixed() }) }
