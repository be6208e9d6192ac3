package atomic

import _ "unsafe" // for linkname

//go:linkname foxOn runtime.foxOn
var foxOn bool

//go:linkname foxRead runtime.foxAtomicRead
//go:noescape
func foxRead(pointer any, text string)

//go:linkname foxWrite runtime.foxAtomicWrite
//go:noescape
func foxWrite(pointer any, text string)
