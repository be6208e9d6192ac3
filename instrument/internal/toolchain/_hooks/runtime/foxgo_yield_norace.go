//go:build !race

package runtime

import "unsafe"

func foxRaceRead(addr unsafe.Pointer, size, pc uintptr) {}

func foxRaceEnter(pc uintptr) {}

func foxRaceExit() {}
