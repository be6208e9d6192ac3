package runtime

// Yields inside the operations themselves: locks, channels, atomics and
// sockets. They make switch points of those in code that has no yields.

import (
	"internal/abi"
	"unsafe"
)

// foxInLibrary marks the operation of such a yield, on its way to package sched.
const foxInLibrary = 0x80

// foxLibrary is the yield before an operation, unless instrumented code has
// just announced it. It does not count among the goroutine's steps, since code
// without yields does more the first time than later. Its position is the last
// step and the visits to its site since then.
func foxLibrary(op uint8, addr unsafe.Pointer, typ *abi.Type, text string) {
	gp := getg()
	f := &gp.fox
	if !f.controlled() || f.quiet != 0 || f.native != 0 || gp != gp.m.curg {
		return
	}
	announced := f.op
	f.op = foxOpStep
	if announced == op || announced == foxOpSelect && (op == foxOpSend || op == foxOpReceive) || foxRules < 2 || gp.m.locks != 0 {
		return
	}
	site := uint32(op) // of a socket's operation, which is deep inside package net
	if op < foxOpDial || op > foxOpSocketClose {
		if site = foxCaller().function; site == 0 {
			return
		}
	}
	if foxInAtomicCode() {
		return
	}
	site = uint32(foxMix(uint64(site)<<8|uint64(op))) | 1<<31
	visits := &f.sinceStep().visits[site%uint32(len(f.since.visits))]
	*visits++

	if p := &foxPass; f.grant.limit != 0 && p.passed.library < p.granted && foxGranted(op, site) {
		p.passed.library++
		return
	}
	addr = abi.NoEscape(addr)
	if gp.stack.lo <= uintptr(addr) && uintptr(addr) < gp.stack.hi {
		addr = nil
	}
	if foxEnter() != nil {
		foxPass.visit = *visits
		if foxLeaving(foxPolicy.yield(f.task, op|foxInLibrary, site, text, addr, typ)) {
			mcall(foxSwitch_m)
		}
	}
}

// foxAnnounced is a short cut for foxLibrary: it reports whether the operation has just been announced, or need not be.
func foxAnnounced(op uint8) bool {
	f := &getg().fox
	if f.op != op {
		return f.quiet != 0
	}
	f.op = foxOpStep
	return true
}

// foxChannel is the yield before an operation on a channel.
func foxChannel(op uint8, c *hchan, text string) { foxLibrary(op, unsafe.Pointer(c), nil, text) }

// The operations of package sync. Each takes a pointer to its receiver.

//go:linkname sync_foxOn sync.runtime_foxOn
var sync_foxOn bool

// sync_foxYield is called by the method, whose frame foxCaller knows by this one's name.
//
//go:linkname sync_foxYield sync.foxYield
func sync_foxYield(which int, receiver any) {
	if o := &foxSyncOperations[which]; !foxAnnounced(o.op) {
		addr, typ := foxPointee(receiver)
		foxLibrary(o.op, addr, typ, o.text)
	}
}

//go:linkname sync_foxNoYield sync.foxNoYield
func sync_foxNoYield(which int) { getg().fox.op = foxSyncOperations[which].op }

// foxSyncOperations is in the order of package sync's constants.
var foxSyncOperations = [...]struct {
	op   uint8
	text string
}{
	{foxOpLock, "Lock()"},
	{foxOpUnlock, "Unlock()"},
	{foxOpTryLock, "TryLock()"},
	{foxOpRLock, "RLock()"},
	{foxOpRUnlock, "RUnlock()"},
	{foxOpGroupAdd, "WaitGroup.Add()"},
	{foxOpGroupWait, "WaitGroup.Wait()"},
	{foxOpAny, "Once.Do()"},
	{foxOpAny, "Cond.Wait()"},
	{foxOpAny, "Cond.Signal()"},
}
