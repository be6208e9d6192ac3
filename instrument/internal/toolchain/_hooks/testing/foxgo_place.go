package testing

import _ "unsafe" // for go:linkname

// foxHelper lets a report place a failure where "go test" does: outside the helpers.
//
//go:linkname foxHelper runtime.foxNoteHelper
func foxHelper()
