package sched

// Go ends the process when it finds one goroutine in a map that another is
// writing to. Two that are both about to enter it could be.

// entersMap reports whether a is a lookup in a map, or a change to one.
func (a *Access) entersMap() bool { return a.Plain() && a.Type == nil && a.Addr != nil }

// checkMap fails the execution if t, which is about to enter a map, can overlap with another task there.
func (e *Execution) checkMap(t *Task) {
	for _, other := range e.atMaps {
		if other.Addr != t.Addr || t.Op == OpRead && other.Op == OpRead {
			continue
		}
		message := "fatal error: concurrent map read and map write"
		if t.Op == other.Op {
			message = "fatal error: concurrent map writes"
		}
		e.notify(Performs, t)
		e.abort(Failure{Kind: Crash, Task: t, Site: t.lastSite, Message: message})
		return
	}
}

// leaveMap notes that t no longer waits to enter a map.
func (e *Execution) leaveMap(t *Task) {
	for i, other := range e.atMaps {
		if other == t {
			last := len(e.atMaps) - 1
			e.atMaps[i], e.atMaps = e.atMaps[last], e.atMaps[:last]
			return
		}
	}
}
