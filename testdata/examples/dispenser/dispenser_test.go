package dispenser

import (
	"testing"

	"github.com/foxgo/foxgo/harness"
)

// The model is the number of the last ticket.
func check(t *testing.T, system func(*harness.Env) Dispenser) {
	m := harness.NewWithModel(system, func() *int { return new(0) })
	harness.Call(m, "Take", Dispenser.Take, func(last *int) int { *last++; return *last }).Weight(3)
	harness.Do(m, "Reset", Dispenser.Reset, func(last *int) { *last = 0 })
	m.Check(t)
}

func TestBuggy(t *testing.T) { check(t, func(*harness.Env) Dispenser { return &Buggy{} }) }

func TestFixed(t *testing.T) { check(t, func(*harness.Env) Dispenser { return &Fixed{} }) }
