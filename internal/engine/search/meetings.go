package search

import (
	"maps"
	"slices"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/config"
	"github.com/foxgo/foxgo/internal/engine/sched"
	"github.com/foxgo/foxgo/internal/engine/trace"
)

// Meetings finds the sites of the user's variables and locks, and at which of
// them two goroutines have met: used the same one, both being alive.
type Meetings struct {
	sites map[uint32]*config.Site

	// Of the execution under way.
	sched.Beside
	users   map[unsafe.Pointer][]user
	born    map[*sched.Task]int
	watched int
}

type user struct {
	task *sched.Task
	site *config.Site
	step int
}

// Bounds on the cost of watching.
const (
	maxMeetingSteps = 200_000
	maxUsers        = 8
)

// Watch has an execution watched, beside the Observer that it has.
func (m *Meetings) Watch(spec *sched.Spec) {
	if m.sites == nil {
		m.sites = map[uint32]*config.Site{}
	}
	m.Other, spec.Observer = spec.Observer, m
	m.restart()
}

func (m *Meetings) restart() {
	m.users, m.born, m.watched = map[unsafe.Pointer][]user{}, map[*sched.Task]int{}, 0
}

// Sites returns what has been found since the last call.
func (m *Meetings) Sites() (sites []config.Site) {
	for _, site := range slices.Sorted(maps.Keys(m.sites)) {
		sites = append(sites, *m.sites[site])
	}
	clear(m.sites)
	return sites
}

// Observe implements sched.Observer.
func (m *Meetings) Observe(e *sched.Execution, event sched.Event, t *sched.Task) {
	m.Beside.Observe(e, event, t)
	switch {
	case event == sched.TestBegins:
		m.restart()
	case m.watched > maxMeetingSteps:
	case event == sched.Born:
		m.born[t] = e.Steps
	case event != sched.Announced:
	case t.Op == sched.OpCollect || t.Op == sched.OpMeasure: // it keeps variables alive, and takes memory
		m.restart()
		m.watched = maxMeetingSteps + 1
	case !t.Library && sched.OpRead <= t.Op && t.Op <= sched.OpRUnlock:
		m.use(e, t)
	}
	if m.watched <= maxMeetingSteps {
		e.Attention = sched.Everything
	} else if m.Other == nil {
		e.Attention = sched.Nothing
	}
}

func (m *Meetings) use(e *sched.Execution, t *sched.Task) {
	m.watched++
	site := m.sites[t.Site]
	if site == nil {
		site = &config.Site{Text: t.Text}
		site.File, site.Line = trace.Here()
		m.sites[t.Site] = site
	}
	if t.Addr == nil {
		return
	}
	users := m.users[t.Addr]
	for _, other := range users {
		if other.task != t && other.step > m.born[t] {
			site.Met, other.site.Met = true, true
		}
	}
	users = slices.DeleteFunc(users, func(u user) bool { return u.task == t && u.site == site })
	m.users[t.Addr] = append(users[max(0, len(users)-maxUsers):], user{t, site, e.Steps})
}
