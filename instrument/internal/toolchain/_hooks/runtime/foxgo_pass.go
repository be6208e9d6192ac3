package runtime

// Yields that cannot matter. When package sched hands over the baton, it may
// grant the holder some yields to pass without announcing them. They are only
// counted, and sched catches up when it is next entered.

import (
	"internal/runtime/math"
	"unsafe"
)

// foxPass is what the holder may pass, and has passed. Package sched declares
// the same fields.
//
//go:linkname foxPass
var foxPass struct {
	granted int64  // yields that it may pass in instrumented code, and again in libraries
	ops     uint64 // a bit for each operation that it may pass anywhere
	// private holds sites at which it may pass any operation, each at its remainder.
	private   *[foxPrivateSites]uint32
	turns     int64   // of waiting loops, that it may pass
	outermost uintptr // the depth on the stack of the outermost such loop

	passed foxPassed
	behind bool // package sched has to catch up

	depth uintptr // of the turn of a loop being announced
	visit uint32  // of the library yield being announced; see foxSinceStep.visits

	deadline int64 // in real time; 0 for none
	late     bool  // the deadline has passed
	overflow bool  // the holder's stack has outgrown its limit
	frugal   bool  // a huge allocation is a crash
}

type foxPassed struct {
	steps, library       int64  // in instrumented code, and in code without yields
	counts, walks, turns int64  // those of the steps that were foxOpCount, foxOpWalk and foxOpLoop
	countsAtTurn         int64  // the counts before the last of the turns
	seen                 uint64 // a bit for the operation of each step
	site                 uint32 // of the last
}

const foxPrivateSites = 4096

// foxRules is the version of the rules by which schedules are read. Those of
// version 1 know no yields but the rewriter's, and real sockets.
//
//go:linkname foxRules
var foxRules uint8

// A foxGrant is a goroutine's copy of what it may pass, from when it goes on
// with the baton until it stops. It is empty for every other goroutine, so a
// yield has nothing else to test.
type foxGrant struct {
	taken bool
	quick bool   // ops is not empty
	from  uint32 // its steps when it went on
	limit uint32 // and when it has to announce one
	ops   [foxOpAny + 1]struct {
		limit uint32 // the same, once it has passed one and may do so anywhere
		turns uint32 // of loops, that it has passed since then
	}
}

// takeGrant is called as a goroutine goes on with the baton.
func (f *foxG) takeGrant() {
	if left := foxPass.granted - foxPass.passed.steps; left > 0 && f.quiet == 0 {
		f.grant.taken, f.grant.from, f.grant.limit = true, f.steps, f.steps+uint32(left)
	}
}

// goOn lets a goroutine that has been aside keep the baton.
func (f *foxG) goOn() {
	f.state = foxRunning
	f.takeGrant()
}

// returnGrant is called before package sched looks at what has been passed.
func (f *foxG) returnGrant() {
	if f.grant.taken {
		f.tally()
	}
}

//go:nosplit
func (f *foxG) tally() {
	g, p := &f.grant, &foxPass.passed
	p.steps += int64(f.steps - g.from)
	p.site = f.site
	g.taken, g.limit = false, 0
	if g.quick {
		p.counts += int64(g.ops[foxOpCount].turns)
		p.walks += int64(g.ops[foxOpWalk].turns)
		*g = foxGrant{}
	}
}

// foxPassOr is all that most yields cost. It and its callers are inlined, which
// they would be too large for if announce were called by name: the compiler takes
// a call of a parameter for cheaper. The operand must be hidden from escape analysis.
// turns is 1 for the turn of a loop, and otherwise 0.
func foxPassOr(announce foxAnnouncer, turns uint32, op uint8, site uint32, text string, addr unsafe.Pointer, typ any) {
	if f := &getg().fox; f.steps < f.grant.ops[op].limit {
		f.grant.ops[op].turns += turns
		f.steps++
		f.site = site
		f.op = op
	} else {
		announce(op, site, text, addr, typ)
	}
}

type foxAnnouncer = func(op uint8, site uint32, text string, addr unsafe.Pointer, typ any)

// mayPass reports whether a yield need only be counted.
func (f *foxG) mayPass(op uint8, site uint32) bool {
	return f.steps < f.grant.limit && foxGranted(op, site)
}

func foxGranted(op uint8, site uint32) bool {
	return foxPass.ops>>(op&63)&1 != 0 || foxPass.private[site%foxPrivateSites] == site
}

// pass counts a yield.
func (f *foxG) pass(op uint8, site uint32) {
	foxPass.passed.seen |= 1 << (op & 63)
	f.site, f.op = site, op
	f.steps++
}

// passQuickly lets foxPassOr count the next yields of an operation that has been passed.
func (f *foxG) passQuickly(op uint8) {
	if foxPass.ops>>(op&63)&1 != 0 {
		f.grant.ops[op].limit, f.grant.quick = f.grant.limit, true
	}
}

// passAlways is passQuickly for a process that has no scheduler.
func (f *foxG) passAlways(op uint8) { f.steps, f.grant.ops[op].limit = 0, math.MaxUint32 }

// mayPassAt is mayPass for the turn of a loop that is granted only so deep on the stack.
func (f *foxG) mayPassAt(op uint8, depth uintptr) bool {
	p := &foxPass
	return f.steps < f.grant.limit && (op == foxOpCount && depth > p.outermost ||
		op == foxOpLoop && depth >= p.outermost && p.passed.turns < p.turns && getg().m.locks == 0)
}

// passTurn is pass for an operation that may be the turn of a loop.
func (f *foxG) passTurn(op uint8, site uint32) {
	f.pass(op, site)
	switch p := &foxPass.passed; op {
	case foxOpCount:
		p.counts++
	case foxOpWalk:
		p.walks++
	case foxOpLoop:
		p.turns++
		p.countsAtTurn = p.counts + int64(f.grant.ops[foxOpCount].turns)
	}
}

// passPinned counts a yield at which no switch can be made, as if it had been granted.
func (f *foxG) passPinned(op uint8, site uint32) {
	f.returnGrant()
	if op == foxOpLoop { // which only package sched can judge
		f.pass(op, site)
	} else {
		f.passTurn(op, site)
	}
	foxPass.passed.steps++
	foxPass.passed.site, foxPass.behind = site, true
	f.takeGrant()
}

// foxRevoke has the holder announce its next yield. Its own thread must call it.
func foxRevoke() {
	foxHolder.ptr().fox.returnGrant()
	foxPass.granted = 0
}

// foxGiveUp ends the execution under way, as its deadline would. Any thread may
// call it: should the holder miss that, its grant runs out all the same.
//
//go:linkname foxGiveUp
func foxGiveUp() {
	foxPass.late = true
	if gp := foxHolder.ptr(); gp != nil {
		gp.fox.grant.limit = 0
		for op := range gp.fox.grant.ops {
			gp.fox.grant.ops[op].limit = 0
		}
	}
}
