package runtime

// Yields that cannot matter. When package sched hands over the baton, it may
// let the holder pass some yields without announcing them. They are only
// counted, and sched catches up when it is next entered.

import _ "unsafe" // for go:linkname

// foxPass is what the holder may pass, and has passed. Package sched declares
// the same fields.
//
//go:linkname foxPass
var foxPass struct {
	left    int64  // yields that it may still pass
	granted int64  // less left, the yields that it has passed
	ops     uint64 // a bit for each operation that it may pass anywhere
	// private holds sites at which it may pass any operation, each at its remainder.
	private *[foxPrivateSites]uint32

	seen    uint64 // a bit for each operation passed
	counts  int64  // how many of them were foxOpCount
	walks   int64  // and foxOpWalk
	library int64  // how many were in code without yields
	site    uint32 // of the last of the others
	visit   uint32 // of the library yield being announced; see foxG.visits

	deadline int64 // in real time; 0 for none
	late     bool  // the deadline has passed
	overflow bool  // the holder's stack has outgrown its limit
	frugal   bool  // a huge allocation is a crash
}

const foxPrivateSites = 4096

// foxRules is the version of the rules by which schedules are read. Those of
// version 1 know no yields but the rewriter's, and real sockets.
//
//go:linkname foxRules
var foxRules uint8

// foxPasses counts a yield and reports true, if it need not be announced.
//
//go:nosplit
func foxPasses(op uint8, site uint32) bool {
	f := &getg().fox
	if !f.mayPass(op, site) {
		return false
	}
	f.count(op, site)
	return true
}

//go:nosplit
func (f *foxG) count(op uint8, site uint32) {
	p := &foxPass
	p.left--
	p.seen |= 1 << (op & 63)
	p.site, f.op = site, op
	f.steps++
	if op == foxOpCount {
		p.counts++
	} else if op == foxOpWalk {
		p.walks++
	}
}

// foxRevoke has the holder announce its next yield.
//
//go:nosplit
func foxRevoke() {
	foxPass.granted -= foxPass.left
	foxPass.left = 0
}

// foxGiveUp ends the execution under way, as its deadline would.
//
//go:linkname foxGiveUp
func foxGiveUp() {
	foxPass.late = true
	foxRevoke()
}
