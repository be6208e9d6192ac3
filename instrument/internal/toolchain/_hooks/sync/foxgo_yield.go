package sync

import _ "unsafe" // for go:linkname

// runtime_foxOn is true in a process that has a scheduler.
//
//go:linkname runtime_foxOn
var runtime_foxOn bool

//go:linkname runtime_foxRules runtime.foxRules
var runtime_foxRules uint8

//go:noescape
func runtime_foxYield(which int, receiver any)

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

// foxYield comes before each. The runtime knows the method's frame by this one's name.
//
//go:noinline
func foxYield(which int, receiver any) { runtime_foxYield(which, receiver) }
