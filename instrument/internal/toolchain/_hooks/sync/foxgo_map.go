package sync

import _ "unsafe" // for linkname

//go:linkname foxMapsOn runtime.foxOn
var foxMapsOn bool

//go:linkname foxMapRead runtime.foxAtomicRead
//go:noescape
func foxMapRead(pointer any, text string)

//go:linkname foxMapWrite runtime.foxAtomicWrite
//go:noescape
func foxMapWrite(pointer any, text string)
