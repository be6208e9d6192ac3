package runtime

// What package trace is told while it records an execution for a report. None
// of it is a yield, so the schedule stays as it was.

import (
	"internal/abi"
	"unsafe"
)

// The notices, in the order of package trace's.
const (
	foxTraceSend     uint8 = iota // elem is about to be sent, or has been
	foxTraceReceived              // into elem, which is nil if the value is dropped
	foxTraceClosed                // a receive has found the channel closed
	foxTraceNotReady              // an operation that must not block could not go ahead
	foxTraceHelper                // the caller is in t.Helper
)

var (
	foxTracing bool
	foxTracer  func(task unsafe.Pointer, notice uint8, c *hchan, typ *abi.Type, elem unsafe.Pointer)
)

//go:linkname foxSetTracer
func foxSetTracer(tracer func(task unsafe.Pointer, notice uint8, c *hchan, typ *abi.Type, elem unsafe.Pointer)) {
	if tracer != nil {
		foxTracer = tracer
	}
	foxTracing = tracer != nil
}

func foxTrace(notice uint8, c *hchan, elem unsafe.Pointer) {
	gp := getg()
	// A timer sends on the system stack.
	if gp.fox.state != foxRunning || gp.fox.quiet != 0 || gp != gp.m.curg || foxEnter() == nil {
		return
	}
	var typ *abi.Type
	if c != nil {
		typ = c.elemtype
	}
	foxTracer(gp.fox.task, notice, (*hchan)(abi.NoEscape(unsafe.Pointer(c))), typ, abi.NoEscape(elem))
	foxLeave(nil)
}

func foxTraceTry(c *hchan, selected *bool) {
	if !*selected {
		foxTrace(foxTraceNotReady, c, nil)
	}
}

func foxTraceReceive(c *hchan, elem unsafe.Pointer, selected, received *bool) {
	switch {
	case !*selected:
		foxTrace(foxTraceNotReady, c, nil)
	case !*received:
		foxTrace(foxTraceClosed, c, nil)
	default:
		foxTrace(foxTraceReceived, c, elem)
	}
}

func foxTraceCase(chosen *scase, sent, received bool) {
	if sent {
		foxTrace(foxTraceSend, chosen.c, chosen.elem)
		return
	}
	selected := true
	foxTraceReceive(chosen.c, chosen.elem, &selected, &received)
}

//go:linkname foxNoteHelper
func foxNoteHelper() {
	if foxTracing {
		foxTrace(foxTraceHelper, nil, nil)
	}
}

// foxTimerOf reports whether c is the channel of a timer, and whether that repeats.
//
//go:linkname foxTimerOf
func foxTimerOf(c *hchan) (timer, repeats bool) {
	return c.timer != nil, c.timer != nil && c.timer.period > 0
}
