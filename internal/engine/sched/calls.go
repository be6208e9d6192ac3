package sched

// The calls that controlled goroutines make. Each does nothing when its caller
// is not controlled. Their arguments come from the user's race context, and
// their results go there, so they are kept from the race detector.

// Yield is a yield placed by hand.
func Yield() { hostAnnounce(OpAny, 1, "runtime.Yield()", nil, nil) }

// Fail records that the named test has failed, or that it is panicking. It
// reports whether package testing is to know nothing of it.
//
//go:norace
func Fail(test string, panicking bool) (mute bool) {
	if t := hostEnter(); t != nil {
		t.exec.collect()
		f := Failure{Kind: TestFailed, Task: t, Site: t.lastSite, Test: test, Message: t.logged}
		if panicking {
			f.Kind, f.Message = Panic, ""
		}
		t.exec.fail(f)
		mute = t.exec.Mute
		hostLeave(nil)
	}
	return mute
}

// Log notes what the caller writes to a test's log: the message, if it fails
// next. It reports whether the text is to go no further.
//
//go:norace
func Log(text string) (mute bool) {
	if t := hostEnter(); t != nil {
		t.logged, mute = text, t.exec.Mute
		hostLeave(nil)
	}
	return mute
}

// Refuse ends the execution because the test cannot run under the scheduler.
//
//go:norace
func Refuse(why string) {
	if t := hostEnter(); t != nil {
		if t.exec.depth == 0 {
			hostLeave(nil)
			return
		}
		t.exec.collect()
		t.exec.abort(Failure{Kind: Refused, Task: t, Message: why})
		hostLeave(hostDriver())
	}
}

// NextTest says that the caller's next goroutine runs a top-level test, which
// has the given number, from 1, in this execution. Its ID is made from the
// identity alone, and so is the same whichever tests run before it.
//
//go:norace
func NextTest(number int, identity uint64) {
	if t := hostEnter(); t != nil {
		e := t.exec
		e.collect()
		hostPutBack(e.resting)
		e.testsBegun, e.resting = number, nil
		t.child = offspringPlan{test: number, lineage: identity}
		e.progress, e.idleRounds = progress{began: e.moment(), testLast: e.moment()}, 0
		e.rest()
		hostLeave(nil)
	}
}

// Tell has the Observer see an event of the caller's that only package testing knows of.
//
//go:norace
func Tell(event Event) {
	if t := hostEnter(); t != nil {
		t.exec.collect()
		t.waitsForTurn = event == TestWaits
		t.exec.notify(event, t)
		hostLeave(nil)
	}
}

// Test returns the number of the top-level test that the caller belongs to, or 0.
//
//go:norace
func Test() (number int) {
	if t := hostEnter(); t != nil {
		number = max(t.Test, 0)
		hostLeave(nil)
	}
	return number
}

// Alone says whether, from now on, the caller has to get on without the others.
//
//go:norace
func Alone(on bool) {
	if t := hostEnter(); t != nil {
		t.exec.collect()
		t.spin.alone, t.spin.turnsAlone, t.spin.due = on, 0, 0
		hostLeave(nil)
	}
}

// BeginTest says that the caller runs the function of the named test.
//
//go:norace
func BeginTest(name string) {
	if t := hostEnter(); t != nil {
		t.test, t.Label = true, name
		hostLeave(nil)
	}
}

// Go starts f with the given ID and label.
//
//go:norace
func Go(id uint32, label string, f func()) {
	if t := hostEnter(); t != nil {
		t.exec.collect()
		t.child = offspringPlan{id: id, label: label}
		hostLeave(nil)
	}
	go f()
	if t := hostEnter(); t != nil {
		t.exec.collect()
		hostLeave(nil)
	}
}

// Labelled is implemented by an Observer that shows the labels of marks.
type Labelled interface{ ShowsLabels() }

// Mark is a yield. If mark is not 0, the caller's position restarts there. It
// returns a number that is greater at each call in an execution.
//
//go:norace
func Mark(mark uint32, label func() string) (now int64) {
	t := hostEnter()
	if t == nil {
		return 0
	}
	e := t.exec
	e.collect()
	site := uint32(markEnd)
	if mark != 0 {
		site = markBegin
		t.Mark, t.Steps, t.offspring, t.spin.due = mark, 0, offspring{}, 0
		e.reseed(t)
	}
	text := ""
	if e.labelled && label != nil {
		hostLeave(nil)
		Quiet(1)
		text = label()
		Quiet(-1)
		hostEnter()
	}
	hostLeave(onYield(t, OpMark, site, text, nil, nil))
	e.marks++
	return e.marks
}
