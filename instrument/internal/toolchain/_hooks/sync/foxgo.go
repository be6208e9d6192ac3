package sync

import "internal/race"

// runtime_foxEpoch numbers the execution in which the caller has the baton. It
// is 0 if there is none.
func runtime_foxEpoch() uint32

// foxPool is a Pool's content under the scheduler. It is a stack that starts
// empty in each execution, where the real content depends on the processor and
// the collector.
type foxPool struct {
	epoch uint32
	items []any
}

// pin reports whether the caller is to use f. If so, it has to call runtime_procUnpin.
func (f *foxPool) pin() bool {
	if runtime_foxEpoch() == 0 {
		return false
	}
	runtime_procPin()
	epoch := runtime_foxEpoch()
	if epoch == 0 {
		runtime_procUnpin()
		return false
	}
	if f.epoch != epoch {
		for i := range f.items {
			f.items[i] = nil
		}
		f.epoch, f.items = epoch, f.items[:0]
	}
	return true
}

func (p *Pool) foxPut(x any) bool {
	if x == nil || !p.fox.pin() {
		return false
	}
	if race.Enabled {
		race.ReleaseMerge(poolRaceAddr(x))
	}
	old := p.fox.items
	if len(old) == cap(old) { // append and copy would show in the race detector
		p.fox.items = make([]any, len(old), 2*len(old)+2)
		for i, item := range old {
			p.fox.items[i] = item
		}
	}
	p.fox.items = p.fox.items[:len(old)+1]
	p.fox.items[len(old)] = x
	runtime_procUnpin()
	return true
}

func (p *Pool) foxGet() (x any, ok bool) {
	if !p.fox.pin() {
		return nil, false
	}
	if n := len(p.fox.items) - 1; n >= 0 {
		x, p.fox.items[n] = p.fox.items[n], nil
		p.fox.items = p.fox.items[:n]
	}
	runtime_procUnpin()
	if x == nil && p.New != nil {
		return p.New(), true
	}
	if race.Enabled && x != nil {
		race.Acquire(poolRaceAddr(x))
	}
	return x, true
}
