// Package program generates, rebuilds and saves the programs of a machine.
package program

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/spec"
	"github.com/foxgo/foxgo/harness/internal/value"
)

// The stages of a program. The parallel rounds lie between the two.
const (
	Prefix = 0
	Suffix = 1 << 16
)

// A Place is a sequence of calls on one goroutine.
type Place struct {
	Stage int
	Lane  int // 0 in the prefix and suffix; a branch's number, from 1, in a round
}

// Compare orders places as a program lists them.
func (p Place) Compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Stage, q.Stage), cmp.Compare(p.Lane, q.Lane))
}

// A Step is a call in its place.
type Step struct {
	*spec.Call
	Place
	Retry bool // it repeats the step before
}

// A Program is steps in the order of their places.
type Program []Step

// Index returns the index of the step with the given identity, or -1.
func (p Program) Index(id value.RefID) int {
	return slices.IndexFunc(p, func(s Step) bool { return s.ID == id })
}

// Stages splits a program into its prefix, rounds and suffix, leaving out empty ones.
func (p Program) Stages() []Program {
	return p.split(func(a, b Step) bool { return a.Stage == b.Stage })
}

// Lanes splits a program by place.
func (p Program) Lanes() []Program {
	return p.split(func(a, b Step) bool { return a.Place == b.Place })
}

func (p Program) split(together func(a, b Step) bool) []Program {
	var parts []Program
	for start, i := 0, 1; i <= len(p); i++ {
		if i == len(p) || !together(p[start], p[i]) {
			parts, start = append(parts, p[start:i:i]), i
		}
	}
	return parts
}

// Width returns the most calls that can be running at once.
func (p Program) Width() int {
	width := 0
	for _, stage := range p.Stages() {
		width = max(width, len(stage.Lanes()))
	}
	return width
}

// Without returns the program less one step, and less those that need its result.
func (p Program) Without(id value.RefID) Program {
	gone := []value.RefID{id}
	var rest Program
	for _, s := range p {
		if s.ID == id || slices.ContainsFunc(s.Refs, func(ref value.RefID) bool { return slices.Contains(gone, ref) }) {
			gone = append(gone, s.ID)
		} else {
			rest = append(rest, s)
		}
	}
	return rest
}

// NeedsPeer reports whether the program concerns two systems.
func (p Program) NeedsPeer() bool {
	return slices.ContainsFunc(p, func(s Step) bool { return s.NeedsPeer() })
}
