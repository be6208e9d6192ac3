package report

import (
	"maps"
	"path"
	"slices"
)

// revealLibraries returns f with the lines of a library in the stacks of its
// events, if a switch that matters is in that library: a preemption, or the
// wait of a goroutine that is stuck in a dependency. The events of any other
// keep their Inner frames, and are at the user's call if they have one. It also
// returns the directories of the libraries that have a preemption.
func revealLibraries(f *Finding) (*Finding, map[string]bool) {
	revealed := map[string]bool{}
	for i := range f.Events {
		if e := &f.Events[i]; e.Op == Preempt && len(e.Inner) > 0 {
			revealed[path.Dir(e.Inner[0].File)] = true
		}
	}
	preempted := maps.Clone(revealed)
	for _, g := range f.Goroutines {
		if len(g.Stack) > 0 && (g.State == Leaked || g.State == Panicked || g.State == Blocked && (f.hangs() || g.Waits.onLock())) {
			revealed[path.Dir(g.Stack[0].File)] = true
		}
	}

	whole := *f
	whole.Events = slices.Clone(f.Events)
	for i := range whole.Events {
		e := &whole.Events[i]
		from := slices.IndexFunc(e.Inner, func(at Frame) bool { return revealed[path.Dir(at.File)] })
		switch {
		case from >= 0:
			e.Stack, e.Inner = slices.Concat(e.Inner[from:], e.Stack), e.Inner[:from]
		case len(e.Stack) == 0:
			e.Stack = e.Inner
		}
	}
	return &whole, preempted
}

// preemptedLibrary reports whether a place is in a library that has a preemption.
// Its line is then never folded into the user's call, which would hide the switch.
func (t *trace) preemptedLibrary(at Frame) bool { return t.preemptedIn[path.Dir(at.File)] }

// concealed reports whether event i is a library's own business. What a library
// does with a channel or a socket for its caller is not: that is how a call
// such as cancel() reaches another goroutine.
func (t *trace) concealed(i int) bool {
	e := &t.Events[i]
	if len(e.Inner) == 0 {
		return false
	}
	if top(e.Stack) == e.Inner[0] { // the user has no frame in it
		return true
	}
	return e.Op.onLock() || e.Op.reads() || e.Op.writes() || e.Op == Call || e.Op == Loop || e.Op == GroupAdd || e.Op == Resume && e.Waits.onLock()
}
