//go:build !race

package runtime

import _ "unsafe" // for go:linkname

// foxRaces returns the number of races that the process has reported.
//
//go:linkname foxRaces
func foxRaces() int { return 0 }
