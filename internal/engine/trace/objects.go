package trace

import (
	"strconv"

	"github.com/foxgo/foxgo/internal/engine/sched"
)

// An object is a variable, lock or channel.
type object struct {
	name   string
	shared bool
	users  []user
}

type objectKey struct {
	addr, size uintptr
}

// A user is one goroutine's last accesses to an object, as counts of events.
type user struct {
	task            *task
	access, written int
}

// use notes that t accesses an object, and returns it, or nil if there is none.
func (tr *Tracer) use(t *task, a *sched.Access) *object {
	if a.Addr == nil {
		return nil
	}
	key := objectKey{uintptr(a.Addr), a.Size()}
	o := tr.objects[key]
	if o == nil {
		o = &object{name: tr.objectName(a)}
		tr.objects[key] = o
		tr.alive = append(tr.alive, a.Addr)
	}
	if o.shared {
		return o
	}

	// What was done before a goroutine started is set-up, as far as it is concerned.
	writes, now, own := !a.Observes(), tr.count()+1, -1
	for i, u := range o.users {
		if u.task == t {
			own = i
		} else if u.written > t.born || writes && u.access > t.born {
			o.shared = true
		}
	}
	if own < 0 {
		own, o.users = len(o.users), append(o.users, user{task: t})
	}
	if o.users[own].access = now; writes {
		o.users[own].written = now
	}
	return o
}

// objectName names a variable after the first expression for it, and anything
// else after its type: two goroutines often have different names for one lock,
// or one name for different locks.
func (tr *Tracer) objectName(a *sched.Access) string {
	switch {
	case a.Channel():
		return tr.name(a.Addr, "chan")
	case a.Type == nil:
		return tr.name(a.Addr, "map")
	case !a.Plain():
		return tr.name(a.Addr, shortName(typeOf(a.Type)))
	}
	key := "=" + a.Text
	if tr.counts[key]++; tr.counts[key] > 1 {
		return a.Text + "#" + strconv.Itoa(tr.counts[key])
	}
	return a.Text
}
