package trace

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"unsafe"

	"github.com/foxgo/foxgo/internal/engine/report"
	"github.com/foxgo/foxgo/internal/engine/sched"
)

// An object is a variable, lock, channel or socket.
type object struct {
	name     string
	kind     report.Kind
	variable bool
	shared   bool
	users    []user
	parts    []string // the variables within it
	within   string   // the name of the object that it is a part of, if a pointer to that has been seen
	traffic
}

type objectKey struct {
	addr, size uintptr
}

// A user is one goroutine's last accesses to an object, as counts of events.
type user struct {
	task            *task
	access, written int
}

// meets reports whether u changes what v uses, or uses what v changes. What was
// done before a goroutine started is set-up, as far as it is concerned.
func (u user) meets(v user) bool {
	return u.task != v.task && (v.written > u.task.born || u.written > 0 && v.access > u.task.born)
}

// use notes that t accesses an object, and returns it, or nil if there is none.
func (tr *Tracer) use(t *task, a *sched.Access) *object {
	if a.Addr == nil {
		return nil
	}
	key := objectKey{uintptr(a.Addr), a.Size()}
	o := tr.objects[key]
	if o == nil {
		o = tr.newObject(a)
		tr.objects[key] = o
		tr.alive = append(tr.alive, a.Addr)
	}
	if o.shared {
		return o
	}
	now := user{task: t, access: tr.count()}
	if !a.Observes() {
		now.written = now.access
	}
	o.shared = slices.ContainsFunc(o.users, now.meets)
	if own := slices.IndexFunc(o.users, func(u user) bool { return u.task == t }); own >= 0 {
		now.written = max(now.written, o.users[own].written)
		o.users[own] = now
	} else {
		o.users = append(o.users, now)
	}
	return o
}

// newObject names a variable after the first expression for it, and anything
// else after its type: two goroutines often have different names for one lock,
// or one name for different locks.
func (tr *Tracer) newObject(a *sched.Access) *object {
	o := &object{variable: a.Type != nil && (a.Plain() || a.Op == sched.OpAtomicRead || a.Op == sched.OpAtomicWrite)}
	switch {
	case a.Channel():
		o.name, o.kind = tr.channel(a.Addr)
	case a.Wait() == sched.WaitSocket || a.Op == sched.OpSocketClose:
		o.name = tr.name(a.Addr, "socket")
	case a.Type == nil:
		o.name = tr.name(a.Addr, "map")
	case !a.Plain():
		t := typeOf(a.Type)
		o.name = tr.name(a.Addr, shortName(t))
		switch t.PkgPath() {
		case "log", "log/slog":
			o.kind = report.Log
		case "sync":
			o.kind = map[string]report.Kind{"Pool": report.Pool, "WaitGroup": report.Group}[t.Name()]
		}
	default:
		key := "=" + a.Text
		tr.counts[key]++
		o.name = a.Text
		if tr.counts[key] > 1 {
			o.name += "#" + strconv.Itoa(tr.counts[key])
		}
	}
	return o
}

// lockAt returns the name of the lock at p, or "" if none has been used there.
func (tr *Tracer) lockAt(p unsafe.Pointer) string {
	return cmp.Or(tr.names[named{uintptr(p), "Mutex"}], tr.names[named{uintptr(p), "RWMutex"}])
}

// findParts links each struct or array that is accessed whole to the parts of
// it that are accessed by themselves: writing a field changes the struct.
func (tr *Tracer) findParts() {
	const most = 16 // keeps a large array from weighing on each of its events
	keys := slices.DeleteFunc(slices.SortedFunc(maps.Keys(tr.objects), outerFirst), func(k objectKey) bool { return !tr.objects[k].variable })
	tr.findOwners(keys)
	for i, key := range keys {
		whole := tr.objects[key]
		for _, inner := range keys[i+1 : min(i+1+most, len(keys))] {
			if inner.addr >= key.addr+key.size {
				break
			}
			part := tr.objects[inner]
			whole.parts = append(whole.parts, part.name)
			if part.shared || whole.shared || meet(whole.users, part.users) {
				part.shared, whole.shared = true, true
			}
		}
	}
}

func outerFirst(a, b objectKey) int {
	return cmp.Or(cmp.Compare(a.addr, b.addr), cmp.Compare(b.size, a.size))
}

// findOwners finds the outermost named object around each of some variables, which are in order.
func (tr *Tracer) findOwners(variables []objectKey) {
	owners := slices.SortedFunc(maps.Keys(tr.pointees), outerFirst)
	for _, v := range variables {
		for len(owners) > 0 && owners[0].addr+owners[0].size <= v.addr {
			owners = owners[1:]
		}
		if len(owners) > 0 && owners[0].addr <= v.addr {
			tr.objects[v].within = tr.pointees[owners[0]]
		}
	}
}

func meet(a, b []user) bool {
	return slices.ContainsFunc(a, func(u user) bool {
		return slices.ContainsFunc(b, func(v user) bool { return u.meets(v) && v.meets(u) })
	})
}
