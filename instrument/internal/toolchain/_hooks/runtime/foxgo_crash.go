package runtime

// What would end the process ends only the execution, if there is one. The
// goroutine never runs again.

import _ "unsafe" // for go:linkname

// foxEnd reports to package sched, and returns if the process is to end after all.
func foxEnd(value any, crash string) {
	if gp := getg(); gp != gp.m.curg || foxEnter() == nil {
		return
	}
	if foxPolicy.ended(getg().fox.task, value, crash) {
		if crash == "" {
			runningPanicDefers.Add(-1)
		}
		foxLeave(foxDriver.ptr())
	}
	foxLeave(nil)
}

func foxPanic(p *_panic) {
	// Of a value that was recovered and raised again, only the first has been turned into text.
	for p.link != nil && p.link.repanicked {
		p = p.link
	}
	foxEnd(p.arg, "")
}

func foxFatal(s string) {
	if foxOn {
		foxEnd(nil, "fatal error: "+s)
	}
}

//go:linkname os_foxExit os.runtime_foxExit
func os_foxExit(status string) {
	if foxOn {
		foxEnd(nil, "the process ended with exit status "+status+", as by os.Exit or log.Fatal")
	}
}

// foxHuge is the size of an allocation that a frugal execution does not make.
const foxHuge = 64 << 20

func foxAllocating(size uintptr) {
	if size >= foxHuge {
		foxEnd(nil, "out of memory: an allocation of 64 MiB or more")
	}
}

// foxWaitOverflow is what a goroutine waits for, for ever, once its stack has overflowed.
const foxWaitOverflow = "stack overflow"

// foxOverflow is called by newstack, on the system stack, for a goroutine that
// needs more than the limit. It reports whether that may have it all the same.
//
//go:yeswritebarrierrec
func foxOverflow(gp *g, size uintptr) bool {
	switch {
	case gp.fox.state == foxFree || foxSerial <= 1:
		return false
	case gp.fox.state == foxRunning && getg().m.locks == 0:
		casgstatus(gp, _Grunning, _Grunnable)
		dropg()
		gp.fox.returnGrant()
		gp.fox.state, foxWait = foxHeld, foxWaitOverflow
		foxRun(foxDriver.ptr())
		schedule()
	}
	// It cannot be stopped here, so it is at its next yield.
	foxPass.overflow = true
	if gp == foxHolder.ptr() {
		foxRevoke()
	}
	return size <= 2*maxstacksize
}
