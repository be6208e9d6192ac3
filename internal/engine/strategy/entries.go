package strategy

import (
	"slices"
	"strings"

	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// entries finds out whether two goroutines have entered code without yields,
// where they could have met unseen. A call that may lead there does not if the
// next yield is deeper on the stack, with no such code between.
type entries struct {
	first   *sched.Task // to have entered
	another bool
}

// A call is a task's call that has reached no yield yet.
type call struct {
	open  bool
	depth int // the user's frames at the yield before it
}

// exact are the packages whose operations the scheduler knows as they are.
var exact = []string{"sync", "sync/atomic", "testing", "time"}

// mayEnter reports whether the call that a announces may lead to such code.
func mayEnter(a *sched.Access) bool {
	return a.Op == sched.OpAny && !a.Library && a.Site > maxFixedSite && !strings.HasPrefix(a.Text, "time.") &&
		(a.Type == nil || !slices.Contains(exact, trace.TypeOf(a.Type).PkgPath()))
}

// resolve ends t's call, which has entered such code or not.
func (n *entries) resolve(t *sched.Task, c *call, entered bool) {
	if c.open && entered {
		n.another = n.another || n.first != nil && n.first != t
		n.first = t
	}
	c.open = false
}
