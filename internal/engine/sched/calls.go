package sched

// The calls that controlled goroutines make. Each does nothing when its caller
// is not controlled. Their arguments come from the user's race context, and
// their results go there, so they are kept from the race detector.

// Yield is a yield placed by hand.
func Yield() { hostAnnounce(OpAny, 1, "runtime.Yield()", nil, nil) }

// Fail records that the named test has failed, or that it is panicking.
//
//go:norace
func Fail(test string, panicking bool) {
	if t := hostEnter(); t != nil {
		f := Failure{Kind: TestFailed, Task: t, Site: t.Site, Test: test, Message: t.logged}
		if panicking {
			f.Kind, f.Message = Panic, ""
		}
		t.exec.collect()
		t.exec.fail(f)
		hostLeave(nil)
	}
}

// Log notes what the caller writes to a test's log: the message, if it fails next.
//
//go:norace
func Log(text string) {
	if t := hostEnter(); t != nil {
		t.logged = text
		hostLeave(nil)
	}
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
		t.exec.abort(Failure{Kind: Plain, Message: why})
		hostLeave(hostDriver())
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
		t.child = identity{id, label}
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
