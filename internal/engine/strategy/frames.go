package strategy

import (
	"runtime"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// frames tells whether a yield is in a function that was called by code
// without yields. The step that follows may return into that code, and do what
// nothing has announced.
type frames struct {
	sites map[uint32]bool // that this search has passed
	stack stacks
}

// stacks looks at the caller's stack.
type stacks interface {
	// passes notes that its innermost function has yields.
	passes(site uint32)
	// look reports whether it has code without yields, and how many of its frames have them.
	look() (foreign bool, depth int)
}

func (f *frames) passes(site uint32) {
	if f.sites[site] {
		return
	}
	if f.sites == nil {
		f.sites = map[uint32]bool{}
	}
	f.sites[site] = true
	f.stack.passes(site)
}

// processStacks is what this process knows of its functions.
var processStacks realStacks

type realStacks struct {
	sites    map[uint32]bool
	yielding map[string]bool   // functions in which a yield has been seen
	seen     map[uintptr]sight // by sched.StackKey
	pcs      [64]uintptr
}

type sight struct {
	foreign bool
	depth   int
}

// maxFixedSite is the greatest of the sites that the rewriter has not made.
const maxFixedSite = 3

func (s *realStacks) passes(site uint32) {
	// Gosched and runtime.Yield say nothing of the rest of their caller.
	if s.sites[site] || site <= maxFixedSite {
		return
	}
	if s.sites == nil {
		s.sites, s.yielding = map[uint32]bool{}, map[string]bool{}
	}
	s.sites[site] = true
	stack := runtime.CallersFrames(s.pcs[:runtime.Callers(2, s.pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = stack.Next()
		if transparent(frame) {
			continue
		}
		if !s.yielding[frame.Function] {
			s.yielding[frame.Function], s.seen = true, nil
		}
		return
	}
}

func (s *realStacks) look() (foreign bool, depth int) {
	const maxSeen = 1 << 16
	key := sched.StackKey(len(s.pcs))
	if known, ok := s.seen[key]; ok {
		return known.foreign, known.depth
	}
	n := runtime.Callers(2, s.pcs[:])
	stack := runtime.CallersFrames(s.pcs[:n])
	foreign = n == len(s.pcs)
	for more := true; more && !foreign; {
		var frame runtime.Frame
		frame, more = stack.Next()
		if s.yielding[frame.Function] {
			depth++
		} else {
			foreign = !transparent(frame)
		}
	}
	if s.seen == nil || len(s.seen) > maxSeen {
		s.seen = map[uintptr]sight{}
	}
	if key != 0 {
		s.seen[key] = sight{foreign, depth}
	}
	return foreign, depth
}

// transparent reports whether a function without yields does nothing after its
// call returns but what history accounts for.
func transparent(frame runtime.Frame) bool {
	name := frame.Function
	return trace.Ours(frame) || name == "testing.tRunner" || strings.HasPrefix(name, "sync.(*WaitGroup).Go.") ||
		strings.HasPrefix(name, "runtime.") || strings.HasPrefix(name, "reflect.")
}
