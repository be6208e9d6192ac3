package strategy

import "github.com/foxgo/foxgo/internal/engine/sched"

// coldness compares a process's first execution with the later ones. One that
// does what they do not has found the process cold: it has initialised or closed
// something for good.
type coldness struct {
	first bool            // the execution under way is that one
	sites map[uint32]bool // at which it changed something, and that no other has reached

	twin    bool   // the execution under way has the first one's schedule
	wanted  bool   // the next is to have it
	digest  uint64 // of the first one's yields
	differs bool   // its twin's were others
}

func (c *coldness) known() bool     { return c.sites != nil }
func (c *coldness) suspected() bool { return len(c.sites) > 0 }

// begin notes the start of an execution. It reports whether that is one of the
// two with the same schedule, which are made only if twins is set.
func (c *coldness) begin(first, twins bool) bool {
	c.first, c.twin = first, c.wanted && twins
	c.wanted = first && twins
	return c.wanted || c.twin
}

// end takes what the learner has seen of the execution.
func (c *coldness) end(l *learner) {
	if c.first {
		c.sites, c.digest = map[uint32]bool{}, l.digest
	}
	c.differs = c.differs || c.twin && l.digest != c.digest
	for site, v := range l.visits {
		access := sched.Access{Op: v.op, Site: site}
		switch {
		case !c.first:
			delete(c.sites, site)
		case v.count == 0 || access.Observes():
		// Libraries fill their caches in every first execution, and a brief look misses private sites.
		case !v.library && !l.brief || learnt(v.op) && l.sites.matters(&access):
			c.sites[site] = true
		}
	}
}
