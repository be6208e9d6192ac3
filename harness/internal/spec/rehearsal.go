package spec

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"
)

// A Sequence is calls that are begun one at a time on a new model. Each runs
// until it returns or waits. One that waits may return during a later call,
// which is how a sequence explains a send and a receive that complete together.
type Sequence struct {
	Turns  []Turn
	Seed   uint64
	Hurry  bool          // schedule at random, and go on without waiting for the model's own goroutines
	Pause  time.Duration // before each call
	Settle time.Duration // before each call that asks for it
	Stop   bool          // end with the machine's Stop
	Brief  bool          // take a short wait for a hang
}

// Instant is the least time that counts as having passed. The virtual clock also
// moves a nanosecond whenever it is read, which is no more than noise.
const Instant = time.Microsecond

// A Turn is an event, and the calls that must return before the next begins.
type Turn struct {
	Event
	Await []*Call
}

// A Runner makes the executions of sequences.
type Runner interface {
	// Aside executes body apart from any search. progress grows while body gets on.
	Aside(body func(), s *Sequence, progress *atomic.Int32) Ending
	// Settle waits, within body, until no other goroutine can run.
	Settle()
}

// An Ending is how an execution of a sequence ended.
type Ending struct {
	Stuck  bool
	Busy   bool   // it is stuck in a loop, and not blocked
	Panic  string // of a call, a goroutine of the model, or the cleanup
	Leaked bool
}

// Failed reports whether the execution was cut short.
func (e Ending) Failed() bool { return e.Stuck || e.Panic != "" }

// A Transcript is what came of a sequence.
type Transcript struct {
	Ending
	Built   bool     // the constructor returned
	Model   any      // what it returned
	Effects []Effect // of the turns that ended; if there are fewer, the next is what failed
}

// An Effect is what happened in one turn.
type Effect struct {
	Disabled bool // the precondition is false, or a result to pass is missing
	Blocked  bool // the Blocks function says so
	Rejected bool // the Allows function says so
	Returns  []Return
	Moved    bool          // time passed during the turn
	Elapsed  time.Duration // since the sequence began
}

// A Return is the end of a call.
type Return struct {
	Call   *Call
	Result any
}

func (e Effect) refused() bool { return e.Disabled || e.Blocked || e.Rejected }

// Result returns the result of a call, if it returned in this turn.
func (e Effect) Result(call *Call) (any, bool) {
	for _, r := range e.Returns {
		if r.Call == call {
			return r.Result, true
		}
	}
	return nil, false
}

// A rehearsal is an execution of a sequence. It may be cut short anywhere, so
// whatever is read afterwards is published through an atomic.
type rehearsal struct {
	*Sequence
	runner   Runner
	instance *Instance
	ctx      context.Context
	begun    time.Time
	running  []*flight

	effects   []Effect
	progress  atomic.Int32 // 1 for the constructor, and 1 for each effect
	panic     atomic.Pointer[string]
	mistake   atomic.Pointer[Mistake]
	abandoned atomic.Bool
}

// A flight is a call under way.
type flight struct {
	call        *Call
	done        chan struct{}
	raw, result any
	allowed     bool
}

// Rehearse executes a sequence on a new model. It panics with any mistake.
func Rehearse(m *Machine, runner Runner, env *Env, s Sequence) Transcript {
	r := &rehearsal{Sequence: &s, runner: runner, instance: NewInstance(m, env), effects: make([]Effect, len(s.Turns))}
	t := Transcript{Ending: runner.Aside(r.body, &s, &r.progress)}
	r.abandoned.Store(true)
	if n := r.progress.Load(); n > 0 {
		t.Built, t.Model, t.Effects = true, r.instance.Model, r.effects[:n-1]
	}
	if text := r.panic.Load(); text != nil {
		t.Stuck, t.Panic = false, *text
	}
	for !env.Closed() {
		runner.Aside(func() { r.protect(env.Close) }, &Sequence{Brief: true}, &r.progress)
	}
	if mistake := r.mistake.Load(); mistake != nil {
		panic(mistake)
	}
	return t
}

func (r *rehearsal) body() {
	in := r.instance
	defer r.protect(in.Env.Close)
	r.begun = time.Now()
	r.protect(func() {
		in.Construct()
		if r.Stop {
			in.Env.Cleanup(func() { in.machine.Stop(in.Model) })
		}
		r.ctx = in.Env.Context()
		if !r.Hurry {
			r.runner.Settle()
		}
		r.progress.Add(1)
		for i, turn := range r.Turns {
			effect := r.take(turn)
			if r.abandoned.Load() || r.panic.Load() != nil {
				return
			}
			r.effects[i] = effect
			r.progress.Add(1)
			if effect.refused() {
				return
			}
		}
	})
}

// protect calls f, and records its panic.
func (r *rehearsal) protect(f func()) {
	completed := false
	defer func() {
		if completed {
			return
		}
		cause := recover()
		if r.abandoned.Load() {
			return
		}
		if mistake, ok := cause.(*Mistake); ok {
			r.mistake.CompareAndSwap(nil, mistake)
		}
		if cause == nil {
			cause = "runtime.Goexit was called"
		}
		text := fmt.Sprintf("%s: %v", PanicSite(), cause)
		r.panic.CompareAndSwap(nil, &text)
	}()
	f()
	completed = true
}

func (r *rehearsal) take(turn Turn) (effect Effect) {
	if turn.Settles {
		time.Sleep(r.Settle)
	}
	time.Sleep(r.Pause)
	for range r.Seed % 3 {
		_ = time.Now() // so that a result which shows the noise differs between seeds
	}
	ctx := r.ctx
	if turn.Aborted {
		var cancel func()
		ctx, cancel = context.WithCancel(ctx)
		cancel()
	}
	c := turn.Command
	target, arg, bound := r.instance.bind(ctx, turn.Call)
	effect.Disabled = !bound || c.When != nil && !holds("the precondition of %s", c.When, turn.Call, target, arg)
	effect.Blocked = !effect.Disabled && c.Blocks != nil && holds("the Blocks function of %s", c.Blocks, turn.Call, target, arg)
	if effect.refused() {
		return effect
	}

	f, began := &flight{call: turn.Call, done: make(chan struct{})}, time.Now()
	r.running = append(r.running, f)
	go func() {
		defer close(f.done)
		r.protect(func() {
			f.raw, f.allowed = turn.apply(target, arg)
			f.result = c.Snapshot(f.raw)
		})
	}()
	for _, other := range r.running {
		if slices.Contains(turn.Await, other.call) {
			<-other.done
		}
	}
	if !r.Hurry || !slices.Contains(turn.Await, turn.Call) {
		r.runner.Settle()
	}
	r.collect(&effect)
	if slices.Contains(r.running, f) {
		time.Sleep(Instant / 2) // in case it sleeps for less than counts
		r.runner.Settle()
		r.collect(&effect)
	}
	now := time.Now()
	effect.Moved, effect.Elapsed = now.Sub(began) >= Instant, now.Sub(r.begun)
	return effect
}

// collect moves the calls that have returned to the effect.
func (r *rehearsal) collect(effect *Effect) {
	r.running = slices.DeleteFunc(r.running, func(f *flight) bool {
		select {
		case <-f.done:
		default:
			return false
		}
		r.instance.keep(f.call, f.raw)
		effect.Returns = append(effect.Returns, Return{f.call, f.result})
		effect.Rejected = effect.Rejected || !f.allowed
		return true
	})
}

func holds(part string, test func(model, arg any) bool, call *Call, model, arg any) bool {
	defer Blame(part, call.String())
	return test(model, arg)
}
