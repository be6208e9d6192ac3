package sync

import "internal/race"

// runtime_foxSerial numbers the execution in which the caller has the baton. It
// is 0 if there is none.
func runtime_foxSerial() uint32

// foxPool is a Pool's content under the scheduler. It is as on one processor, a
// slot and a stack, and starts empty in each execution, where the real content depends on the processor and
// the collector.
type foxPool struct {
	serial  uint32
	slot    any
	items   []any
	old     int      // how many of them, from the bottom, have outlived a collection
	oldSlot bool     // and whether the slot has
	next    *foxPool // in foxPools
	listed  bool
}

// foxPools are those that may hold something in the execution that foxPoolsSerial numbers.
var (
	foxPools       *foxPool
	foxPoolsSerial uint32
)

func runtime_foxOnCollect(func())

func init() { runtime_foxOnCollect(foxEmptyPools) }

// foxEmptyPools drops what the collection before has found in a pool already, as the real ones do.
func foxEmptyPools() {
	runtime_procPin()
	for at := &foxPools; *at != nil; {
		f := *at
		f.keep(f.old)
		if f.oldSlot {
			f.slot = nil
		}
		f.old, f.oldSlot = len(f.items), f.slot != nil
		if f.old == 0 && !f.oldSlot {
			*at, f.next, f.listed = f.next, nil, false
		} else {
			at = &f.next
		}
	}
	runtime_procUnpin()
}

// keep drops the items before the given one. Copy and clear would show in the race detector.
func (f *foxPool) keep(from int) {
	n := len(f.items) - from
	for i := range f.items {
		if i < n {
			f.items[i] = f.items[from+i]
		} else {
			f.items[i] = nil
		}
	}
	f.items, f.old = f.items[:n], 0
}

// pin reports whether the caller is to use f. If so, it has to call runtime_procUnpin.
func (f *foxPool) pin() bool {
	if runtime_foxSerial() == 0 {
		return false
	}
	runtime_procPin()
	serial := runtime_foxSerial()
	if serial == 0 {
		runtime_procUnpin()
		return false
	}
	for foxPoolsSerial != serial && foxPools != nil {
		first := foxPools
		foxPools, first.next, first.listed = first.next, nil, false
	}
	foxPoolsSerial = serial
	if f.serial != serial {
		f.keep(len(f.items))
		f.serial, f.slot = serial, nil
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
	if !p.fox.listed {
		p.fox.next, p.fox.listed, foxPools = foxPools, true, &p.fox
	}
	if p.fox.slot == nil && runtime_foxRules > 1 {
		p.fox.slot, p.fox.oldSlot = x, false
		runtime_procUnpin()
		return true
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
	if p.fox.slot != nil {
		x, p.fox.slot = p.fox.slot, nil
	} else if n := len(p.fox.items) - 1; n >= 0 {
		x, p.fox.items[n] = p.fox.items[n], nil
		p.fox.items, p.fox.old = p.fox.items[:n], min(p.fox.old, n)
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
