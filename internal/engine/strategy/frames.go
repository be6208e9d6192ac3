package strategy

import (
	"runtime"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/trace"
)

// frames tells whether a yield is in a function that was called by code
// without yields. The step that follows may return into that code, and do what
// nothing has announced.
type frames struct {
	sites    map[uint32]bool
	yielding map[string]bool  // functions in which a yield has been seen
	benign   map[uintptr]bool // return addresses that need no second look, and whether their function has yields
	pcs      [64]uintptr
}

// passes notes that the caller's innermost function has yields.
func (f *frames) passes(site uint32) {
	if f.sites[site] {
		return
	}
	if f.sites == nil {
		f.sites, f.yielding, f.benign = map[uint32]bool{}, map[string]bool{}, map[uintptr]bool{}
	}
	f.sites[site] = true
	stack := runtime.CallersFrames(f.pcs[:runtime.Callers(2, f.pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = stack.Next(); !transparent(frame) {
			// Gosched and runtime.Yield say nothing of the rest of their caller.
			f.yielding[frame.Function] = f.yielding[frame.Function] || site > maxFixedSite
			return
		}
	}
}

// maxFixedSite is the greatest of the sites that the rewriter has not made.
const maxFixedSite = 3

// look reports whether the caller's stack has code without yields, and how many
// of its frames have them.
func (f *frames) look() (foreign bool, depth int) {
	n := runtime.Callers(2, f.pcs[:])
	for _, pc := range f.pcs[:n] {
		yields, known := f.benign[pc]
		if !known {
			frame, _ := runtime.CallersFrames([]uintptr{pc}).Next()
			yields = f.yielding[frame.Function]
			if !yields && !transparent(frame) {
				return true, depth
			}
			f.benign[pc] = yields
		}
		if yields {
			depth++
		}
	}
	return n == len(f.pcs), depth
}

// transparent reports whether a function without yields does nothing after its
// call returns but what history accounts for.
func transparent(frame runtime.Frame) bool {
	name := frame.Function
	return trace.Ours(frame) || name == "testing.tRunner" || strings.HasPrefix(name, "sync.(*WaitGroup).Go.") ||
		strings.HasPrefix(name, "runtime.") || strings.HasPrefix(name, "reflect.")
}
