package runtime

import _ "unsafe" // for go:linkname

// A process with a scheduler has one P: only one goroutine runs at a time, and
// more would only take the cores from other workers. To its code it seems to
// have foxCPUs, on every machine, so that a schedule fits them all.
const foxCPUs = 4

var foxProcs int // 0 without a scheduler

func foxSetUpMachine() {
	GOMAXPROCS(1)
	foxProcs = foxCPUs
	// The scheduler runs on each goroutine's stack, which would grow in every execution.
	debug.adaptivestackstart, startingStackSize = 0, 8<<10
}

// foxGOMAXPROCS stands in for GOMAXPROCS.
func foxGOMAXPROCS(n int) int {
	old := foxProcs
	if n > 0 {
		foxProcs = n
	}
	return old
}

// foxMemory returns the bytes that the last collection found in use.
//
//go:linkname foxMemory
func foxMemory() uint64 { return gcController.heapMarked + gcController.maxStackScan.Load() }
