package sched

import "unsafe"

// An Observer follows an execution, to trace it or to learn from it.
type Observer interface {
	Observe(e *Execution, event Event, t *Task)
	// Touch says that the select that t performs has a case for the channel.
	Touch(e *Execution, t *Task, channel unsafe.Pointer)
}

// Beside is embedded in an Observer that takes the place of another, which it keeps informed.
type Beside struct {
	Other Observer // may be nil
}

// Observe implements Observer.
func (b Beside) Observe(e *Execution, event Event, t *Task) {
	if b.Other != nil {
		b.Other.Observe(e, event, t)
	}
}

// Touch implements Observer.
func (b Beside) Touch(e *Execution, t *Task, channel unsafe.Pointer) {
	if b.Other != nil {
		b.Other.Touch(e, t, channel)
	}
}

// An Event is something that happens to a task.
type Event uint8

// The events. Passes, Announced, Exited and Failed are observed on the task's own stack.
const (
	Born      Event = iota // by its Parent, or by a timer that its Parent set
	Joined                 // an older goroutine enters the execution
	Passes                 // any yield, OpStep included, if Spec.Statements is set
	Announced              // it has reached a yield, and so its last operation is complete
	Performs               // it is about to do what it announced
	Stopped                // it blocks
	Woken                  // by Execution.Current, by the timer just Fired, or from outside
	Resumed                // it runs for the first time since it was woken
	Preempted
	Yielded // it gives way
	Exited
	Failed
	Fired // a timer that the task set, which may be nil or done; see Scene.Delay
	Took  // it takes the scheduler

	// These come from package testing, by the goroutine of a top-level test.
	TestBegins
	TestWaits // for the sequential tests to end
	TestGoesOn
	TestEnds
)

func (e *Execution) notify(event Event, t *Task) {
	if e.Observer != nil {
		e.Observer.Observe(e, event, t)
	}
}
