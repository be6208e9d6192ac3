package spec

import (
	"cmp"
	"slices"

	"github.com/foxgo/foxgo/harness/internal/value"
)

// A Habit is what sequential programs have shown of a command. Each lesson only
// lessens what is asked of the command, so a history that passed still does.
type Habit struct {
	Parts   []Comparison // of each part of the result; Exactly where there is none
	Timed   bool         // what it does depends on the clock
	Erratic bool         // its effect differs between equal runs
	Opaque  bool         // it returns a handle, a channel or a function
	Waits   bool         // it can block for good
	Sleeps  bool         // it can block until time has passed
	Panic   string       // the value of a panic; "" if it has had none
	Returns bool         // some call has returned
}

// Habits are by the command's name.
type Habits map[string]Habit

// Comparison returns how part i of a result is compared.
func (h Habit) Comparison(i int) Comparison {
	if i < len(h.Parts) {
		return h.Parts[i]
	}
	return Exactly
}

// Ignored returns how many parts of the result are not compared.
func (h Habit) Ignored() (n int) {
	for _, c := range h.Parts {
		if c == Never {
			n++
		}
	}
	return n
}

// Varies reports whether some part of the result is not compared.
func (h Habit) Varies() bool { return h.Ignored() > 0 }

// Allowing returns the habit with the least loss of comparison under which two
// results of a method are the same.
func (h Habit) Allowing(a, b any) Habit {
	as, _ := a.(value.Tuple)
	bs, _ := b.(value.Tuple)
	parts := make([]Comparison, min(len(as), len(bs)))
	for i := range parts {
		parts[i] = h.Comparison(i)
		for !parts[i].same(as[i], bs[i]) {
			parts[i]++
		}
	}
	if slices.ContainsFunc(parts, func(c Comparison) bool { return c != Exactly }) {
		h.Parts = parts
	}
	return h
}

// Merge returns the habit that has the lessons of both.
func (h Habit) Merge(other Habit) Habit {
	parts := make([]Comparison, max(len(h.Parts), len(other.Parts)))
	for i := range parts {
		parts[i] = max(h.Comparison(i), other.Comparison(i))
	}
	return Habit{
		Parts: parts, Timed: h.Timed || other.Timed, Erratic: h.Erratic || other.Erratic, Opaque: h.Opaque || other.Opaque,
		Waits: h.Waits || other.Waits, Sleeps: h.Sleeps || other.Sleeps, Panic: cmp.Or(h.Panic, other.Panic), Returns: h.Returns || other.Returns,
	}
}
