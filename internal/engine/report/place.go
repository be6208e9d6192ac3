package report

import "github.com/foxgo/foxgo/internal/engine/api"

// Place returns the one place that says most about f, or the zero Frame if it has none.
func (f *Finding) Place() Frame {
	for _, g := range f.Goroutines {
		switch {
		case g.State == Looping && g.Loop.File != "":
			return g.Loop
		case (g.State == Panicked || g.State == Leaked || g.State == Looping) && len(g.Stack) > 0:
			return g.Stack[0]
		}
	}
	for _, e := range f.Events {
		if len(e.Stack) > 0 && (e.Op == Fail || e.Op == Preempt && f.Kind == api.Deadlock) {
			return e.Stack[0]
		}
	}
	return Frame{}
}
