package sync

import _ "unsafe" // for go:linkname

// runtime_foxOn is true in a process that has a scheduler.
//
//go:linkname runtime_foxOn
var runtime_foxOn bool

//go:linkname runtime_foxRules runtime.foxRules
var runtime_foxRules uint8

// The operations, in the order of the runtime's foxSyncOperations.
const (
	foxLock = iota
	foxUnlock
	foxTryLock
	foxRLock
	foxRUnlock
	foxAdd
	foxWait
	foxDo
	foxCondWait
	foxSignal
)

// foxYield comes before each. It is in the runtime.
//
//go:noescape
func foxYield(which int, receiver any)

// foxNoYield says that the caller's next operation is the package's own. The
// runtime would find that out too, but by looking at the stack.
func foxNoYield(which int)
