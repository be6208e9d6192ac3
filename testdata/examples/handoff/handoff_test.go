package handoff

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/foxgo/foxgo/harness"
)

// The model is a channel, and its functions wait as the system's should.
func check(t *testing.T, system func(*harness.Env) Handoff) {
	m := harness.NewWithModel(system, func() chan int { return make(chan int) })
	harness.DoWith(m, "Send", rapid.IntRange(1, 3), Handoff.Send, func(c chan int, v int) { c <- v }).Waits()
	harness.Call(m, "Receive", Handoff.Receive, func(c chan int) int { return <-c }).Waits()
	m.Check(t, harness.Programs(100))
}

func TestBuggy(t *testing.T) { check(t, func(*harness.Env) Handoff { return NewBuggy() }) }

func TestFixed(t *testing.T) { check(t, func(*harness.Env) Handoff { return Fixed{NewBuggy()} }) }
