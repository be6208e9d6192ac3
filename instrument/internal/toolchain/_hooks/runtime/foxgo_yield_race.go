//go:build race

package runtime

import "unsafe"

// foxRaceRead tells the race detector of a read by the call that returns to pc.
func foxRaceRead(addr unsafe.Pointer, size, pc uintptr) {
	if size != 0 {
		racereadrangepc1(uintptr(addr), size, pc)
	}
}

// foxRaceEnter adds the call that returns to pc to the stack that the race
// detector shows, until foxRaceExit.
func foxRaceEnter(pc uintptr) { racefuncenter(pc) }

func foxRaceExit() { racefuncexit() }
