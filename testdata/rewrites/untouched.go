// What must stay as it is, and names that the yields must not meet.
package p

import (
	. "strings"
	"unsafe"
)

var runtime, _fox1 int

var table [4]int

func constants(p *[8]int) uintptr {
	const n = len(table)
	for i := range p {
		runtime = Count("a", "b") + i + n + _fox1
	}
	return unsafe.Sizeof(table[runtime])
}

//foxgo:atomic
func atomically() { runtime++ }

//go:nosplit
func delicate() { runtime++ }

func caller() {
	atomically()
}

//line template.txt:100
func generated() { runtime = 1 }
