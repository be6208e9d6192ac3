package sync

import _ "unsafe" // for linkname

//go:linkname foxMapsOn runtime.foxOn
var foxMapsOn bool

//go:linkname runtime_foxAtomicRead runtime.foxAtomicRead
//go:noescape
func runtime_foxAtomicRead(pointer any, text string)

//go:linkname runtime_foxAtomicWrite runtime.foxAtomicWrite
//go:noescape
func runtime_foxAtomicWrite(pointer any, text string)

// By these names, the runtime's foxCaller knows that the method is the operation
// and not its caller.

func foxMapRead(m *Map, text string) { runtime_foxAtomicRead(m, text) }

func foxMapWrite(m *Map, text string) { runtime_foxAtomicWrite(m, text) }
