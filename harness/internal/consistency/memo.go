package consistency

import (
	"math"
	"slices"
)

// A Memo remembers the verdicts on the histories of one program.
//
// Schedules differ in their timing far more often than in their results, and
// an order that explained some results explains them under any timing that
// allows it. So most new histories need no check either.
type Memo struct {
	Level Level

	byResults map[string]*verdicts
	spans     []interval
	timing    []byte
}

// verdicts are those on the histories that have the same results.
type verdicts struct {
	consistent []*Verdict
	others     map[string]*Verdict // by timing
}

// Verdict returns the verdict on a history, calling check if it is not known.
// Histories with equal results must differ only in their Start and End times.
func (m *Memo) Verdict(ops []Op, results []byte, check func() Verdict) *Verdict {
	known := m.byResults[string(results)]
	if known == nil {
		if m.byResults == nil {
			m.byResults = map[string]*verdicts{}
		}
		known = &verdicts{}
		m.byResults[string(results)] = known
	}
	m.spans = m.Level.intervals(m.spans[:0], ops)
	for _, v := range known.consistent {
		if !slices.ContainsFunc(v.Orders, m.forbids) {
			return v
		}
	}
	m.encodeTiming()
	if v := known.others[string(m.timing)]; v != nil {
		return v
	}
	v := new(check())
	switch {
	case v.Answer == Consistent && !v.Timely:
		known.consistent = append(known.consistent, v)
	case known.others == nil:
		known.others = map[string]*Verdict{string(m.timing): v}
	default:
		known.others[string(m.timing)] = v
	}
	return v
}

// forbids reports whether order puts an operation after one that began when it had ended.
func (m *Memo) forbids(order []int) bool {
	latest := int64(math.MinInt64)
	for _, op := range order {
		if m.spans[op].end < latest {
			return true
		}
		latest = max(latest, m.spans[op].start)
	}
	return false
}

// encodeTiming records which operations ended before which began.
func (m *Memo) encodeTiming() {
	m.timing = m.timing[:0]
	for _, op := range m.spans {
		ended := 0
		for _, other := range m.spans {
			if other.end < op.start {
				ended++
			}
		}
		started := 0
		for _, other := range m.spans {
			if other.start <= op.end {
				started++
			}
		}
		m.timing = append(m.timing, byte(ended), byte(ended>>8), byte(started), byte(started>>8))
	}
}
